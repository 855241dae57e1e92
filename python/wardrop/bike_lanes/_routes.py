"""The paths of each pair, given or generated, on just the segments that they use."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wardrop import _core
from wardrop._arrays import Floats, Indices, as_integer
from wardrop._demand import Demand
from wardrop._errors import DataWarning, InputError, naming, require_type, warn
from wardrop._ids import find
from wardrop._network import Network
from wardrop.assignment import Paths, shortest_paths
from wardrop.bike_lanes._streets import Streets

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def between_zones(streets: Streets, demand: Demand) -> tuple[Demand, Any]:
    """The demand without trips within a zone, and which of its entries remain."""
    require_type("streets", streets, Streets)
    require_type("demand", demand, Demand)
    demand._on(streets.network)
    kept = demand._origin_index != demand._destination_index
    if not demand.trips[kept].any():
        raise InputError("the demand has no trips between different zones")
    if within := demand.trips[~kept].sum():
        warn(f"{within:,.8g} trips begin and end in one zone, and are left out", DataWarning)
    return Demand(demand.origin[kept], demand.destination[kept], demand.trips[kept]), kept


def check_paths(streets: Streets, paths: Paths, item: str) -> None:
    """Raises an InputError about the first `item` that is not a way from its origin to its destination."""
    require_type("streets", streets, Streets)
    network = streets.network

    def refuse(path: int, problem: str) -> None:
        with naming(item, lambda at: f"{paths.origin[at]} -> {paths.destination[at]}"):
            raise InputError(problem, item=item, index=path)

    def refuse_at(place: int, problem: str) -> None:
        refuse(int(np.searchsorted(paths.offsets, place, side="right")) - 1, problem)

    for path in np.flatnonzero(np.diff(paths.offsets) == 0).tolist():
        refuse(path, "it has no segments")
    segment = find(streets.segment_id, paths.links)
    for place in np.flatnonzero(segment < 0)[:1]:
        refuse_at(place, f"segment {paths.links[place]} is not among the streets")
    tail, head = network._tail_index[segment], network._head_index[segment]
    inner = np.ones(len(segment), dtype=np.bool_)
    inner[paths.offsets[:-1]] = False
    for place in np.flatnonzero(inner & (tail != np.roll(head, 1)))[:1]:
        names = streets._name(segment[place - 1]), streets._name(segment[place])
        refuse_at(place, "there is a gap between segments {} and {}".format(*names))
    for place in np.flatnonzero(inner & np.isin(tail, find(network.node_id, network.no_through)))[:1]:
        refuse_at(place, f"node {network.node_id[tail[place]]} is closed to through traffic")

    zones = network.zones
    members = zones if isinstance(zones, dict) else {zone: (zone,) for zone in network.zone_id.tolist()}
    nodes = np.fromiter((node for own in members.values() for node in own), dtype=object)
    node_count = np.int64(len(network.node_id))
    zone_of = np.repeat(np.arange(len(members)), [len(own) for own in members.values()])
    known = zone_of * node_count + find(network.node_id, nodes)
    for verb, zone_id, node in (
        ("begins", paths.origin, tail[paths.offsets[:-1]]),
        ("ends", paths.destination, head[paths.offsets[1:] - 1]),
    ):
        for path in np.flatnonzero(
            ~np.isin(find(network.zone_id, zone_id) * node_count + node, known)
        ).tolist():
            refuse(path, f"it {verb} at node {network.node_id[node[path]]}, not in zone {zone_id[path]}")


def driving_paths_of(
    streets: Streets, pairs: Demand, given: Paths | int, threads: int | None = None
) -> Paths:
    if isinstance(given, Paths):
        check_paths(streets, given, "driving path")
        return given
    return shortest_paths(
        streets.network, pairs, as_integer("driving_paths", given, 1, 1000), threads=threads
    )


def cycling_paths_of(streets: Streets, pairs: Demand, given: Paths | None) -> Paths:
    if given is None:
        return shortest_paths(streets.network.replace(free_flow_time=streets.length), pairs)
    require_type("cycling_paths", given, Paths)
    check_paths(streets, given, "cycling path")
    return given


class PathSet:
    """Paths in the order of the pairs that they serve, with their segments as positions."""

    def __init__(self, streets: Streets, pairs: Demand, paths: Paths, mode: str) -> None:
        native = paths._on(streets.network, pairs)
        self.pair, self.first, self.segment = native.pair, native.first, native.link
        self.segment_count = len(streets.length)
        served = np.bincount(self.pair, minlength=len(pairs.trips))
        with naming("pair", pairs._pair_name):
            for index in np.flatnonzero(served == 0).tolist():
                raise InputError(f"it has no {mode} path", item="pair", index=index)
            for index in np.flatnonzero(served > 1).tolist() if mode == "cycling" else ():
                raise InputError(
                    f"it has {served[index]} cycling paths; it must have one", item="pair", index=index
                )
        #: Where each pair's paths begin.
        self.first_of_pair = np.cumsum(served) - served

    @cached_property
    def incidence(self) -> csr_array:
        """A row for each path, and a column for each segment."""
        from scipy.sparse import csr_array

        first = self.first.astype(np.int32) if len(self.segment) < 2**31 else self.first
        parts = np.ones(len(self.segment)), self.segment.copy(), first
        return csr_array(parts, shape=(len(self.pair), self.segment_count))

    def least(self, path_values: Floats) -> Floats:
        """For each pair."""
        return np.minimum.reduceat(path_values, self.first_of_pair)


class UsedStreets:
    """Some segments, as a network of their own: solves then cost nothing for the others."""

    def __init__(self, streets: Streets, *segment_lists: Indices) -> None:
        used = np.zeros(len(streets.length), dtype=np.bool_)
        for segments in segment_lists:
            used[segments] = True
        self.segments = np.flatnonzero(used)
        self.position: Indices = np.cumsum(used, dtype=np.int32) - 1
        self.network = Network(
            streets.tail[used],
            streets.head[used],
            streets.free_flow_time[used],
            capacity=1,
            power=1,
            length=streets.length[used],
            background_flow=streets.background_flow[used],
            link_id=streets.segment_id[used],
            zones=streets.zones,
        )

    def native(self, paths: PathSet) -> _core.assignment.Paths:
        return _core.assignment.Paths(paths.pair, paths.first, self.position[paths.segment], np.empty(0))

    def spread(self, values: Any) -> Any:
        """Values for all segments, with zeros on those not used."""
        everywhere = np.zeros(len(self.position), dtype=values.dtype)
        everywhere[self.segments] = values
        return everywhere
