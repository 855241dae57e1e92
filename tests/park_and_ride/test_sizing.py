import itertools
import pickle
from collections import Counter

import numpy as np
import pytest

import wardrop as wd
from park_and_ride import cases, published, reference
from wardrop.park_and_ride import Lots, bellevue, best_subsets, equilibria, equilibrium, size

METHODS = ["branch-and-bound", "enumeration"]


def size_bellevue(lower=0.25, upper=0.75, commuters=None, **options):
    region = bellevue(lower, upper, commuters=commuters)
    return size(region.lots, region.lower, region.upper, **options)


def assert_sound(lots, lower, upper, plan, gap=1e-8):
    reference.assert_feasible(lots, lower, upper, plan)
    assert plan.converged
    assert 0 <= plan.bound - plan.welfare <= gap * max(1, abs(plan.welfare))
    assert equilibrium(lots, plan.capacity).flow == pytest.approx(plan.flow, rel=1e-9, abs=1e-13)
    assert np.sum(plan.limit == "interior") <= 1
    for limit, value in {"lower": lower, "upper": upper, "fixed": lower}.items():
        assert np.all((plan.capacity == value)[plan.limit == limit])
    assert plan.capacity[plan.limit == "full"] == pytest.approx(plan.flow[plan.limit == "full"])


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_24_cases(method):
    assert len(published.FLOWS) == 24
    for bounds, flow in published.FLOWS.items():
        plan = size_bellevue(*bounds, method=method)
        assert plan.flow == pytest.approx(flow, abs=0.0005)
        assert_sound(bellevue().lots, plan.lower, plan.upper, plan)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("lower", "upper", "welfare"),
    [
        (0.05, 0.75, 5.71013628),
        (0.25, 0.75, 5.70743775),
        (0.5, 0.85, 5.89582391),
        (0.05, 1, 6.12587169),
        (0.7, 1, 6.11361774),
        (0.15, 0.6, 5.31557343),
    ],
)
def test_exact_welfare(method, lower, upper, welfare):
    assert size_bellevue(lower, upper, method=method).welfare == pytest.approx(welfare, abs=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_an_optimum_with_a_lot_between_its_bounds(method):
    lots = Lots([-1.699, 1.473], congestion=2.96, information=1.78)
    plan = size(lots, [0.048, 0.1146], [0.317, 0.3819], method=method)
    assert plan.welfare == pytest.approx(-0.28261122, abs=1e-8)
    assert plan.flow == pytest.approx([0.0727753, 0.3819], abs=1e-7)
    assert plan.limit.tolist() == ["interior", "upper"]


def test_small_cases_agree_with_brute_force():
    seen = Counter()
    for seed in range(300):
        lots, lower, upper = cases.small(seed)
        best = reference.brute_force(lots, lower, upper)
        if best is None:
            seen["infeasible"] += 1
            with pytest.raises(wd.InfeasibleError):
                size(lots, lower, upper)
            continue
        for plan in size(lots, lower, upper), size(lots, lower, upper, method="enumeration", steps=200):
            assert_sound(lots, lower, upper, plan)
            assert plan.welfare == pytest.approx(best, abs=1e-7), seed
        # Early bounds come from wide intervals, where a flaw in the relaxation would show.
        for gap in (1e-1, 1e-3, 1e-5, 1e-11):
            assert size(lots, lower, upper, gap=gap).bound >= best - 1e-8 * max(1, abs(best)), seed
        seen.update(set(plan.limit.tolist()))
    assert min(seen[kind] for kind in ("infeasible", "interior", "full", "lower", "upper", "fixed")) >= 10, (
        seen
    )


def test_no_random_plan_beats_the_bound():
    random = np.random.default_rng(1)
    for seed in range(10):
        lots, lower, upper = cases.pinched_region(9, seed)
        tried = equilibria(lots, lower + (upper - lower) * random.beta(0.3, 0.1, (2000, 9)))
        assert tried.welfare[tried.feasible].max() <= size(lots, lower, upper).bound


@pytest.mark.parametrize("seed", range(12))
def test_a_sample_agrees_with_scip(seed):
    pytest.importorskip("pyscipopt")
    lots, lower, upper = cases.small(seed, most=4)
    model = reference.scip_model(lots, lower, upper)
    model.setParams({"limits/absgap": 1e-6, "numerics/feastol": 1e-8})
    model.optimize()
    if model.getStatus() == "infeasible":
        with pytest.raises(wd.InfeasibleError):
            size(lots, lower, upper)
    else:
        assert size(lots, lower, upper).welfare == pytest.approx(model.getObjVal(), abs=2e-6)


@pytest.mark.parametrize("spread", [0, 1e-3, 0.1, 1])
def test_knapsacks_agree_with_enumeration(spread):
    for seed in range(12):
        lots, lower, upper = cases.pinched_region(11, seed, spread)
        plan = size(lots, lower, upper)
        assert_sound(lots, lower, upper, plan)
        assert plan.welfare == pytest.approx(size(lots, lower, upper, method="enumeration").welfare, abs=1e-8)


@pytest.mark.parametrize(
    "case", [cases.region(1000), *(cases.pinched_region(1000, spread=spread) for spread in (0, 1e-3, 0.1, 1))]
)
def test_large_regions_close(case):
    assert_sound(*case, size(*case))


@pytest.mark.parametrize("spread", [0, 1e-6, 1e-3])
def test_lots_that_are_alike_but_no_twins_do_not_multiply_the_search(spread):
    case = cases.alike(300, 0, spread)
    assert_sound(*case, size(*case, max_nodes=1000))
    for seed in range(8):
        case = cases.alike(10, seed, spread)
        assert size(*case).bound >= size(*case, method="enumeration", steps=100).welfare - 1e-12


@pytest.mark.parametrize("spread", [0.3, 1])
def test_branching_on_groups_agrees_with_branching_on_single_lots(spread):
    # The search for subsets has no groups. With one more lot that can never open, its problem is the same.
    for seed in range(10):
        lots, lower, upper = cases.pinched_region(35, seed, spread)
        longer = Lots([*lots.utility, 5]), [*lower, 0], [*upper, 1e-9]
        single = best_subsets(*longer, counts=35, gap=1e-9).best
        assert size(lots, lower, upper).welfare == pytest.approx(single.welfare, abs=1e-8)


@pytest.mark.parametrize("method", METHODS)
def test_infeasible_bounds_name_the_lots_that_overflow(method):
    with pytest.raises(
        wd.InfeasibleError, match=r"lot Eastgate Congregational draws .*, lot Eastgate draws 0.61"
    ):
        size_bellevue(0.05, 0.57, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_lots_that_cannot_change(method):
    region = bellevue()
    plan = size(region.lots, region.upper, region.upper, method=method)
    assert_sound(region.lots, region.upper, region.upper, plan)
    assert set(plan.limit) == {"fixed"}


@pytest.mark.parametrize("method", METHODS)
def test_without_information_each_lot_gets_the_least_that_holds_its_flow(method):
    lots = bellevue().lots.replace(information=0)
    plan = size(lots, 0.01, 1, method=method)
    assert_sound(lots, 0.01, 1, plan)
    assert plan.capacity == pytest.approx(np.maximum(equilibrium(lots, 1).flow, 0.01), rel=1e-12)


@pytest.mark.parametrize("shift", [-2000, -500, 0, 500])
@pytest.mark.parametrize(
    "change", [{}, {"information": 1e-9}, {"information": 300}, {"congestion": 200}, {"interaction": 2}]
)
@pytest.mark.parametrize(("lower", "upper"), [(0, np.inf), (1e-200, 2), (3, 1e200)])
def test_extreme_cases_stay_sound(shift, change, lower, upper):
    lots = Lots(bellevue().lots.utility + shift, **change)
    assert_sound(lots, lower, upper, size(lots, lower, upper))


def test_interaction_that_is_too_strong_is_refused():
    with pytest.raises(
        wd.InputError, match=r"lot 1: interaction is 3; it must be below 2.25 .* when it is full"
    ):
        size(Lots([1, 2], interaction=3), 0, 1)


def test_enumeration_refuses_at_once_what_it_could_not_finish():
    with pytest.raises(wd.InputError, match=r"40 x 2\^39 patterns"):
        size(*cases.region(40), method="enumeration")


@pytest.mark.parametrize("method", METHODS)
def test_the_same_bits_on_any_threads(method):
    one, three = (size(*cases.pinched_region(10), method=method, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.capacity, three.capacity)
    assert one.bound == three.bound


@pytest.mark.parametrize(
    "limit", [{"time_limit": 0}, {"max_nodes": 2}, {"time_limit": 0, "method": "enumeration"}]
)
def test_a_search_cut_short_keeps_a_feasible_plan_and_a_valid_bound(limit):
    lots, lower, upper = cases.pinched_region(14)
    with pytest.warns(wd.ConvergenceWarning, match="stopped at a gap"):
        plan = size(lots, lower, upper, **limit)
    reference.assert_feasible(lots, lower, upper, plan)
    assert not plan.converged
    assert size(lots, lower, upper).welfare <= plan.bound < np.inf


def test_progress_is_reported_and_can_end_the_search():
    seen = []
    plan = size_bellevue(progress=seen.append)
    assert (seen[-1].step, seen[-1].gap) == (plan.nodes, plan.gap)
    with pytest.raises(ZeroDivisionError):
        size_bellevue(method="enumeration", progress=lambda _: 1 / 0)


def test_whole_spaces_are_feasible_and_close_to_the_best_whole_plan():
    checked = 0
    for seed in range(80):
        lots, lower, upper = cases.small(seed, most=3)
        lots, lower, upper = (
            lots.replace(commuters=40),
            np.floor(40 * lower),
            np.minimum(np.ceil(40 * upper), 40),
        )
        lower = np.minimum(lower, upper)
        ranges = (np.arange(max(least, 1), most + 1) for least, most in zip(lower, upper, strict=True))
        tried = equilibria(lots, list(itertools.product(*ranges)))
        if not tried.feasible.any():
            continue
        plan = pickle.loads(pickle.dumps(size(lots, lower, upper)))
        reference.assert_feasible(lots, lower, upper, plan.whole)
        assert plan.whole.capacity.dtype == np.int64
        assert plan.whole.loss == pytest.approx(plan.bound - plan.whole.welfare)
        assert tried.welfare[tried.feasible].max() <= plan.bound + 1e-12
        assert plan.whole.welfare >= equilibrium(lots, np.ceil(plan.capacity - 1e-9).clip(1)).welfare - 1e-12
        checked += plan.whole.welfare > tried.welfare[tried.feasible].max() - 1e-12
    assert checked >= 60


def test_whole_spaces_keep_bounds_that_are_not_whole():
    lots = Lots([-1.699, 1.473], congestion=2.96, information=1.78, commuters=1000)
    plan = size(lots, [48, 114.6], [317, 381.9])
    reference.assert_feasible(lots, plan.lower, plan.upper, plan.whole)
    assert plan.whole.capacity[1] == 381
    assert plan.to_frame()["whole_spaces"].tolist() == plan.whole.capacity.tolist()


@pytest.mark.parametrize(
    ("lower", "upper", "cause"),
    [(50.2, 50.8, "hold no whole number"), (0, np.inf, "give it an upper bound"), (0, 32.9, "rounded down")],
)
def test_bounds_may_rule_out_whole_spaces(lower, upper, cause):
    lots = Lots([np.log(32.5 / 67.5) if upper < 60 else 3], congestion=0, information=0.1, commuters=100)
    with pytest.warns(wd.DataWarning, match=cause):
        assert size(lots, lower, upper).whole is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lower": [0, 2]}, "lot 2: lower is 2; it must be at most upper"),
        ({"lower": -1}, "lot 1: lower is -1"),
        ({"upper": [1, np.nan]}, "lot 2: upper is NaN"),
        ({"upper": 0}, "lot 1: upper is 0"),
        ({"gap": 0}, "gap is 0"),
        ({"steps": 0}, "steps is 0"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"method": "grid"}, "method is 'grid'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(wd.InputError, match=message):
        size(Lots([1, 2]), **({"lower": 0, "upper": 1} | arguments))
