"""Turns, given paths, k shortest paths, skims and select-link analysis."""

from itertools import pairwise

import numpy as np
import pytest

import roads
import wardrop as wd


def with_turns(seed):
    """A random case in which some turns are banned and some take time. The ring stays open."""
    network, demand = roads.random_case(seed)
    random = np.random.default_rng(seed)
    into, out = np.nonzero(np.equal.outer(network.head, network.tail))
    listed = (random.random(len(into)) < 0.4) & (out >= 12)
    penalty = random.choice([0, 2, 5, np.inf], listed.sum())
    return network.replace(turns=wd.Turns(into[listed] + 1, out[listed] + 1, penalty)), demand


def least_with_turns(network, demand, cost):
    """Floyd-Warshall from link to link."""
    step = np.where(np.equal.outer(network.head, network.tail), cost, np.inf)
    step[network.turns.from_link - 1, network.turns.to_link - 1] += network.turns.penalty
    np.fill_diagonal(step, 0)
    for via in range(len(cost)):
        step = np.minimum(step, step[:, [via]] + step[via])
    whole = cost[:, None] + step
    pairs = zip(demand.origin, demand.destination, strict=True)
    return np.array([whole[network.tail == origin][:, network.head == end].min() for origin, end in pairs])


@pytest.mark.parametrize("search", ["hierarchy", "dijkstra"])
@pytest.mark.parametrize("seed", range(12))
def test_turn_penalties_and_bans(seed, search):
    network, demand = with_turns(seed)
    result = wd.assign(network, demand, gap=1e-12, search=search)
    turns = network.turns
    listed = list(zip(turns.from_link.tolist(), turns.to_link.tolist(), strict=True))
    turn_flow = dict.fromkeys(listed, 0.0)
    for links, flow in zip(result.paths, result.paths.flow, strict=True):
        for turn in turn_flow.keys() & pairwise(links.tolist()):
            turn_flow[turn] += flow
    np.testing.assert_allclose(result.turn_flow, list(turn_flow.values()), atol=1e-9)

    cost = roads.link_costs(network, result.flow)
    paid = result.flow @ cost + roads.total(result.turn_flow, turns.penalty)
    assert result.total_cost == pytest.approx(paid)
    assert demand.trips @ least_with_turns(network, demand, cost) == pytest.approx(paid, rel=2e-12)


def test_a_banned_turn_sends_drivers_round_the_block():
    network = wd.Network(
        list("sxxab"),
        list("xtabx"),
        1,
        1,
        alpha=0,
        link_id=["in", "left", "on", "round", "back"],
        turns=wd.Turns(["in"], ["left"]),
    )
    result = wd.assign(network, wd.Demand(["s", "s"], ["t", "x"], [1, 1]))
    assert [list(links) for links in result.paths] == [["in", "on", "round", "back", "left"], ["in"]]


