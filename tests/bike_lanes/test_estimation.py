"""The estimators recover the coefficients that made synthetic data."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

import wardrop as wd
from bike_lanes import reference
from bike_lanes.cases import EXPERIMENTS, origin_totals, random_trial, small_city, vector
from wardrop import bike_lanes as bl

pytestmark = pytest.mark.filterwarnings("ignore:the counts do not identify")


@pytest.fixture(scope="module")
def town():
    return bl.synthetic_city(12, 100)


def estimate(town, demand, counts, **options):
    return bl.estimate_congestion(town.streets, demand, counts, driving_paths=town.driving_paths, **options)


def test_exact_counts_on_some_segments_give_the_exact_coefficients(town):
    result = estimate(town, *bl.synthetic_counts(town, 0.3, 0), count_error=1e-4)
    assert vector(result.congestion) == pytest.approx(vector(town.congestion), rel=1e-3)
    assert result.converged
    assert result.gap < 1e-9
    assert result.unidentified == ()


def test_standard_errors_match_the_spread_of_the_estimates(town):
    demand, exact = bl.synthetic_counts(town, 0.6, 0)
    busy = exact.flow > 20
    scores = []
    for seed in range(12):
        noise = np.random.default_rng(seed).normal(0, 2, busy.sum())
        result = estimate(town, demand, bl.Counts(exact.segment_id[busy], exact.flow[busy] + noise))
        scores.append((vector(result.congestion) - vector(town.congestion)) / result.standard_error)
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5


def test_streets_of_one_width_leave_coefficients_unidentified(town):
    alike = town.replace(streets=town.streets.replace(width=9, has_lane=False))
    with pytest.warns(wd.DataWarning, match="do not identify intercept, length, width, length_per_width"):
        result = estimate(alike, *bl.synthetic_counts(alike, 0.5, 0))
    assert np.isinf(result.standard_error).all()
    assert result.flow_error < 1e-6


def test_counts_without_a_choice_of_route_identify_nothing(town):
    demand, counts = bl.synthetic_counts(town)
    with pytest.warns(wd.DataWarning, match="do not identify"):
        assert len(bl.estimate_congestion(town.streets, demand, counts, driving_paths=1).unidentified) == 4


def test_origin_totals_give_the_slopes_and_trips_that_fit(town):
    demand, counts = bl.synthetic_counts(town, 1, 0)
    totals = origin_totals(demand)
    at = np.searchsorted(totals.origin, demand.origin)
    result = estimate(town, demand.replace(trips=1), counts, origin_totals=totals)
    assert np.bincount(at, result.demand.trips) == pytest.approx(totals.trips, abs=1)
    assert result.fitted == pytest.approx(counts.flow, abs=1)
    # Where two pairs' paths cross, no count tells who goes where; so some error must remain.
    even = (totals.trips / np.bincount(at))[at]
    assert np.linalg.norm(result.demand.trips - demand.trips) < np.linalg.norm(even - demand.trips) / 3
    assert town.streets.slope(result.congestion) == pytest.approx(
        town.streets.slope(town.congestion), rel=0.03
    )


def test_where_the_counts_say_nothing_the_estimate_is_the_middle_of_its_bounds(town):
    bounds = bl.Congestion(0, 0, 0, 0), bl.Congestion(2e-6, 4e-7, 6e-8, 8e-6)
    result = bl.estimate_congestion(town.streets, *bl.synthetic_counts(town), driving_paths=1, bounds=bounds)
    assert vector(result.congestion) == pytest.approx(vector(bounds[1]) / 2, rel=0.15)
    assert len(result.unidentified) == 4


def test_equal_bounds_fix_a_coefficient_and_narrow_the_others(town):
    data = bl.synthetic_counts(town, 1, 1)
    bounds = [bl.Congestion(*[edge] * 4).replace(width=town.congestion.width) for edge in (-1e-3, 1e-3)]
    free, held = estimate(town, *data), estimate(town, *data, bounds=bounds)
    assert (held.congestion.width, held.standard_error[2]) == (town.congestion.width, 0)
    assert held.standard_error[0] < free.standard_error[0] / 2


def test_wls_a_recovers_the_slopes_and_chooses_its_penalty_on_travel_times(town):
    demand, counts = bl.synthetic_counts(town, 1, 0)
    times = bl.TravelTimes(demand.origin, demand.destination, bl.evaluate(town).pair_time)
    options = {"method": "wls-a", "travel_times": times, "starts": 1}
    each = {own: estimate(town, demand, counts, penalties=own, **options) for own in (10, 10_000)}
    chosen = estimate(town, demand, counts, penalties=list(each), **options)
    assert chosen.penalty == min(each, key=lambda own: each[own].time_error)
    assert chosen.time_error < 0.01
    assert town.streets.slope(chosen.congestion) == pytest.approx(
        town.streets.slope(town.congestion), rel=0.05
    )


def test_an_estimate_out_of_time_says_so(town):
    for method in ("gauss-newton", "wls-a"):
        with pytest.warns(wd.ConvergenceWarning, match="time_limit"):
            assert not estimate(town, *bl.synthetic_counts(town), method=method, time_limit=0).converged


def test_the_likelihood_is_maximised_and_its_curvature_gives_the_errors():
    city = small_city(0, pairs=40)
    today = bl.evaluate(city)
    exact = bl.estimate_utilities(
        city.replace(utilities=bl.Utilities(0, -1, 0, 0, 0)), *today.mode_trips.T[:2]
    )
    assert vector(exact.utilities) == pytest.approx(vector(city.utilities), rel=1e-6)

    # Cyclists are shuffled with other modes, so that the driving times stay.
    others = today.mode_trips[:, 1:].sum(axis=1)
    cyclists = others * np.random.default_rng(0).uniform(0.05, 0.4, 40)
    chosen = np.column_stack([today.mode_trips[:, 0], cyclists, others - cyclists])
    result = bl.estimate_utilities(city, *chosen.T[:2])

    def loss(values):
        model = SimpleNamespace(**vars(city) | {"utilities": bl.Utilities(*values)})
        return -np.sum(
            chosen * np.log(reference.mode_trips(model, False, today.pair_time) / city.pairs.trips[:, None])
        )

    best, steps = vector(result.utilities), 1e-3 * np.eye(5)
    assert -loss(best) == pytest.approx(result.log_likelihood)
    assert minimize(loss, best, method="Nelder-Mead", options={"maxfev": 100}).fun >= loss(best) - 1e-4
    curvature = [
        [loss(best + a + b) - loss(best + a - b) - loss(best - a + b) + loss(best - a - b) for a in steps]
        for b in steps
    ]
    assert result.standard_error == pytest.approx(
        np.sqrt(np.diag(np.linalg.inv(np.divide(curvature, 4e-6)))), rel=0.01
    )


def test_a_city_without_lanes_does_not_identify_their_utility():
    city = small_city(0, pairs=20)
    city = city.replace(streets=city.streets.replace(has_lane=False))
    with pytest.warns(wd.DataWarning, match="do not identify coverage:"):
        bl.estimate_utilities(city, *bl.evaluate(city).mode_trips.T[:2])


@pytest.mark.parametrize("experiment", ["O-250", "OD-1000"])
def test_the_papers_synthetic_cases_give_demand_and_slopes_within_its_errors(experiment):
    trial = random_trial(experiment, 0)
    result = trial.estimate(starts=1)
    assert (trial.errors(result)[:2] <= EXPERIMENTS[experiment][2][:2]).all()
    assert (np.abs(vector(result.congestion) - vector(trial.truth)) < 3 * result.standard_error).all()
