"""Synthetic inputs."""

from dataclasses import dataclass

import numpy as np

import wardrop as wd
from wardrop import bike_lanes as bl

#: Table B.8's nodes (and pairs) and segments; then Table B.9's errors of demand, slopes and coefficients.
EXPERIMENTS = {
    "O-250": (250, 201, (0.0450, 0.0263, 0.2211)),
    "O-500": (500, 483, (0.0351, 0.0189, 0.1043)),
    "O-750": (750, 1107, (0.0319, 0.0153, 0.0799)),
    "O-1000": (1000, 1630, (0.0262, 0.0130, 0.0663)),
    "OD-1000": (1000, 2235, (0.0, 0.0057, 0.0440)),
}
BOUNDS = bl.Congestion(0, 0, 0, 0), bl.Congestion(1e-4, 1e-4, 1e-4, 1e-4)


@dataclass
class Trial:
    streets: bl.Streets
    demand: wd.Demand
    paths: wd.Paths
    truth: bl.Congestion
    counts: bl.Counts
    totals: bl.OriginTotals | None

    def estimate(self, **options):
        demand = self.demand if self.totals is None else self.demand.replace(trips=1)
        options = {"driving_paths": self.paths, "origin_totals": self.totals, "bounds": BOUNDS, **options}
        return bl.estimate_congestion(self.streets, demand, self.counts, **options)

    def errors(self, estimate):
        """Eq. B.19: of the demand, the slopes and the coefficients."""
        both = estimate.congestion, self.truth
        compared = (
            (estimate.demand.trips, self.demand.trips),
            [self.streets.slope(own) for own in both],
            [vector(own) for own in both],
        )
        return np.array([np.linalg.norm(ours - true) / np.linalg.norm(true) for ours, true in compared])


def vector(coefficients):
    return np.array(list(coefficients.to_dict().values()))


def origin_totals(demand):
    origins, at = np.unique(demand.origin, return_inverse=True)
    return bl.OriginTotals(origins, np.bincount(at, demand.trips))


def three_shortest(one, other, length, demand):
    """Along two-way roads. A link's id is its road's position, plus their number for the way back."""
    ids = np.arange(2 * len(length))
    two_way = wd.Network(np.r_[one, other], np.r_[other, one], np.tile(length, 2), 1, link_id=ids)
    return wd.shortest_paths(two_way, demand, 3)


def undirected(one, other, length, width, demand):
    """Streets and the three shortest paths. Connectors let a road's two directions share one segment."""
    count, found = len(length), three_shortest(one, other, length, demand)
    entry, exit_ = -1 - np.arange(count), -1 - count - np.arange(count)
    length = np.r_[length, np.zeros(4 * count)]
    streets = bl.Streets(
        np.r_[entry, one, other, exit_, exit_],
        np.r_[exit_, entry, entry, other, one],
        length,
        np.tile(width, 5),
        0.4 * length,
        eligible=False,
        segment_id=np.arange(5 * count),
    )
    segments = np.column_stack([count + found.links, found.links % count, 3 * count + found.links])
    return streets, wd.Paths(found.origin, found.destination, segments.ravel(), 3 * found.offsets)


def random_roads(node_count, road_count, random):
    """The ends of a random tree's roads, and of further random ones."""
    roads = {(int(random.integers(node)), node) for node in range(1, node_count)}
    while len(roads) < road_count:
        roads.add(tuple(sorted(random.choice(node_count, 2, replace=False).tolist())))
    return np.transpose(sorted(roads))


def random_trial(experiment, seed, dense=False):
    """Appendix B.5, whose edge probability and whose segment counts in Table B.8 do not agree.

    By default the counts hold, with fewer nodes where they cannot join all. With `dense` the probability
    holds, and the roads that no path uses are left out.
    """
    pair_count, road_count, _ = EXPERIMENTS[experiment]
    random = np.random.default_rng(seed)
    node_count = pair_count if dense else min(pair_count, int(road_count / 1.25))
    if dense:
        ends = np.array(np.nonzero(np.triu(random.random((node_count, node_count)) < 0.1, 1)))
    else:
        ends = random_roads(node_count, road_count, random)
    road_count = ends.shape[1]
    origin, step = np.divmod(random.choice(node_count * (node_count - 1), pair_count, False), node_count - 1)
    demand = wd.Demand(origin, (origin + 1 + step) % node_count, random.uniform(1, 101, pair_count))
    length, width = random.uniform(0, 100, road_count), random.choice([3, 3.3, 3.6], road_count)
    if dense:
        used = np.unique(three_shortest(*ends, length, demand).links % road_count)
        ends, length, width, road_count = ends[:, used], length[used], width[used], len(used)
    streets, paths = undirected(*ends, length, width, demand)

    truth = bl.Congestion(*random.uniform(0, 1e-4, 4))
    alpha = streets.slope(truth) / np.where(streets.length > 0, streets.free_flow_time, 1)
    flow = wd.assign(streets.network.replace(alpha=alpha), demand, paths=paths, gap=1e-12).flow[:road_count]
    counts = bl.Counts(np.arange(road_count), np.maximum(flow + random.normal(size=road_count), 0))
    totals = None
    if not experiment.startswith("OD"):
        exact = origin_totals(demand)
        totals = exact.replace(trips=np.maximum(exact.trips + random.normal(size=len(exact.trips)), 0.1))
    return Trial(streets, demand, paths, truth, counts, totals)


def small_city(seed, pairs=6):
    """A few pairs on a congested grid of 4 by 4 corners, whose lengths have no ties."""
    random = np.random.default_rng(seed)
    corner = np.arange(16).reshape(4, 4)
    one, other = (
        np.r_[corner[:, :-1].ravel(), corner[:-1].ravel()],
        np.r_[corner[:, 1:].ravel(), corner[1:].ravel()],
    )
    length = random.uniform(300, 900, 48)
    streets = bl.Streets(
        np.r_[one, other],
        np.r_[other, one],
        length,
        random.choice([3, 6.5, 7.2, 9, 12], 48, p=[0.05, 0.2, 0.25, 0.25, 0.25]),
        length / random.uniform(400, 700, 48),
        background_flow=random.uniform(0, 100, 48),
    )
    streets = streets.replace(has_lane=(random.random(48) < 0.15) & (streets.width > 7))
    origin, step = np.divmod(random.choice(16 * 15, pairs, replace=False), 15)
    return bl.City(streets, wd.Demand(origin, (origin + 1 + step) % 16, random.uniform(300, 1500, pairs)))


def berlin(data):
    """Berlin-Center's thousand largest pairs. Widths, speeds, other traffic and other modes are assumed."""
    network = wd.read_network(data / "tntp/Berlin-Center/berlin-center_net.tntp")
    trips = wd.read_demand(data / "tntp/Berlin-Center/berlin-center_trips.tntp")
    largest = np.argsort(-trips.trips * (trips.origin != trips.destination), kind="stable")[:1000]
    width = 3.5 + 3.3 * np.clip(np.round(network.capacity / 900), 1, 4)
    streets = bl.Streets.from_network(network, width, free_flow_time=network.length / 600)
    return bl.City(
        streets, wd.Demand(trips.origin[largest], trips.destination[largest], 1.5 * trips.trips[largest])
    )
