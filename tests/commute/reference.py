"""The paper's equations in NumPy, by plain bisection, and seeded random corridors."""

import numpy as np

from wardrop import commute


def bisect(rising, low, high, steps=52):
    """The lowest point where `rising` is not negative, for arrays of brackets."""
    for _ in range(steps):
        middle = (low + high) / 2
        below = rising(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


def transit(c, drivers):
    return (
        c.transit_base_cost
        + c.transit_crowding_cost * np.maximum(c.commuters - drivers, 0) ** c.transit_power
    )


def delta(c):
    return c.early_penalty * c.late_penalty / (c.early_penalty + c.late_penalty)


def potential(c):
    def excess(x):
        return c.value_of_time * c.free_flow_time + delta(c) * x / c.bottleneck_capacity - transit(c, x)

    return bisect(excess, 0 * c.commuters, c.commuters)


def total_cost(c, spaces, held):
    """Procedure I for each row of `held`."""
    held = np.atleast_2d(held)
    free, s, beta, most = (
        c.value_of_time * c.free_flow_time,
        c.bottleneck_capacity,
        c.early_penalty,
        potential(c),
    )

    def racers(end):
        if np.all(c.transit_power == 1):
            free_racers = (transit(c, held) - free + beta * end) / (beta / s + c.transit_crowding_cost)
            return np.clip(free_racers, 0, most - held)
        return bisect(lambda u: u / s - (transit(c, held + u) - free) / beta - end, 0 * held, most - held, 44)

    hours = np.full((len(held), 1), 200.0)
    end = bisect(
        lambda t: (held + racers(t)).sum(axis=1, keepdims=True) - spaces * (1 + 1e-13) - 1e-9, -hours, hours
    )
    drivers = held + racers(end)
    racing = free + np.maximum(beta * ((drivers - held) / s - end), delta(c) * drivers / s)
    without = np.where(
        drivers > c.commuters - 1e-6, np.minimum(racing, transit(c, drivers)), transit(c, drivers)
    )
    critical = s * (without - free) / beta
    reserved = free + np.maximum(delta(c) * held, c.late_penalty * (drivers - critical)) / s
    return (reserved * held + without * (c.commuters - held)).sum(axis=1)


def random_corridors(seed, count, power=1.0):
    """Wide enough that some origins have only drivers, only riders, or uncrowded transit."""
    random = np.random.default_rng(seed)
    commuters = random.uniform(300, 4000, count)
    crowding = random.uniform(0.3, 4, count) * (random.random(count) > 0.1) / commuters**power
    return commute.Corridors(
        commuters,
        random.uniform(0.1, 0.8, count),
        random.uniform(600, 2400, count),
        random.uniform(3, 10, count),
        crowding,
        transit_power=power,
        early_penalty=random.uniform(2, 8),
        late_penalty=random.uniform(11, 30),
    )
