import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wardrop as wd
from park_and_ride import cases, reference
from wardrop.park_and_ride import Lots, bellevue, equilibria, equilibrium

METHODS = ["newton", "bisection"]


def assert_fixed_point(lots, capacity, result, tolerance=1e-12):
    assert result.converged
    assert result.residual < tolerance
    assert np.abs(reference.choice(lots, capacity, result.flow) - result.flow).max() < tolerance
    assert result.flow.sum() + result.outside == pytest.approx(1, abs=10 * tolerance)


@pytest.mark.parametrize("shift", [-500, -20, 0, 20, 500])
@pytest.mark.parametrize("capacity", [bellevue().upper, bellevue().lower, np.inf, 1e-200])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"congestion": 0},
        {"information": 0},
        {"congestion": 0, "information": 0},
        {"exponent": 0},
        {"exponent": 4},
        {"interaction": 2},
    ],
)
def test_both_methods_find_the_same_fixed_point(shift, capacity, change):
    lots = Lots(bellevue().lots.utility + shift, **change)
    newton, bisection = (equilibrium(lots, capacity, method=method) for method in METHODS)
    assert_fixed_point(lots, capacity, newton)
    assert_fixed_point(lots, capacity, bisection)
    assert newton.flow == pytest.approx(bisection.flow, rel=1e-11, abs=0)
    assert newton.iterations < 25


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("utility", [[500], [-500], [500, -500], [500, 500, 0], [2000, -2000]])
def test_one_lot_may_take_everybody_or_nobody(method, utility):
    lots = Lots(utility)
    assert_fixed_point(
        lots, 0.7, equilibrium(lots, 0.7, method=method), tolerance=4e-12 if 2000 in utility else 1e-12
    )


def test_without_sensitivities_it_is_plain_logit():
    result = equilibrium(Lots(np.log([1, 2, 5]), congestion=0, information=0), 0.1)
    assert result.flow == pytest.approx(np.array([1, 2, 5]) / 9, rel=1e-14)
    assert result.welfare == pytest.approx((2 * np.log(2) + 5 * np.log(5)) / 9, rel=1e-14)


@given(
    st.lists(st.tuples(st.floats(-500, 500), st.floats(-12, 3)), min_size=1, max_size=12),
    st.floats(0, 50),
    st.floats(0, 6),
    st.floats(0, 50),
    st.floats(0, 0.99),
)
def test_any_lots_reach_their_fixed_point(rows, congestion, exponent, information, interaction):
    utility, log_capacity = np.transpose(rows)
    lots = Lots(
        utility, congestion=congestion, exponent=exponent, information=information, interaction=interaction
    )
    assert_fixed_point(lots, 10**log_capacity, equilibrium(lots, 10**log_capacity))


def test_commuters_only_change_the_unit():
    region = bellevue()
    shares = equilibrium(region.lots, region.upper)
    vehicles = equilibrium(region.lots.replace(commuters=7200), 7200 * region.upper)
    assert vehicles.flow == pytest.approx(7200 * shares.flow, rel=1e-13)
    assert vehicles.outside == pytest.approx(7200 * shares.outside, rel=1e-13)
    assert vehicles.welfare == pytest.approx(shares.welfare, rel=1e-13)


@pytest.mark.parametrize(("exponent", "limit"), [(0.5, 1 + 1.25 + 2.5), (2, 2 * 5**0.5 + 2.5)])
def test_interaction_is_refused_exactly_where_uniqueness_is_in_doubt(exponent, limit):
    lots = Lots([4, 3], exponent=exponent, interaction=limit - 1e-3, lot_id=["a", "b"])
    assert_fixed_point(lots, np.array([0.5, 1]), equilibrium(lots, [0.5, 1]))
    with pytest.raises(wd.InputError, match=r"lot b: interaction is .* cannot be shown to be unique"):
        equilibrium(lots.replace(interaction=limit + 1e-3), [0.5, 1])


def test_many_lots_give_the_same_bits_on_any_threads():
    lots, _, upper = cases.region(20_000)
    one, three = (equilibrium(lots, upper, threads=threads) for threads in (1, 3))
    assert_fixed_point(lots, upper, one)
    assert np.array_equal(one.flow, three.flow)


@pytest.mark.parametrize("method", METHODS)
def test_many_plans_are_solved_like_single_ones(method):
    region = bellevue()
    plans = np.random.default_rng(0).uniform(region.lower, 1.2 * region.upper, (1300, 7))
    many = equilibria(region.lots, np.asfortranarray(plans), method=method, threads=2)
    for row in (0, 600, 1299):
        one = equilibrium(region.lots, plans[row], method=method)
        assert np.array_equal(many.flow[row], one.flow)
        assert many.welfare[row] == one.welfare
    assert np.array_equal(many.feasible, (many.flow <= plans).all(axis=1))
    assert 0 < many.feasible.sum() < 1300
    assert many.to_frame().loc[(600, "Eastgate"), "flow"] == many.flow[600, 6]
    assert equilibria(region.lots, plans[:0]).flow.shape == (0, 7)


@pytest.mark.parametrize("solve", [equilibrium, lambda lots, upper, **o: equilibria(lots, [upper], **o)])
@pytest.mark.parametrize("method", METHODS)
def test_out_of_time_is_said(solve, method):
    with pytest.warns(wd.ConvergenceWarning, match="residual"):
        result = solve(bellevue().lots, bellevue().upper, method=method, time_limit=0)
    assert not result.converged
    assert np.isfinite(result.flow).all()


def test_results_are_frozen_and_survive_pickling():
    lots = pickle.loads(pickle.dumps(Lots([1, 2], lot_id=["a", "b"], commuters=10)))
    result = pickle.loads(pickle.dumps(equilibrium(lots, [4, 9])))
    assert result.to_frame().loc["b", "flow"] == equilibrium(lots, [4, 9]).flow[1]
    with pytest.raises(ValueError, match="read-only"):
        result.flow[0] = 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Lots([]), "there are no lots"),
        (lambda: Lots([1, np.nan], lot_id=["a", "b"]), "lot b: utility is NaN"),
        (lambda: Lots([1, 1e300]), r"lot 2: utility is 1e\+300"),
        (lambda: Lots([1], congestion=-1), "congestion is -1"),
        (lambda: Lots([1], information="high"), "information is 'high'"),
        (lambda: Lots([1], commuters=0), "commuters is 0"),
        (lambda: Lots([1, 2], lot_id=[5, 5]), "5 is used twice"),
        (lambda: equilibrium([1, 2], [1, 1]), "it must be of type Lots"),
        (lambda: equilibrium(Lots([1, 2]), [1, 0]), "lot 2: capacity is 0"),
        (lambda: equilibrium(Lots([1, 2]), [1, 1, 1]), "capacity has 3 values"),
        (lambda: equilibrium(Lots([1]), 1, method="secant"), "method is 'secant'"),
        (lambda: equilibria(Lots([1, 2]), [1, 1]), "a row for each plan"),
        (lambda: equilibria(Lots([1, 2]), [[1, 1], [-1, 1]]), "lot 1: in row 1, capacity is -1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(wd.InputError, match=message):
        call()
