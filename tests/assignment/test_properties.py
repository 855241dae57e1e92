"""What holds for every method on random input: its conditions, in any order, labels and units."""

import numpy as np
import pytest

import roads
import wardrop as wd

METHODS = ["newton", "frank-wolfe", "conjugate-frank-wolfe", "biconjugate-frank-wolfe"]
COLUMNS = ("free_flow_time", "capacity", "alpha", "power", "length", "toll", "link_id")


def shuffled(network, demand, seed):
    """The same problem with other names and in another order, and the order of its links and its pairs."""
    random = np.random.default_rng(seed)
    links, pairs = random.permutation(len(network.tail)), random.permutation(len(demand.trips))
    names = np.vectorize("node {}".format)
    columns = {name: getattr(network, name)[links] for name in COLUMNS}
    return (
        wd.Network(names(network.tail[links]), names(network.head[links]), **columns),
        wd.Demand(names(demand.origin[pairs]), names(demand.destination[pairs]), demand.trips[pairs]),
        links,
        pairs,
    )


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("awkward", [False, True])
def test_frank_wolfe_reports_its_true_gap_and_bounds_the_objective(method, awkward):
    for seed in range(15):
        network, demand = roads.random_case(seed, awkward=awkward)
        result = wd.assign(network, demand, method=method, gap=1e-3)
        assert roads.gap(network, demand, result.flow) == pytest.approx(result.gap, abs=1e-12), seed
        assert roads.imbalance(network, demand, result.flow) < 1e-13
        excess = roads.beckmann(network, result.flow) - wd.assign(network, demand, gap=1e-13).objective
        assert -1e-12 <= excess / result.total_cost <= result.gap + 1e-12


@pytest.mark.parametrize(
    "options", [{}, {"optimum": "system"}, {"modes": wd.ModeChoice({"bus": -2}, 0.1)}], ids=str
)
def test_order_and_labels_change_no_equilibrium_and_no_derivative(options):
    for seed in range(10):
        network, demand = roads.random_case(seed)
        *other, links, pairs = shuffled(network, demand, seed)
        plain, moved = (wd.assign(*problem, gap=1e-14, **options) for problem in ((network, demand), other))
        np.testing.assert_allclose(moved.flow, plain.flow[links], atol=1e-6)
        np.testing.assert_allclose(moved.pair_cost, plain.pair_cost[pairs], rtol=1e-8)
        plain, moved = (wd.Derivatives(each).gradient(flow=each.network.length) for each in (plain, moved))
        np.testing.assert_allclose(moved.capacity, plain.capacity[links], atol=1e-5)


def test_order_and_labels_change_no_shortest_path():
    for seed in range(10):
        network, demand = roads.random_case(seed)
        plain, moved = (
            sorted(wd.shortest_paths(*problem, 4).to_frame()["links"])
            for problem in ((network, demand), shuffled(network, demand, seed)[:2])
        )
        assert moved == plain


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [2.0**-40, 2.0**40])
def test_a_change_of_units_scales_the_result(method, factor):
    for seed in range(5):
        network, demand = roads.random_case(seed)
        scaled = network.replace(
            free_flow_time=network.free_flow_time / factor, capacity=network.capacity * factor
        )
        gap = 1e-12 if method == "newton" else 1e-3
        plain = wd.assign(network, demand, method=method, gap=gap)
        result = wd.assign(scaled, demand.scaled(factor), method=method, gap=gap)
        np.testing.assert_array_equal(result.flow, plain.flow * factor)
        np.testing.assert_array_equal(result.skims().time, plain.skims().time / factor)


def test_a_change_of_units_scales_mode_choice_and_its_derivatives():
    def solve(seed, minutes, people):
        network, demand = roads.random_case(seed)
        network = network.replace(
            free_flow_time=network.free_flow_time * minutes, capacity=network.capacity * people
        )
        modes = wd.ModeChoice({"bus": -2}, 0.1 / minutes)
        result = wd.assign(network, demand.scaled(people), modes=modes, gap=1e-13)
        gradient = wd.Derivatives(result).gradient(mode_trips={"bus": 1})
        return np.concatenate([result.mode_trips["bus"] / people, gradient.free_flow_time * minutes / people])

    for seed in range(10):
        np.testing.assert_allclose(solve(seed, 60, 1e-3), solve(seed, 1, 1), rtol=1e-6, atol=1e-6)


def test_any_number_of_threads_gives_the_same_paths_skims_and_derivatives():
    network, demand = wd.synthetic_city(18)
    result = wd.assign(network, demand, modes=wd.ModeChoice({"bus": -1}, 0.2))
    one, three = (
        (
            wd.shortest_paths(network, demand, 3, threads=threads).links,
            result.skims(threads=threads).time,
            wd.Derivatives(result, threads=threads).gradient(flow=network.length).capacity,
        )
        for threads in (1, 3)
    )
    np.testing.assert_equal(three, one)
