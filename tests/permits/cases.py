"""Synthetic cities for tests and benchmarks."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

import wardrop as wd
from wardrop import permits


def random_city(seed, side=4):
    """A two-way grid with tolls, lots of all kinds, and groups that differ in every respect."""
    random = np.random.default_rng(seed)
    nodes = np.arange(side * side).reshape(side, side)
    one = np.concatenate([nodes[:, :-1].ravel(), nodes[:-1].ravel()])
    other = np.concatenate([nodes[:, 1:].ravel(), nodes[1:].ravel()])
    count = 2 * len(one)
    roads = wd.Network(
        np.append(one, other),
        np.append(other, one),
        random.uniform(4, 8, count),
        random.uniform(40, 300, count),
        power=random.choice([1, 2.5, 4], count),
        toll=random.choice([0, 0, 1.5], count),
        background_flow=random.choice([0, 30], count),
    )
    *lot_id, first, second = random.choice(nodes.size, 9, replace=False).tolist()
    lots = permits.Lots(
        lot_id,
        ["reserved"] * 3 + ["street", "street", "garage", "public"],
        [*random.integers(20, 200, 6), np.inf],
        fee=[0, 0, 1, *random.uniform(0, 10, 4)],
        search_time=random.uniform(0.5, 4, 7),
        search_growth=random.uniform(0, 5, 7),
        search_power=random.choice([0.7, 1, 4], 7),
    )
    walks = permits.Links(
        lot_id * 2 + ["station"] * 2,
        ["mill"] * 7 + ["shop"] * 7 + ["mill", "shop"],
        np.append(random.uniform(2, 12, (2, 7)) + 35 * (lots.spaces == np.inf), [5, 9]),
    )
    transit = permits.Links(
        [first, second, first], ["station", "station", second], random.uniform(15, 50, 3), fare=[2, 3, 1]
    )
    people, internal = random.integers(20, 200, 10), np.arange(10) < 7
    groups = permits.Groups(
        random.choice([first, second], 10),
        random.choice(["mill", "shop"], 10),
        people,
        random.choice([20, 30, 60], 10),
        car=np.arange(10) >= 2,
        internal=internal,
        permits=np.floor(people * internal * random.uniform(0, 1.2) * random.uniform(0.2, 0.8, 10)),
        may_ride=np.arange(10) % 5 < 3,
        mode_sensitivity=random.choice([0.1, 0.5], 10),
        route_sensitivity=random.choice([0.5, 1], 10),
        cruising_sensitivity=random.choice([1, 1.5], 10),
    )
    return permits.City(roads, lots, groups, walks=walks, transit=transit)


def anaheim(data, share):
    """The `share` of Anaheim's links nearest its middle, their trips, and that share of 100 made-up lots."""
    whole = wd.read_network(data / "tntp/Anaheim/Anaheim_net.tntp")
    demand = wd.read_demand(data / "tntp/Anaheim/Anaheim_trips.tntp")
    count = whole.node_id.max() + 1
    apart = shortest_path(csr_array((whole.free_flow_time, (whole.tail, whole.head)), (count, count)))
    there_and_back = apart + apart.T
    middle = whole.zone_id[there_and_back[np.ix_(whole.zone_id, whole.zone_id)].sum(axis=0).argmin()]
    reach = np.maximum(there_and_back[middle, whole.tail], there_and_back[middle, whole.head])
    kept = np.sort(np.argsort(reach, kind="stable")[: round(share * len(reach))])
    tail, head = whole.tail[kept], whole.head[kept]
    zones = np.intersect1d(whole.zone_id, np.intersect1d(tail, head))
    among = np.isin(demand.origin, zones) & np.isin(demand.destination, zones) & (demand.trips > 0)
    origin, destination, trips = demand.origin[among], demand.destination[among], demand.trips[among]

    # Each zone gets a reserved lot and some public ones beside its entrance. The last lot is for overflow.
    owner = np.resize(zones, round(100 * share) - 1)
    gate = [tail[head == zone][0] for zone in owner]
    reserved = np.arange(len(owner)) < len(zones)
    arrivals = np.bincount(destination, trips, count)[owner]
    spaces = np.ceil(arrivals * np.where(reserved, 0.45, 0.25 / np.maximum(np.bincount(owner)[owner] - 1, 1)))
    lot_id = 1000 + np.arange(len(owner) + 1)
    gates = np.append(gate, gate[0])
    added = np.full(2 * len(lot_id), 1.0)
    roads = wd.Network(
        np.concatenate([tail, gates, lot_id]),
        np.concatenate([head, lot_id, gates]),
        np.append(whole.free_flow_time[kept], added),
        np.append(whole.capacity[kept], added * np.inf),
        no_through=zones,
    )
    lots = permits.Lots(
        lot_id,
        np.where(np.append(reserved, False), "reserved", "public"),
        np.append(spaces, np.inf),
        fee=np.append(~reserved, True) * 5,
        search_time=2,
    )
    walks = [(lot_id[-1], zone, 45) for zone in zones]
    for lot, zone in zip(lot_id, owner, strict=False):
        nearest = zones[np.argsort(there_and_back[zone, zones], kind="stable")[:3]]
        walks += [(lot, near, 3 + there_and_back[zone, near]) for near in nearest]
    transit = permits.Links(origin, destination, 20 + 2 * apart[origin, destination], fare=2)
    kind = np.repeat([0, 1, 2], len(trips))
    people = np.tile(trips, 3) * np.array([0.15, 0.45, 0.4])[kind]
    groups = permits.Groups(
        np.tile(origin, 3),
        np.tile(destination, 3),
        people,
        np.array([15, 20, 30])[kind],
        car=kind > 0,
        internal=kind < 2,
        permits=np.floor(0.6 * people) * (kind < 2),
        mode_sensitivity=0.3,
        cruising_sensitivity=np.array([10, 10, 20 / 3])[kind],
    )
    return permits.City(roads, lots, groups, walks=permits.Links(*zip(*walks, strict=True)), transit=transit)
