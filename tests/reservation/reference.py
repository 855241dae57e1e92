"""The assignment policy in plain Python, with real times and a queue of events."""

import heapq
import math
import random

import numpy as np


def regions(lots, radius):
    """For each lot, the other lots within its radius, nearest first."""
    found = []
    for lot, (position, reach) in enumerate(
        zip(lots.position, np.broadcast_to(radius, len(lots)), strict=True)
    ):
        apart = np.abs(lots.position - position)
        distance = np.hypot(*(apart if lots.wrap is None else np.minimum(apart, lots.wrap - apart)).T)
        within = np.flatnonzero((distance <= reach) & (reach > 0))
        found.append([other for other in within[distance[within].argsort()].tolist() if other != lot])
    return found


def failure_rate(region, occupancy, wait, slots, late=0.15, warm_up=7, seed=0):
    """Slots last one unit of time. `occupancy` and `wait` have one entry a lot."""
    draw, rate = random.Random(seed), -math.log(late)
    free_at = [0.0] * len(region)
    reservations = failures = 0
    for slot in range(warm_up + slots):
        booked = [lot for lot, share in enumerate(occupancy) if draw.random() < share]
        displaced = []
        for lot in booked:
            if free_at[lot] <= slot:
                free_at[lot] = slot + draw.expovariate(rate)
            else:
                displaced.append(lot)
        draw.shuffle(displaced)

        waiting, wanted_by = set(), {}
        for customer in displaced:
            lot = next((lot for lot in region[customer] if free_at[lot] <= slot), None)
            if lot is not None:
                free_at[lot] = slot + draw.expovariate(rate)
            else:
                waiting.add(customer)
        for customer in filter(waiting.__contains__, displaced):
            for lot in (customer, *region[customer]):
                if free_at[lot] <= slot + wait[customer]:
                    wanted_by.setdefault(lot, []).append(customer)

        events = [(free_at[lot], lot) for lot in wanted_by]
        heapq.heapify(events)
        while events:
            time, lot = heapq.heappop(events)
            for customer in wanted_by[lot]:
                if customer in waiting and time <= slot + wait[customer]:
                    waiting.remove(customer)
                    free_at[lot] = time + draw.expovariate(rate)
                    heapq.heappush(events, (free_at[lot], lot))
                    break

        if slot >= warm_up:
            reservations += len(booked)
            failures += len(waiting)
    return failures / reservations
