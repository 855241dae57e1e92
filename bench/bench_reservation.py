"""Flexible reservations: the simulator against plain Python and the number of lots, and whole designs."""

import pytest

import wardrop as wd
from measure import ours, timed
from reservation import reference
from wardrop import reservation

# Occupancy, metres and hours of the paper's Tables 2 and 3.
BOOKINGS = {"benchmark": (0.845, 69.08, 0.0473), "peak": (0.994, 75.05, 0.0471)}


def seconds_a_slot(lots, bookings, slots, threads, clock):
    """For one slot of one lot. The time includes building the spatial index."""
    run, seconds = clock(
        lambda: reservation.simulate(lots, *bookings, replications=4, slots=slots, warm_up=7, threads=threads)
    )
    return run, seconds / (4 * (slots + 7) * len(lots))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("case", BOOKINGS)
def test_simulator_against_plain_python(benchmark, record, case, threads):
    """The peer is given its lists of neighbours for free."""
    lots, (occupancy, radius, wait) = reservation.random_lots(2025), BOOKINGS[case]
    run, seconds = seconds_a_slot(
        lots, BOOKINGS[case], 8000, threads, lambda solve: ours(benchmark, solve, rounds=3)
    )
    regions = reference.regions(lots, radius)
    rate, peer = timed(
        lambda: reference.failure_rate(regions, [occupancy] * 2025, [wait] * 2025, 300), rounds=3
    )
    peer /= 307 * 2025
    record(nanoseconds=1e9 * seconds, peer_nanoseconds=1e9 * peer, speedup=peer / seconds)
    assert run.failure_rate == pytest.approx(rate, rel=0.15)


@pytest.mark.parametrize("count", [10_000, 100_000, 1_000_000])
def test_time_is_linear_in_the_lots(benchmark, record, count):
    arguments = BOOKINGS["benchmark"], 100, 1
    _, seconds = seconds_a_slot(
        reservation.random_lots(count), *arguments, lambda solve: ours(benchmark, solve, rounds=1)
    )
    _, small = seconds_a_slot(reservation.random_lots(1000), *arguments, lambda solve: timed(solve, rounds=9))
    record(nanoseconds=1e9 * seconds, against_1000_lots=seconds / small)


@pytest.mark.parametrize("potential", [1.04, 1.2])
def test_san_francisco(benchmark, record, data, potential):
    lots = wd.read_meters(data / "parking" / "san-francisco-meters.csv")
    demand = reservation.DemandCurve(potential, 0.0421)
    design, seconds = ours(benchmark, lambda: reservation.design(lots, demand, threads=2), rounds=1)
    fresh = reservation.simulate(
        lots, design.occupancy, design.region_flexibility, design.time_flexibility, seed=7, slots=50
    )
    paper = reservation.design(lots, demand, adjust=False)
    record(
        seconds=seconds,
        fresh_failure_rate=fresh.failure_rate,
        surplus_a_lot=design.total_surplus / len(lots),
        papers_failure_rate=paper.simulated_failure_rate,
        papers_surplus_a_lot=paper.total_surplus / len(lots),
    )
    assert fresh.failure_rate == pytest.approx(0.01, rel=0.1)


def test_six_lot_bound(benchmark, record):
    design = reservation.design(reservation.six_lots())
    bound, seconds = ours(benchmark, lambda: reservation.upper_bound(design, threads=2), rounds=1)
    record(
        seconds=seconds,
        objective=bound.objective,
        bound=bound.bound,
        mean=bound.day_bound.mean(),
        gap=bound.gap,
        penalty=bound.penalty,
    )
