import contextlib
import itertools

import numpy as np
import pytest

import wardrop as wd
from park_and_ride import cases
from wardrop.park_and_ride import Lots, bellevue, best_subsets, equilibrium, size


def only(lots, chosen):
    return lots.replace(utility=lots.utility[chosen], lot_id=lots.lot_id[chosen])


def best_by_trying_all(lots, lower, upper):
    best = {}
    for count in range(1, len(lots) + 1):
        for chosen in map(list, itertools.combinations(range(len(lots)), count)):
            with contextlib.suppress(wd.InfeasibleError):
                welfare = size(only(lots, chosen), lower[chosen], upper[chosen], gap=1e-11).welfare
                best[count] = max(best.get(count, -np.inf), welfare)
    return best


def test_every_count_agrees_with_trying_all_subsets():
    too_few = 0
    for seed in range(120):
        lots, lower, upper = cases.small(seed, most=6)
        expected = best_by_trying_all(lots, lower, upper)
        if not expected:
            with pytest.raises(wd.InfeasibleError, match="draws"):
                best_subsets(lots, lower, upper)
            continue
        found = best_subsets(lots, lower, upper, gap=1e-9)
        assert dict(zip(found.count, found.welfare, strict=True)) == pytest.approx(expected, abs=1e-8), seed
        assert np.all(found.bound >= np.array(list(expected.values())) - 1e-12)
        assert set(found.infeasible) == set(range(1, len(lots) + 1)) - set(expected)
        too_few += len(found.infeasible)
        for count, plan in zip(found.count, found.plans, strict=True):
            chosen = plan.limit != "closed"
            assert chosen.sum() == count
            assert np.all(plan.flow <= plan.capacity)
            assert not plan.capacity[~chosen].any()
            assert equilibrium(only(lots, chosen), plan.capacity[chosen]).flow == pytest.approx(
                plan.flow[chosen]
            )
    assert too_few > 20


@pytest.mark.parametrize(("upper", "infeasible"), [(0.75, [1]), (0.85, [1]), (0.95, []), (1, [])])
def test_the_findings_of_figure_ec1(upper, infeasible):
    region = bellevue(0, upper)
    found = best_subsets(region.lots, region.lower, region.upper)
    assert found.infeasible.tolist() == infeasible
    assert found.to_frame().loc[3, "welfare"] > found.to_frame().loc[7, "welfare"]
    assert found.best.welfare == found.welfare.max()


def test_identical_lots_do_not_multiply_the_search():
    lots = Lots(np.zeros(60))
    found = best_subsets(lots, 0.01, 0.2, counts=[30, 10])
    assert found.count.tolist() == [10, 30]
    assert found.welfare[1] == pytest.approx(size(Lots(np.zeros(30)), 0.01, 0.2).welfare, abs=1e-5)
    assert max(plan.nodes for plan in found.plans) < 2000


@pytest.mark.parametrize("spread", [0, 1e-6, 1e-3])
def test_nor_do_lots_that_are_only_alike(spread):
    for seed in (3, 4, 5):
        assert best_subsets(*cases.alike(30, seed, spread), max_nodes=500).converged
        case = cases.alike(7, seed, spread)
        found = best_subsets(*case, gap=1e-9)
        expected = best_by_trying_all(*case)
        assert dict(zip(found.count, found.welfare, strict=True)) == pytest.approx(expected, abs=1e-8)


def test_a_region_gives_the_same_bits_on_any_threads():
    one, three = (best_subsets(*cases.region(40), threads=threads) for threads in (1, 3))
    assert one.converged
    assert np.array_equal(one.welfare, three.welfare)
    assert np.array_equal(one.bound, three.bound)


def test_a_search_cut_short_says_so_and_keeps_valid_bounds():
    exact = best_subsets(*cases.region(30)).to_frame()
    with pytest.warns(wd.ConvergenceWarning, match="stopped early"):
        found = best_subsets(*cases.region(30), max_nodes=2)
    assert not found.converged
    assert np.all(found.bound >= exact.loc[found.count, "welfare"])
    assert not set(found.infeasible) & set(exact.index)


def test_bad_or_hopeless_counts():
    region = bellevue()
    with pytest.raises(wd.InfeasibleError, match="open more"):
        best_subsets(region.lots, region.lower, region.upper, counts=1)
    for counts in (0, 8, 2.5, []):
        with pytest.raises(wd.InputError, match="count"):
            best_subsets(region.lots, region.lower, region.upper, counts=counts)
