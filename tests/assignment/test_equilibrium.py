"""The user equilibrium on small networks: closed forms, and its defining conditions."""

import numpy as np
import pytest

import roads
import wardrop as wd

METHODS = ["newton", "frank-wolfe", "conjugate-frank-wolfe", "biconjugate-frank-wolfe"]
SEARCHES = ["hierarchy", "dijkstra"]


@pytest.mark.parametrize("method", METHODS)
def test_two_linear_links_share_the_trips_as_algebra_says(method):
    network = wd.Network(
        ["a", "a"], ["b", "b"], free_flow_time=[10, 20], capacity=[100, 400], alpha=1, power=1
    )
    result = wd.assign(network, wd.Demand(["a"], ["b"], [1000]), method=method, gap=1e-12)
    # 10 + x / 10 = 20 + (1000 - x) / 20
    np.testing.assert_allclose(result.flow, [400, 600])
    np.testing.assert_allclose(result.cost, [50, 50])
    np.testing.assert_allclose(result.pair_cost, [50])
    assert result.objective == pytest.approx(10 * 400 + 400**2 / 20 + 20 * 600 + 600**2 / 40)
    assert result.total_cost == pytest.approx(50_000)


@pytest.mark.parametrize("power", [0.5, 1, 2, 4, 7, 16.83])
def test_a_congestible_link_fills_until_it_matches_a_constant_one(power):
    network = wd.Network([1, 1], [2, 2], free_flow_time=[10, 13], capacity=50, alpha=[0.15, 0], power=power)
    result = wd.assign(network, wd.Demand([1], [2], [500]), gap=1e-14)
    assert result.flow[0] == pytest.approx(50 * 2 ** (1 / power), rel=1e-10)


def test_tolls_and_distance_count_by_their_weights():
    network = wd.Network(
        [1, 1],
        [2, 2],
        10,
        10,
        alpha=1,
        power=1,
        toll=[50, 0],
        length=[1, 4],
        toll_weight=0.2,
        distance_weight=2,
    )
    # x + 10 + 2 = (100 - x) + 8
    np.testing.assert_allclose(wd.assign(network, wd.Demand([1], [2], [100]), gap=1e-13).flow, [48, 52])


def test_braess_paradox():
    network = wd.Network(
        list("ssaba"),
        list("abttb"),
        free_flow_time=[1e-9, 50, 50, 1e-9, 10],
        capacity=1,
        alpha=[1e10, 0.02, 0.02, 1e10, 0.1],
        power=1,
    )
    demand = wd.Demand(["s"], ["t"], [6])
    with_bridge = wd.assign(network, demand, gap=1e-13)
    without = wd.assign(network.replace(closed=network.link_id == 5), demand, gap=1e-13)
    np.testing.assert_allclose(with_bridge.flow, [4, 2, 2, 4, 2], rtol=1e-8)
    assert (with_bridge.pair_cost[0], without.pair_cost[0]) == pytest.approx((92, 83))


@pytest.mark.parametrize("search", SEARCHES)
def test_no_route_passes_through_a_closed_zone(search):
    network = wd.Network([1, 2, 1], [2, 3, 3], free_flow_time=[1, 1, 9], capacity=1, alpha=0, no_through=[2])
    result = wd.assign(network, wd.Demand([1, 1, 2], [3, 2, 3], [10, 1, 2]), search=search)
    np.testing.assert_array_equal(result.flow, [1, 2, 10])


@pytest.mark.parametrize("search", SEARCHES)
def test_a_zone_of_several_nodes_uses_the_best_and_is_no_shortcut(search):
    zones = {"west": [1], "middle": [2, 3], "east": [4], "edge": [4]}
    network = wd.Network([1, 2, 3], [2, 3, 4], free_flow_time=[1, 5, 2], capacity=1, alpha=0, zones=zones)
    demand = wd.Demand(
        ["west", "middle", "west", "east"], ["middle", "east", "east", "edge"], [1, 10, 100, 7]
    )
    result = wd.assign(network, demand, search=search)
    np.testing.assert_array_equal(result.flow, [101, 100, 110])
    np.testing.assert_array_equal(result.pair_cost, [1, 2, 8, 0])


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("awkward", [False, True])
def test_random_networks_meet_the_defining_conditions(search, awkward):
    for seed in range(150):
        network, demand = roads.random_case(seed, awkward=awkward)
        result = wd.assign(network, demand, gap=1e-12, search=search)
        cost = roads.link_costs(network, result.flow)
        np.testing.assert_allclose(result.cost, cost, rtol=1e-12)
        least = roads.least_costs(network, demand.origin, demand.destination, cost)
        assert result.flow @ cost - demand.trips @ least <= 1.1e-12 * (result.flow @ cost), seed
        assert roads.imbalance(network, demand, result.flow) < 1e-14
        assert result.objective == pytest.approx(roads.beckmann(network, result.flow), rel=1e-11, abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(8))
def test_path_flows_are_loopless_routes_that_add_up(method, seed):
    network, demand = roads.random_case(seed, awkward=True)
    result = wd.assign(network, demand, method=method, gap=1e-3, search="hierarchy")
    paths = result.paths
    np.testing.assert_allclose(roads.flow_of_paths(network, paths), result.flow, atol=1e-9)
    np.testing.assert_allclose(np.bincount(paths.pair, paths.flow), demand.trips)
    for at in range(len(paths)):
        links = paths[at] - 1
        nodes = [paths.origin[at], *network.head[links]]
        assert list(network.tail[links]) == nodes[:-1]
        assert nodes[-1] == paths.destination[at]
        assert len(set(nodes)) == len(nodes)
        assert paths.cost[at] == pytest.approx(result.cost[links].sum())


def test_a_long_ring_is_routed_without_deep_recursion():
    nodes = np.arange(200_000)
    network = wd.Network(nodes, np.roll(nodes, -1), free_flow_time=1, capacity=1, alpha=0)
    result = wd.assign(network, wd.Demand([1, 5, 9], [0, 4, 8], 1), search="hierarchy")
    assert np.diff(result.paths.offsets).tolist() == [199_999] * 3


def test_the_synthetic_city_is_seeded_and_congested():
    network, demand = wd.synthetic_city(18, seed=4)
    np.testing.assert_array_equal(wd.synthetic_city(18, seed=4)[1].trips, demand.trips)
    assert wd.synthetic_city(18, seed=5)[1].total != demand.total
    result = wd.assign(network, demand, gap=1e-10)
    assert roads.gap(network, demand, result.flow) < 1.01e-10
    assert (result.flow > network.capacity).any()
