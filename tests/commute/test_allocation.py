import numpy as np
import pytest
from scipy.optimize import differential_evolution

import wardrop as wd
from commute.reference import random_corridors, total_cost
from wardrop import commute


def within(spaces, held):
    return held * np.minimum(1, spaces / np.maximum(held.sum(axis=-1, keepdims=True), 1e-300))


@pytest.mark.parametrize(
    ("spaces", "best"), [(4880, [795.9, 522.9, 795.9, 349.3, 700.4]), (2000, [596.6, 176.7, 592.1, 0, 634.5])]
)
def test_five_origin_optimum(spaces, best):
    result = commute.allocate(commute.five_origins(), spaces)
    assert result.reservations == pytest.approx(best, abs=0.1)
    assert 0 <= result.gap <= 1e-9
    assert not result.heuristic


@pytest.mark.parametrize("seed", range(12))
def test_matches_a_global_search_of_the_equations(seed):
    corridors = random_corridors(100 + seed, 2 + seed % 3)
    spaces = corridors.potential_drivers.sum() * np.random.default_rng(seed).uniform(0.3, 0.98)
    found = differential_evolution(
        lambda held: total_cost(corridors, spaces, within(spaces, held.T)),
        [(0, most) for most in corridors.potential_drivers],
        vectorized=True,
        updating="deferred",
        popsize=30,
        tol=1e-8,
        polish=False,
        seed=seed,
    )
    result = commute.allocate(corridors, spaces)
    assert result.bound <= found.fun * (1 + 1e-11)
    assert result.total_cost == pytest.approx(found.fun, rel=1e-6)
    assert result.total_cost == pytest.approx(total_cost(corridors, spaces, result.reservations)[0], rel=1e-8)


@pytest.mark.parametrize("power", [1, 2, 0.5])
def test_no_sampled_allocation_is_better(power):
    for seed in range(120 if power == 1 else 20):
        corridors = random_corridors(seed, 1 + seed % 5, power)
        random, most = np.random.default_rng(seed), corridors.potential_drivers
        spaces = most.sum() * random.uniform(0.05, 1)
        result = commute.allocate(corridors, spaces)
        steps = random.normal(size=(60, len(most))) * most * 10 ** random.uniform(-4, 0.3, (60, 1))
        trials = within(spaces, np.clip(result.reservations + steps, 0, most))
        costs = [commute.equilibrium(corridors, spaces, held).total_cost for held in trials]
        assert result.bound <= result.total_cost <= min(costs) * (1 + 2e-9)
        assert commute.equilibrium(corridors, spaces, result.reservations).total_cost == pytest.approx(
            result.total_cost, rel=1e-9
        )


def test_origin_that_takes_every_space_that_it_wants():
    """The ending time is then not unique, and the search must not count on one that cannot occur."""
    for spaces in np.linspace(1010, 1600, 8):
        corridors = commute.Corridors([1000, 2000], [0.2, 0.5], [900, 1500], [14, 5], 0.001)
        axes = [np.linspace(0, most, 60) for most in corridors.potential_drivers]
        grid = within(spaces, np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2))
        result = commute.allocate(corridors, spaces)
        assert result.gap <= 1e-9
        assert result.total_cost <= total_cost(corridors, spaces, grid).min() * (1 + 1e-9)
        assert result.total_cost == pytest.approx(
            total_cost(corridors, spaces, result.reservations)[0], rel=1e-8
        )


@pytest.mark.parametrize("shortage", [1e-4, 1e-6, 1e-9])
def test_a_slight_shortage_of_spaces_does_not_stall_the_search(shortage):
    for seed in range(60):
        corridors = random_corridors(seed, 1 + seed % 5)
        most = corridors.potential_drivers
        spaces = most.sum() * (1 - shortage)
        result = commute.allocate(corridors, spaces, max_nodes=300)
        assert result.gap <= 1e-9
        if seed < 15:
            shares = np.random.default_rng(seed).uniform(-0.3, 1.3, (200, len(most))).clip(0, 1)
            assert result.bound <= total_cost(corridors, spaces, within(spaces, shares * most)).min() * (
                1 + 1e-9
            )


def test_curved_transit_is_called_heuristic():
    corridors = commute.five_origins().replace(transit_power=2, transit_crowding_cost=1e-6)
    result = commute.allocate(corridors, 4000)
    assert result.heuristic
    assert result.bound == commute.first_best(corridors, 4000).total_cost


def test_many_identical_origins():
    many = commute.Corridors([2500] * 100, 25 / 60, 1800, 6, 0.001)
    result = commute.allocate(many, 125_000)
    assert result.gap <= 1e-9
    assert result.total_cost <= 50 * 33763.6


@pytest.mark.parametrize("limit", [{"max_nodes": 3}, {"time_limit": 0}])
def test_stopping_early_keeps_a_valid_bound(limit):
    with pytest.warns(wd.ConvergenceWarning, match="allocate stopped at a gap"):
        result = commute.allocate(commute.five_origins(), 4880, **limit)
    assert not result.converged
    assert result.bound < 87420 < result.total_cost


def test_an_error_in_the_callback_ends_the_search():
    def interrupt(progress):
        raise KeyboardInterrupt(progress.stage)

    with pytest.raises(KeyboardInterrupt, match="node"):
        commute.allocate(commute.five_origins(), 4880, progress=interrupt)


def test_time_limit_within_a_node():
    corridors = random_corridors(0, 3000, 2)
    with pytest.warns(wd.ConvergenceWarning):
        result = commute.allocate(corridors, 0.7 * corridors.potential_drivers.sum(), time_limit=0.05)
    assert result.bound < result.total_cost
