"""What can be read from a solution's paths: the paths themselves, skims and select-link analysis."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wardrop import _core
from wardrop._arrays import Floats, Indices, as_choice
from wardrop._control import make_control
from wardrop._demand import Demand
from wardrop._frozen import Result
from wardrop._ids import Ids, as_ids, as_unique_ids, find, positions
from wardrop._network import Network
from wardrop.assignment._paths import Offsets, as_tuples, links_of, offsets_of
from wardrop.assignment._solution import Solution

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class PathFlows(Result):
    """Paths with their flows in vehicles, one entry a path. `paths[i]` gives the link ids of one.

    They are one of the many sets of path flows that add up to the same link flows.
    """

    user_class: NDArray[np.str_]
    #: The position, in its class's demand, of the entry that the path serves.
    pair: Indices
    origin: Ids
    destination: Ids
    flow: Floats
    cost: Floats
    #: Path i runs along `links[offsets[i]:offsets[i + 1]]`.
    links: Ids
    offsets: Offsets

    def __len__(self) -> int:
        return len(self.flow)

    def __getitem__(self, path: int) -> Ids:
        return links_of(self.links, self.offsets, path)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        columns = {
            name: getattr(self, name) for name in ("user_class", "origin", "destination", "flow", "cost")
        }
        return pd.DataFrame(columns | {"links": as_tuples(self.links, self.offsets)})


@dataclass(frozen=True, eq=False, repr=False)
class Skims(Result):
    """Totals along the cheapest route from each zone (row) to each zone (column), in the order of `zone_id`.

    They are zero on the diagonal and infinite where there is no route. Time includes turn penalties.
    """

    zone_id: Ids
    cost: Floats
    time: Floats
    distance: Floats
    toll: Floats

    def to_frame(self) -> pd.DataFrame:
        """One row for each origin and destination."""
        import pandas as pd

        zones = pd.Index(self.zone_id, tupleize_cols=False)
        index = pd.MultiIndex.from_product([zones, zones], names=["origin", "destination"])
        return pd.DataFrame(
            {name: getattr(self, name).ravel() for name in ("cost", "time", "distance", "toll")}, index=index
        )


@dataclass(frozen=True, eq=False, repr=False)
class SelectedTraffic(Result):
    """The traffic that passes over some chosen links: where else it goes, and between which zones."""

    network: Network = field(repr=False)
    #: On each link of the network, in car equivalents.
    flow: Floats
    #: Its vehicles, for the pairs that have any.
    demand: Demand

    def to_frame(self) -> pd.DataFrame:
        return self.network.to_frame()[["tail", "head"]].assign(flow=self.flow)


def path_flows(solution: Solution) -> PathFlows:
    found = solution.path_flows()
    served = [(entry.demand, own.paths.pair) for entry, own in zip(solution.classes, found, strict=True)]
    return PathFlows(
        user_class=np.repeat(
            [str(entry.name) for entry in solution.classes], [len(own.cost) for own in found]
        ),
        pair=np.concatenate([pair for _, pair in served]),
        origin=np.concatenate([demand.origin[pair] for demand, pair in served]),
        destination=np.concatenate([demand.destination[pair] for demand, pair in served]),
        flow=np.concatenate([own.paths.flow for own in found]),
        cost=np.concatenate([own.cost for own in found]),
        links=solution.network.link_id[np.concatenate([own.paths.link for own in found])],
        offsets=offsets_of(np.concatenate([np.diff(own.paths.first) for own in found])),
    )


def skims(solution: Solution, user_class: int, zones: Any, control: _core.numerics.Control) -> Skims:
    network = solution.network
    if zones is not None:
        wanted = as_unique_ids("skim zone", "zone", zones)
        index = positions("skim zone", "zone", wanted, network.zone_id, "in the network")
    elif network.zones is not None:
        index = np.arange(len(network.zone_id), dtype=np.int32)
    else:
        named = np.concatenate([find(network.zone_id, entry.demand.zone_id) for entry in solution.classes])
        index = np.unique(named[named >= 0])
    matrices = _core.assignment.skims(solution.native, user_class, index, control)
    return Skims(network.zone_id[index], *matrices)


def select_link(solution: Solution, links: Any, match: str, user_classes: list[int]) -> SelectedTraffic:
    network = solution.network
    chosen = network._link_positions("selected link", "link", as_ids("selected link", "link", links))
    found = _core.assignment.select_link(
        solution.native, chosen, as_choice("match", match, ("any", "all")) == "all", make_control()
    )
    flow = np.zeros(len(network.link_id))
    rows = []
    for at in user_classes:
        entry, trips = solution.classes[at], found[at].trips
        flow += entry.car_equivalents * found[at].flow
        rows.append([column[trips > 0] for column in (entry.demand.origin, entry.demand.destination, trips)])
    origin, destination, trips = (np.concatenate(column) for column in zip(*rows, strict=True))
    return SelectedTraffic(network, flow, Demand(origin, destination, trips))
