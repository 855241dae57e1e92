"""Bad input is named, and inputs and results cannot be changed."""

import copy
import pickle

import numpy as np
import pytest

import roads
import wardrop as wd

LINKS = {"tail": ["a", "b"], "head": ["b", "c"], "free_flow_time": 1, "capacity": 10}
NETWORK = wd.Network(**LINKS)
DEMAND = wd.Demand(["a"], ["c"], [5])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"free_flow_time": [1, np.nan]}, r"link 2 \(b -> c\): free_flow_time is NaN; it must be finite"),
        ({"capacity": [-1, 1], "link_id": ["x", "y"]}, r"link x \(a -> b\): capacity is -1"),
        ({"capacity": 0}, "capacity is 0; it must be above zero, unless"),
        ({"toll": -2}, "toll is -2"),
        ({"power": [4, 4, 4]}, "power has 3 values; it must have 2"),
        ({"alpha": [[1, 1]]}, r"alpha has shape \(1, 2\)"),
        ({"alpha": "steep"}, "alpha must be real numbers"),
        ({"alpha": 1j}, "alpha must be real numbers"),
        ({"delay": "conical", "power": 1}, "a conical delay needs it above 1"),
        ({"delay": ["bpr", "akcelik"]}, r"link 2 \(b -> c\): delay is 'akcelik'"),
        ({"tail": ["a", None]}, "tail None is no id"),
        ({"tail": [1, np.nan]}, "tail nan is no id"),
        ({"tail": np.ma.array([1, 2], mask=[False, True])}, "tail None is no id"),
        ({"no_through": [True, True]}, "no_through True is a truth value"),
        ({"tail": [], "head": []}, "the network has no links"),
        ({"link_id": [7, 7]}, "link_id 7 is used twice"),
        ({"closed": [0, 2]}, "closed is 2; it must be true or false"),
        ({"no_through": ["z"]}, "node z is not in the network"),
        ({"toll_weight": np.inf}, "toll_weight is inf"),
        ({"turns": wd.Turns([2], [1])}, "turn from link 2 to link 1: to_link must begin at the node"),
        ({"turns": wd.Turns([1], [9])}, "to_link 9 is not a link of the network"),
        ({"turns": wd.Turns([1, 1], [2, 2])}, "listed twice"),
        ({"turns": wd.Turns([1], [2], -1)}, "penalty is -1"),
        ({"nodes": {"a": (0, 0)}}, "nodes is of type dict"),
    ],
)
def test_a_bad_network_is_named(changes, message):
    with pytest.raises(wd.InputError, match=message):
        wd.Network(**LINKS | changes)


@pytest.mark.parametrize("trips", [np.nan, -1, np.inf])
def test_bad_trips_are_named(trips):
    with pytest.raises(wd.InputError, match="pair b -> c: trips is"):
        wd.Demand(["a", "b"], ["c", "c"], [1, trips])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demand": wd.Demand(["a", "x"], ["c", "y"], 2)}, "pair x -> y: the network has no zone x, y"),
        (
            {"demand": wd.Demand(["a", "c", "b"], ["b", "a", "a"], 2)},
            "pair c -> a: no route .* 2 pairs with 4 trips",
        ),
        ({"demand": DEMAND.scaled(1e300)}, "pair a -> c: trips is 5e"),
        ({"demand": []}, "it must be a Demand, or one or more UserClass"),
        ({"demand": [wd.UserClass(DEMAND, "x")] * 2}, "two classes are named 'x'"),
        (
            {"demand": [wd.UserClass(DEMAND), wd.UserClass(DEMAND, "vans", allowed=[1, 0])]},
            "class 'vans': pair a -> c",
        ),
        ({"demand": wd.UserClass(DEMAND, allowed=[1, 1, 1])}, "allowed has 3 values"),
        ({"network": NETWORK.replace(capacity=1e-9, power=90)}, r"link 1 \(a -> b\): its time .* too large"),
        ({"network": None}, "network is of type NoneType"),
        ({"modes": wd.ModeChoice({"bus": np.nan}, 1)}, "pair a -> c: a mode's utility is NaN"),
        ({"modes": wd.ModeChoice({"bus": [1, 2]}, 1)}, "the utility of bus has 2 values"),
        ({"modes": wd.ModeChoice({"bus": 0}, -0.1)}, "cost_sensitivity is -0.1"),
        ({"method": "msa"}, "method is 'msa'; it must be one of 'newton'"),
        ({"gap": np.nan}, "gap is NaN"),
        ({"threads": 0}, "threads is 0"),
        ({"time_limit": -1}, "time_limit is -1"),
        ({"max_iterations": 2.5}, "max_iterations is 2.5"),
        ({"progress": True}, "progress is True"),
        ({"warm_start": DEMAND}, "warm_start is of type Demand"),
    ],
)
def test_a_bad_solve_is_named(arguments, message):
    with pytest.raises(wd.InputError, match=message):
        wd.assign(**{"network": NETWORK, "demand": DEMAND} | arguments)


