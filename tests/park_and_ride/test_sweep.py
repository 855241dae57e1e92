import numpy as np
import pytest

import wardrop as wd
from wardrop.park_and_ride import bellevue, size, sweep

REGION = bellevue()


def swept(parameter, values, **options):
    return sweep(
        REGION.lots, REGION.lower, REGION.upper, parameter, values, attributes=REGION.attributes, **options
    )


def test_each_kind_of_parameter_matches_a_direct_solve():
    lots, lower, upper = REGION.lots, REGION.lower, REGION.upper
    reweighted = REGION.attributes.replace(weights={**REGION.attributes.weights, "access_time": -1.2})
    direct = {
        ("congestion", 3): (lots.replace(congestion=3), lower, upper),
        ("utility_shift", -4): (lots.replace(utility=lots.utility - 4), lower, upper),
        ("lower_scale", 2): (lots, 2 * lower, upper),
        ("upper_scale", 2): (lots, lower, 2 * upper),
        ("access_time", -1.2): (lots.replace(utility=reweighted.utility), lower, upper),
    }
    for (parameter, value), problem in direct.items():
        assert swept(parameter, [value]).capacity[0] == pytest.approx(size(*problem).capacity, rel=1e-10)


def test_the_papers_findings():
    by_routes = np.diff(swept("bus_routes", np.linspace(0.5, 2.5, 9)).flow, axis=0)
    assert np.all(by_routes[:, 6] > 0)
    assert np.all(by_routes[:, :6] < 0)
    assert np.all(np.diff(swept("congestion", np.linspace(0, 5, 9)).flow[:, 6]) < 0)
    assert np.all(np.diff(swept("information", np.linspace(1, 5, 9)).utilization[:, 6]) < 0)


def test_infeasible_values_are_listed_apart():
    seen = []
    result = swept("upper_scale", [1, 0.5, 1.2], progress=seen.append)
    assert (result.values.tolist(), result.infeasible.tolist()) == ([1, 1.2], [0.5])
    assert result.to_frame().loc[(1.2, "Eastgate"), "flow"] == result.flow[1, 6]
    assert [now.step for now in seen] == [1, 2, 3]
    with pytest.raises(wd.InfeasibleError, match="every value"):
        swept("upper_scale", [0.5])


def test_out_of_time_is_said():
    with pytest.warns(wd.ConvergenceWarning, match="congestion = 2, 3"):
        assert not swept("congestion", [2, 3], time_limit=0).converged


@pytest.mark.parametrize(
    ("parameter", "values", "message"),
    [
        ("beta", [1], "one of 'congestion'.*'bus_routes'"),
        ("congestion", [1, -1], "at congestion = -1: congestion is -1"),
        ("congestion", [], "values is empty"),
        ("utility_shift", [np.nan], "utility_shift is nan"),
        ("commuters", [100], "needs lots with commuters"),
    ],
)
def test_bad_input_is_named(parameter, values, message):
    with pytest.raises(wd.InputError, match=message):
        swept(parameter, values)