@pytest.mark.parametrize("awkward", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_k_shortest_paths_are_the_first_of_all_loopless_ones(seed, awkward):
    network, demand = roads.random_case(seed, nodes=8, extra_links=14, pairs=6, awkward=awkward)
    network = network.replace(no_through=network.tail[:1], toll_weight=0.7)
    frame = wd.shortest_paths(network, demand, 7).to_frame()
    cost = roads.link_costs(network, 0)
    for ends in set(zip(demand.origin, demand.destination, strict=True)):
        every = {tuple(route): cost[route].sum() for route in roads.simple_paths(network, *ends)}
        own = frame[(frame["origin"] == ends[0]) & (frame["destination"] == ends[1])]
        found = [tuple(link - 1 for link in links) for links in own["links"]]
        assert len(set(found)) == len(found)
        np.testing.assert_allclose([every[route] for route in found], sorted(every.values())[:7], atol=1e-12)


def test_shortest_paths_keep_to_turns_and_to_a_class_s_links():
    network, demand = with_turns(1)
    allowed = np.arange(len(network.tail)) % 7 != 6
    allowed[:12] = True
    trucks = wd.UserClass(demand, allowed=allowed)
    only = trucks.replace(paths=wd.shortest_paths(network, trucks))
    cost = np.where(allowed, network.free_flow_time, np.inf)
    result = wd.assign(network.replace(alpha=0), only)
    np.testing.assert_allclose(result.pair_cost, least_with_turns(network, demand, cost))


@pytest.mark.parametrize(
    ("method", "gap"), [("newton", 1e-12), ("frank-wolfe", 1e-4), ("biconjugate-frank-wolfe", 1e-6)]
)
@pytest.mark.parametrize("seed", range(4))
def test_given_paths_are_the_only_ones_and_are_in_equilibrium(method, gap, seed):
    network, demand = roads.random_case(seed)
    given = wd.shortest_paths(network, demand, 3)
    result = wd.assign(network, demand, paths=given, method=method, gap=gap)
    paths = result.paths
    assert set(paths.to_frame()["links"]) == set(given.to_frame()["links"])
    np.testing.assert_allclose(roads.flow_of_paths(network, paths), result.flow, atol=1e-9)

    cost = roads.link_costs(network, result.flow)
    own = np.array([cost[links - 1].sum() for links in paths])
    cheapest = np.array([own[paths.pair == row].min() for row in range(len(demand.trips))])
    assert 1 - demand.trips @ cheapest / (paths.flow @ own) == pytest.approx(result.gap, abs=1e-13)


def test_all_loopless_paths_give_the_unrestricted_equilibrium_with_modes():
    network, demand = roads.random_case(0, nodes=6, extra_links=9, pairs=5)
    modes = wd.ModeChoice({"bike": -2}, 0.2)
    free = wd.assign(network, demand, modes=modes, gap=1e-13)
    given = wd.assign(
        network, demand, modes=modes, paths=wd.shortest_paths(network, demand, 10_000), gap=1e-13
    )
    np.testing.assert_allclose(given.flow, free.flow, atol=1e-6)


@pytest.mark.parametrize(
    ("links", "changes", "message"),
    [
        ([1, 3], {}, "the link in place 2 does not begin where the one before it ends"),
        ([2, 3], {}, "it does not begin at its origin"),
        ([1, 2], {}, "it does not end at its destination"),
        ([], {}, "it does not end at its destination"),
        ([1, 9], {}, "link 9 is not in the network"),
        ([1, 2, 3], {"closed": [0, 1, 0, 0]}, "the link in place 2 is closed"),
        ([1, 2, 3], {"no_through": ["c"]}, "the link in place 3 begins at a node that is closed to through"),
        ([1, 2, 3], {"turns": wd.Turns([1], [2])}, "the turn into the link in place 2 is banned"),
    ],
)
def test_a_path_that_is_no_route_is_named(links, changes, message):
    network = wd.Network(list("abca"), list("bcdd"), 1, 1, **changes)
    paths = wd.Paths(["a", "a", "a"], ["b", "d", "d"], [[1], [4], links])
    with pytest.raises(wd.InputError, match=rf"path at index 2 \(a -> d\): {message}"):
        wd.assign(network, wd.Demand(["a"], ["d"], [1]), paths=paths)


def test_trips_without_a_given_path_are_unreachable():
    network = wd.Network([1, 2], [2, 3], 1, 1)
    with pytest.raises(wd.InputError, match="pair 1 -> 3: no path is given for its 5 trips"):
        wd.assign(network, wd.Demand([1, 1], [2, 3], [1, 5]), paths=wd.Paths([1], [2], [[1]]))


@pytest.mark.parametrize("search", ["hierarchy", "dijkstra"])
def test_skims_add_up_along_the_cheapest_routes(search):
    network, demand = roads.random_case(4)
    network = network.replace(toll_weight=0.5, distance_weight=0.25, no_through=network.tail[:2])
    with pytest.warns(wd.DataWarning):
        result = wd.assign(network, demand, gap=1e-12, unreachable="skip", search=search)
    skims = result.skims(zones=network.node_id[::-1])
    origin, destination = (grid.ravel() for grid in np.meshgrid(skims.zone_id, skims.zone_id, indexing="ij"))
    np.testing.assert_allclose(
        skims.cost.ravel(), roads.least_costs(network, origin, destination, result.cost)
    )
    assert np.isinf(skims.cost).any()

    frame = skims.to_frame()
    for ends in zip(origin[::5], destination[::5], strict=True):
        totals = [
            [column[route].sum() for column in (result.cost, result.time, network.length, network.toll)]
            for route in roads.simple_paths(network, *ends)
        ]
        assert np.isclose(totals or [[np.inf] * 4], frame.loc[ends].to_numpy()).all(axis=1).any()


def test_every_zone_has_its_row_of_skims_and_every_class_its_routes():
    network = wd.Network([1, 1], [2, 2], [1, 5], 1, alpha=0, toll=[8, 0], zones=[2, 1, 7])
    demand = wd.Demand([1], [2], [1])
    result = wd.assign(
        network,
        [wd.UserClass(demand, "hurried", value_of_time=4), wd.UserClass(demand, "thrifty", value_of_time=1)],
    )
    skims = result.skims("hurried")
    assert skims.zone_id.tolist() == [2, 1, 7]
    np.testing.assert_array_equal(skims.cost, [[0, np.inf, np.inf], [3, 0, np.inf], [np.inf, np.inf, 0]])
    assert (skims.toll[1, 0], result.skims("thrifty").toll[1, 0]) == (8, 0)
    with pytest.raises(wd.InputError, match="several classes; choose one of 'hurried', 'thrifty'"):
        result.skims()


def test_select_link_totals_equal_the_link_flows():
    network, demand = roads.random_case(6)
    result = wd.assign(network, [wd.UserClass(demand), wd.UserClass(demand, "trucks", car_equivalents=2)])
    for at, link in enumerate(network.link_id):
        selected = result.select_link(link)
        assert selected.flow[at] == pytest.approx(result.flow[at])
        assert (selected.flow <= result.flow + 1e-9).all()
        trucks = result.select_link([link], user_class="trucks")
        assert trucks.demand.total == pytest.approx(result.classes["trucks"].flow[at])


@pytest.mark.parametrize(("match", "test"), [("any", np.any), ("all", np.all)])
def test_select_link_follows_the_paths(match, test):
    network, demand = roads.random_case(6)
    result = wd.assign(network, demand)
    links = max(result.paths, key=len)[[0, -1]]
    passes = np.array([test(np.isin(links, own)) for own in result.paths])
    selected = result.select_link(links, match=match)
    np.testing.assert_allclose(
        selected.to_frame()["flow"], roads.flow_of_paths(network, result.paths, passes), atol=1e-9
    )
    assert roads.imbalance(network, selected.demand, selected.flow) < 1e-13