@pytest.mark.parametrize("name", ["value_of_time", "toll_weight", "distance_weight", "car_equivalents"])
def test_a_class_is_validated_when_built(name):
    with pytest.raises(wd.InputError, match=f"{name} is -1"):
        wd.UserClass(DEMAND, **{name: -1})


@pytest.mark.parametrize("method", ["newton", "frank-wolfe"])
def test_unreachable_and_intrazonal_trips_are_reported_and_not_loaded(method):
    demand = wd.Demand(["a", "c", "b", "c"], ["c", "a", "b", "b"], [5, 7, 11, 0])
    with pytest.warns(wd.DataWarning, match="7 trips have no route and were left out: c -> a"):
        result = wd.assign(NETWORK, demand, unreachable="skip", method=method)
    np.testing.assert_array_equal(result.flow, [5, 5])
    assert (result.unreachable_trips, result.intrazonal_trips) == (7, 11)
    assert result.unreachable.to_frame().to_numpy().tolist() == [["c", "a", 7]]
    assert result.pair_cost[1:].tolist() == [np.inf, 0, np.inf]


@pytest.mark.parametrize("method", ["newton", "biconjugate-frank-wolfe"])
@pytest.mark.parametrize("demand", [wd.Demand([], [], []), DEMAND.scaled(0), wd.Demand(["a"], ["a"], [3])])
def test_nothing_to_load_is_an_equilibrium(demand, method):
    result = wd.assign(NETWORK, demand, method=method, search="hierarchy")
    assert (result.converged, result.gap, result.objective, result.flow.tolist()) == (True, 0, 0, [0, 0])
    assert len(result.paths) == 0


def test_extreme_numbers_give_a_finite_result_or_a_clear_error(recwarn):
    random = np.random.default_rng(0)
    solved = 0
    for seed in range(300):
        network, demand = roads.random_case(seed, nodes=6, extra_links=9, pairs=6, awkward=True)
        name = random.choice(["free_flow_time", "capacity", "alpha", "power", "toll", "background_flow"])
        extreme = random.choice([0, 5e-324, 1e-300, 1e-30, 1e30, 1e110, 1e300, np.inf])
        method = random.choice(["newton", "biconjugate-frank-wolfe"])
        try:
            network = network.replace(
                toll_weight=1, **{name: np.where(random.random(15) < 0.3, extreme, getattr(network, name))}
            )
            result = wd.assign(
                network,
                demand.scaled(random.choice([1e-300, 1, 1, 1e30])),
                method=str(method),
                optimum=str(random.choice(["user", "system"])),
                modes=random.choice([None, wd.ModeChoice({"bus": -2}, 0.1)]),
                search="hierarchy",
                max_iterations=30,
            )
        except wd.InputError:
            continue
        solved += 1
        numbers = [
            result.flow,
            result.cost,
            result.marginal_toll,
            result.pair_cost,
            [result.gap, result.objective, result.mode_residual],
        ]
        assert np.isfinite(np.concatenate(numbers)).all(), (seed, name, extreme)
    assert solved > 150


def test_ids_of_any_kind_and_size_meet():
    network = wd.Network(
        [2**70, (1, 2), "5414342274.0"], [(1, 2), 5414342274, "007"], 1, 1, link_id=[("x", 0), "y", 3]
    )
    result = wd.assign(network, wd.Demand([2**70], ["007"], [1]))
    assert result.to_frame()["flow"].to_dict() == {("x", 0): 1, "y": 1, 3: 1}


def test_inputs_are_copied_and_immutable():
    capacity = np.array([10.0, 0, 20])[::2]
    network = wd.Network(**LINKS | {"capacity": capacity})
    capacity[:] = 1
    assert network.capacity.tolist() == [10, 20]
    assert network.replace(capacity=5).capacity.tolist() == [5, 5]
    with pytest.raises(ValueError, match="read-only"):
        network.capacity[0] = 1
    with pytest.raises(AttributeError, match="immutable"):
        network.toll_weight = 1


@pytest.mark.parametrize(
    "clone", [lambda result: result, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))]
)
def test_results_are_frozen_and_survive_copying(clone):
    network, demand = roads.random_case(0)
    original = wd.assign(network, demand, modes=wd.ModeChoice({"bus": -2}, 0.1))
    result = clone(original)
    np.testing.assert_allclose(result.paths.flow, original.paths.flow)
    np.testing.assert_allclose(result.skims().cost, original.skims().cost)
    assert repr(result).startswith("Assignment(converged=True, gap=")
    for array in (
        result.flow,
        result.cost,
        result.history.gap,
        result.pair_cost,
        result.mode_trips["bus"],
        result.paths.links,
    ):
        assert not array.flags.writeable
    with pytest.raises(AttributeError):
        result.gap = 0
