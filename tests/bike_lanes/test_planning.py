"""Plans against enumeration, the baselines and their definitions."""

import functools

import numpy as np
import pytest

import wardrop as wd
from bike_lanes import reference
from bike_lanes.cases import berlin, small_city
from wardrop import bike_lanes as bl
from wardrop.bike_lanes import _planning

LIMITS = [(3, 0.02, "worst"), (5, 0.06, "worst"), (5, 0.0, "total"), (4, np.inf, "worst")]


@functools.cache
def enumerated(seed, pairs=8):
    city = small_city(seed, pairs)
    return city, reference.every_plan(city)


@pytest.fixture(scope="module")
def town():
    return bl.synthetic_city(12, 60)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("annealed", [False, True])
def test_the_search_finds_the_optimum_and_the_bound_holds(seed, annealed, monkeypatch):
    if annealed:
        monkeypatch.setattr(_planning, "_ENUMERATED_PATHS", 0)
    city, outcomes = enumerated(seed)
    for budget, tolerance, limit in LIMITS:
        plan = bl.plan(city, budget, tolerance, limit=limit, baselines=False, threads=1)
        best = reference.best_of(outcomes, budget, tolerance, limit)
        assert plan.ridership == pytest.approx(best, rel=1e-8)
        assert plan.bound >= best * (1 - 1e-8)
        assert plan.heuristic == annealed


@pytest.mark.parametrize(("seed", "tolerance", "limit"), [(11, 0.05, "worst"), (10, 0.0, "total")])
def test_the_milp_keeps_the_tolerance_and_finds_the_optimum(seed, tolerance, limit):
    """Theorem 4's bound exceeds all trips, so the test asks for the optimum to the solver's gap."""
    city, outcomes = enumerated(seed, 5)
    plan = bl.plan(city, 3, tolerance, limit=limit, method="milp", baselines=False)
    best = reference.best_of(outcomes, 3, tolerance, limit)
    assert plan.ridership_today < best < reference.best_of(outcomes, 3, np.inf)
    assert getattr(plan, f"{limit}_delay") <= tolerance
    assert plan.ridership == pytest.approx(best, rel=1e-3)
    assert abs(plan.approximation.ridership - best) <= min(plan.approximation.error_bound, 0.05 * best)


def test_with_more_pieces_the_milp_approaches_the_exact_optimum():
    city, outcomes = enumerated(0, 4)
    best = reference.best_of(outcomes, 3, np.inf)
    coarse, fine = (bl.plan(city, 3, np.inf, method="milp", baselines=False, pieces=own) for own in (4, 40))
    assert fine.ridership == pytest.approx(best)
    assert abs(fine.approximation.ridership - best) < abs(coarse.approximation.ridership - best) / 4


@pytest.mark.parametrize("seed", range(3))
def test_the_baselines_follow_their_definitions(seed):
    city, outcomes = enumerated(seed)
    paths, today, budget = reference.buildable_paths(city), outcomes[0], 4

    def take(order):
        unions = np.logical_or.accumulate([np.zeros(48, dtype=bool), *paths[order]])
        return unions[unions @ city.streets.length <= 1000 * budget][-1]

    def riders_at_fixed_times(own):
        return reference.mode_trips(city, own.built, today.pair_time)[:, 1].sum()

    plans = bl.plan(city, budget, np.inf).baselines
    assert plans["demand"].built.tolist() == take(np.argsort(-today.mode_trips[:, 1])).tolist()
    alone = [bl.evaluate(city, path) for path in paths]
    merit = np.array([(own.ridership - today.ridership) / (own.length or 1) for own in alone])
    assert plans["greedy"].built.tolist() == take(np.argsort(-merit)).tolist()
    best = max(riders_at_fixed_times(own) for own in outcomes if own.length <= budget)
    assert riders_at_fixed_times(plans["fixed-time"]) == pytest.approx(best)
    assert bl.plan(city, budget, 0.02, method="greedy").worst_delay <= 0.02


def test_the_frontier_keeps_its_limits_and_beats_the_baselines(town):
    frontier = bl.frontier(town, [6, 2], [0.03, 0.1], effort=0.3)
    for plan in frontier.plans:
        again = bl.evaluate(town, plan.lanes)
        assert again.length <= plan.budget + 1e-9
        assert again.worst_delay <= plan.tolerance + 1e-9
        assert plan.ridership_today < again.ridership == pytest.approx(plan.ridership)
        assert plan.ridership <= plan.bound
        assert all(plan.ridership >= other.ridership for other in plan.baselines.values() if other.feasible)
        whole_paths = reference.buildable_paths(town)[plan.paths].any(axis=0) & (town.streets.length > 0)
        assert whole_paths.tolist() == plan.built.tolist()
    riders = frontier.to_frame()["ridership"].unstack().to_numpy()
    assert (np.diff(riders, axis=0) >= -1e-6).all()
    assert (np.diff(riders, axis=1) >= -1e-6).all()


@pytest.mark.parametrize("method", ["search", "milp"])
def test_a_plan_out_of_time_keeps_the_limits_and_says_so(town, method):
    with pytest.warns(wd.ConvergenceWarning, match="time_limit"):
        plan = bl.plan(town, 4, 0.01, method=method, time_limit=0)
    assert plan.feasible
    assert not plan.converged


def test_an_exception_from_progress_ends_the_search(town):
    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bl.plan(town, 4, baselines=False, progress=interrupt)


def test_no_budget_builds_nothing(town):
    plan = bl.plan(town, 0, effort=0.01)
    assert (plan.length, plan.ridership, plan.heuristic) == (0, plan.ridership_today, False)


def test_berlins_streets_get_a_plan(data):
    plan = bl.plan(berlin(data), 40, 0.02, baselines=False, effort=0.05, time_limit=None)
    assert plan.feasible
    assert plan.ridership > 1.05 * plan.ridership_today
