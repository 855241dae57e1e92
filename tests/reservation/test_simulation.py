import math
import time

import numpy as np
import pytest

import wardrop as wd
from reservation import reference
from wardrop import permits, reservation
from wardrop.reservation import SQUARE_MILE, Customers, Lots

PAIR = Lots([0, 10], [0, 0])
TWO_LOTS = [(0.8, 3, 8.90256, 11.38520), (1, 30, 3.28507, 6.77319)]


def assert_agrees(run, exact):
    assert abs(run.failure_rate - exact) < run.interval[1] - run.interval[0] < 0.05 * exact


@pytest.mark.parametrize(("occupancy", "minutes", "with_relocation", "without"), TWO_LOTS)
def test_two_lots(occupancy, minutes, with_relocation, without):
    for radius, percent in ((10, with_relocation), (9.99, without)):
        exact = reservation.two_lot_failure_rate(occupancy, minutes / 60, relocation=radius == 10)
        assert 100 * exact == pytest.approx(percent, abs=1e-5)
        assert_agrees(reservation.simulate(PAIR, occupancy, radius, minutes / 60, slots=50_000), exact)


def test_two_lots_with_other_stays():
    customers = Customers(slot_length=2, late_probability=0.6)
    occupancy, wait = np.array([0.3, 0.9]), np.array([[0], [0.7], [2]])
    for index, exact in np.ndenumerate(
        reservation.two_lot_failure_rate(occupancy, wait, customers=customers)
    ):
        run = reservation.simulate(
            PAIR, occupancy[index[1]], 10, wait[index[0], 0], customers=customers, slots=50_000
        )
        assert_agrees(run, exact)


@pytest.mark.parametrize(
    ("late", "occupancies", "failures", "capacities"),
    [
        (0.15, [0.84, 0.74, 0.64], [6.805, 3.969, 2.049], [55.14, 63.67, 74.13]),
        (0.05, [0.89, 0.79, 0.69], [2.437, 1.294, 0.621], [75.31, 85.72, 97.95]),
    ],
)
def test_six_lots_without_waiting(late, occupancies, failures, capacities):
    day = {"customers": Customers(late_probability=late), "slots": 9}
    exact = [100 * reservation.pooled_failure_rate(6, share, **day) for share in occupancies]
    allowed = [100 * reservation.pooled_capacity(6, target, **day) for target in (0.01, 0.02, 0.04)]
    assert exact == pytest.approx(failures, abs=0.01)
    assert allowed == pytest.approx(capacities, abs=0.01)
    day |= {"warm_up": 0, "replications": 30_000}
    assert_agrees(
        reservation.simulate(reservation.six_lots(), occupancies[0], math.inf, **day), failures[0] / 100
    )
    found = reservation.capacity(reservation.six_lots(), math.inf, failure_rate=0.02, **day)
    assert 100 * found.occupancy == pytest.approx(capacities[1], abs=0.4)


@pytest.mark.parametrize(
    ("density", "bookings", "percent", "within"),
    [
        (6721, (0.8450, 69.08, 2.84 / 60), 0.27, 0.05),
        (8000, (0.9941, 75.05, 2.83 / 60), 7.1, 0.1),
        (6721, (1, 81.46, 3.35 / 60), 6.2, 0.1),
    ],
)
def test_the_papers_designs_miss_their_target(density, bookings, percent, within):
    run = reservation.simulate(reservation.random_lots(2025, density / SQUARE_MILE), *bookings)
    assert 100 * run.failure_rate == pytest.approx(percent, abs=within)


@pytest.mark.parametrize("wrap", [None, (300, 200)])
def test_agrees_with_a_queue_of_events(wrap):
    random = np.random.default_rng(1)
    lots = Lots(*(random.random((2, 150)) * [[300], [200]]), wrap=wrap)
    occupancy, wait = random.uniform(0.8, 1, 150), random.uniform(0, 0.2, 150)
    radius = random.choice([0, 25, 40, 60, math.inf], 150, p=[0.1, 0.3, 0.3, 0.2, 0.1])
    expected = reference.failure_rate(reference.regions(lots, radius), occupancy, wait, 2500, late=0.3)
    run = reservation.simulate(
        lots, occupancy, radius, wait, customers=Customers(late_probability=0.3), slots=1000
    )
    assert run.failure_rate == pytest.approx(expected, rel=0.03)
    assert np.average(run.lot_failure_rate, weights=occupancy) == pytest.approx(run.failure_rate, rel=0.01)


@pytest.mark.parametrize("spread", [0, 500])
def test_regions_beyond_the_lists_of_neighbours(spread):
    lots = Lots(*np.random.default_rng(0).uniform(0, spread, (2, 300)))
    run = reservation.simulate(lots, 0.88, math.inf, slots=500)
    assert_agrees(run, reservation.pooled_failure_rate(300, 0.88))


def test_intervals_cover_the_truth():
    exact = reservation.two_lot_failure_rate(0.8, 0.05)
    runs = [
        reservation.simulate(PAIR, 0.8, 10, 0.05, seed=seed, replications=5, slots=300, threads=1)
        for seed in range(400)
    ]
    assert 0.92 < np.mean([run.interval[0] <= exact <= run.interval[1] for run in runs]) < 0.98


def test_periods_follow_one_another():
    run = reservation.simulate(Lots(0, 0), [[1], [1], [0], [0], [0], [0]], slots=30_000)
    assert run.lot_failure_rate[:, 0] == pytest.approx([0, 0.15, 0, 0, 0, 0], abs=0.004)


def test_nobody_comes_or_nobody_is_late():
    assert reservation.simulate(PAIR, 0, slots=10).failure_rate == 0
    punctual = reservation.simulate(PAIR, 1, customers=Customers(late_probability=0), slots=100)
    assert (punctual.reservations, punctual.failures) == (3200, 0)


def test_another_models_lots_are_told_apart():
    with pytest.raises(wd.InputError, match=r"permits\.Lots; it must be of type wardrop\.reservation\.Lots"):
        reservation.simulate(permits.Lots(1, "public", 5), 0.8)


def test_time_limit():
    with pytest.warns(wd.ConvergenceWarning):
        run = reservation.simulate(PAIR, 0.8, slots=2**31 - 1, time_limit=0.05)
    assert not run.converged


def test_capacity_out_of_time_claims_no_occupancy_that_fails():
    def slow(now):
        time.sleep(0.06)

    with pytest.warns(wd.ConvergenceWarning):
        found = reservation.capacity(PAIR, slots=100, time_limit=0.05, progress=slow)
    assert (found.occupancy, found.converged, found.simulation.failures) == (0, False, 0)


def test_a_long_day_from_empty_lots_is_the_steady_state():
    steady = reservation.pooled_failure_rate(20, 0.9)
    assert 0 < 1 - reservation.pooled_failure_rate(20, 0.9, slots=100_000) / steady < 1e-4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.5, 1.2],), "lot 2: occupancy is 1.2"),
        (([0.5] * 3,), "occupancy has 3 values; it must have 2"),
        ((0.5, -1), "region_flexibility is -1"),
        ((0.5, 0, 3), "time_flexibility is 3; it must be from 0 to the length of a slot"),
        ((math.nan,), "occupancy is NaN"),
        (([],), "occupancy has no values"),
        ((np.ones((3, 2)), np.ones((2, 2))), "one for each period"),
    ],
)
def test_bad_bookings(arguments, message):
    with pytest.raises(wd.InputError, match=message):
        reservation.simulate(PAIR, *arguments)
