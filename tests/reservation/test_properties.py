"""What holds for any lots, demand and customers."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest

from wardrop import reservation
from wardrop.reservation import PAPER_RULE, Customers, DemandCurve, Lots

BOOKINGS = ("occupancy", "region_flexibility", "time_flexibility")
MONEY = ("base_price", "fee", "customer_cost", "consumer_surplus", "producer_surplus")
#: A high rate is resolved by short simulations.
TARGET = 0.2


def case(seed, count=40, order=slice(None), money=1, metre=1, hour=1):
    """Two periods on streets, where many lots share a coordinate. The last arguments convert the units."""
    random = np.random.default_rng(seed)

    def each(low, high):
        return random.uniform(low, high, (2, count))[:, order]

    x, y = each(0, 20 * count**0.5)
    return SimpleNamespace(
        lots=Lots(x.round(-1) * metre, y * metre, lot_id=np.arange(count)[order], bandwidth=30 * metre),
        demand=DemandCurve(each(0.1, 1.6), each(0.02, 0.08) / money, travel_cost=each(0, 5) * money),
        customers=Customers(
            slot_length=hour,
            late_probability=random.uniform(0.4, 0.5),
            time_disutility=each(5, 50) * money / hour**2,
            region_disutility=each(1e-5, 1e-3) * money / metre**2,
        ),
        weight=random.random(),
        bookings=(each(0.5, 1), each(0, 60) * metre, each(0, 0.3) * hour),
    )


def priced(given, **options):
    options |= {"customers": given.customers, "consumer_weight": given.weight}
    return reservation.price(given.lots.local_density, given.demand, **options)


def simulated(given, **options):
    return reservation.simulate(given.lots, *given.bookings, customers=given.customers, slots=40, **options)


def allowed(given, **options):
    options |= {"failure_rate": 0.1, "customers": given.customers, "slots": 200}
    return reservation.capacity(given.lots, *given.bookings[1:], **options)


def designed(given, **options):
    options |= {"failure_rate": TARGET, "customers": given.customers, "consumer_weight": given.weight}
    return reservation.design(given.lots, given.demand, **options)


@pytest.mark.parametrize("seed", range(5))
def test_prices_keep_the_rule_and_lie_on_the_demand_curve(seed):
    given = case(seed)
    prices, demand, customers = priced(given), given.demand, given.customers
    share, region, time = (getattr(prices, name) for name in BOOKINGS)
    reach = np.sqrt(given.lots.local_density) * region
    most = PAPER_RULE.allowance + PAPER_RULE.time_weight * time + PAPER_RULE.region_weight * reach
    assert share == pytest.approx(most.clip(0), abs=1e-12)
    cost = prices.fee + customers.time_disutility * time**2 + customers.region_disutility * region**2
    wanted = demand.potential - demand.sensitivity * (cost + demand.travel_cost)
    assert share == pytest.approx(wanted.clip(0), abs=1e-12)
    assert prices.fee == pytest.approx(
        prices.base_price - prices.region_discount * region - prices.time_discount * time
    )


def test_capacity_and_design_just_keep_their_failure_rate():
    given = case(0)
    found, design = allowed(given), designed(given)
    assert found.simulation.failure_rate == pytest.approx(0.1, rel=0.005)
    given.bookings = (found.occupancy, *given.bookings[1:])
    assert simulated(given, seed=9, replications=64).failure_rate == pytest.approx(0.1, rel=0.05)
    assert design.converged
    assert 0.95 * TARGET < design.simulated_failure_rate < TARGET


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_lots_changes_nothing(seed):
    order = np.random.default_rng(seed).permutation(40)
    given, shuffled = case(seed), case(seed, order=order)
    assert priced(shuffled).fee == pytest.approx(priced(given).fee[:, order], rel=1e-12)
    assert simulated(shuffled).to_frame().sort_index().equals(simulated(given).to_frame())
    assert allowed(shuffled).occupancy == allowed(given).occupancy


def test_a_design_depends_on_neither_order_nor_units():
    order = np.random.default_rng(0).permutation(40)
    design, other = designed(case(1)), designed(case(1, order=order, money=128, metre=4, hour=0.5))
    assert other.fee == pytest.approx(128 * design.fee[:, order], rel=1e-6)
    assert other.region_flexibility == pytest.approx(4 * design.region_flexibility[:, order], rel=1e-6)
    assert other.simulated_failure_rate == pytest.approx(design.simulated_failure_rate, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_other_units_scale_the_results(seed):
    given, other = case(seed), case(seed, money=110, metre=3.28, hour=60)
    prices, scaled = priced(given), priced(other)
    factors = dict.fromkeys(MONEY, 110) | dict(zip(BOOKINGS, (1, 3.28, 60), strict=True))
    for name, factor in (factors | {"region_discount": 110 / 3.28, "time_discount": 110 / 60}).items():
        assert getattr(scaled, name) == pytest.approx(factor * getattr(prices, name), rel=1e-9)
    # Powers of two keep the ties between coordinates, and so the random numbers.
    assert simulated(case(seed, metre=4, hour=0.5)).to_frame().equals(simulated(given).to_frame())


def test_the_bound_scales_with_the_currency_and_ignores_threads():
    def bound(money, threads):
        customers = Customers(time_disutility=15 * money, region_disutility=1e-4 * money)
        demand = DemandCurve(1.04, 0.04 / money, travel_cost=3 * money)
        options = {"customers": customers, "horizon": 3, "adjust": False, "rule": PAPER_RULE}
        design = reservation.design(Lots([0, 20], 0), demand, failure_rate=TARGET, **options)
        return reservation.upper_bound(design, days=4, penalty=2 * money, threads=threads).day_bound

    plain = bound(1, threads=1)
    assert np.array_equal(bound(1, threads=2), plain)
    assert bound(100, threads=1) == pytest.approx(100 * plain, rel=2e-4)


@pytest.mark.parametrize(
    ("solve", "count"), [(priced, 3000), (simulated, 1500), (allowed, 40), (designed, 40)]
)
def test_same_bits_on_any_threads_and_after_pickling(solve, count):
    one, two = (solve(case(0, count), threads=threads) for threads in (1, 2))
    assert one.to_frame().equals(pickle.loads(pickle.dumps(two)).to_frame())
