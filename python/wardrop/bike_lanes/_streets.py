"""Road segments, with their widths and their bike lanes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from wardrop._arrays import Floats, Indices, Mask, as_mask, read_only
from wardrop._errors import InputError, naming, require_type
from wardrop._frozen import Input
from wardrop._ids import Ids, as_ids, as_unique_ids, positions
from wardrop._network import Network, Nodes
from wardrop.bike_lanes._checks import amount, amounts
from wardrop.bike_lanes._parameters import Congestion

if TYPE_CHECKING:
    import pandas as pd

#: A width left to cars that is smaller than this is zero but for rounding.
_NARROWEST = 1e-9


class Streets(Input):
    """Directed road segments, one entry each; a single value serves for all.

    A segment of length zero is a connector: it is never congested and takes no lane.

    Args:
        tail, head: The nodes where each segment begins and ends; any ids.
        length, width: In metres. The width is that of the whole road, with any bike lane.
        free_flow_time: In minutes.
        has_lane: True where there is a bike lane today.
        eligible: False where none may be built. Nor can a road no wider than `lane_width` get one.
        lane_width: The metres that a bike lane takes from cars.
        background_flow: Vehicles that congest a segment but are no part of the demand.
        segment_id: The default is 1, 2, 3 and so on.
        zones, no_through, nodes: As for a `Network`.
    """

    tail: Ids
    head: Ids
    length: Floats
    width: Floats
    free_flow_time: Floats
    has_lane: Mask
    eligible: Mask
    lane_width: float
    background_flow: Floats
    segment_id: Ids
    zones: Any
    no_through: Ids
    nodes: Nodes | None
    #: Which segments can get a new lane.
    buildable: Mask
    #: The segments as links without congestion, for `shortest_paths`.
    network: Network

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        length: ArrayLike,
        width: ArrayLike,
        free_flow_time: ArrayLike,
        *,
        has_lane: ArrayLike = False,
        eligible: ArrayLike = True,
        lane_width: float = 3,
        background_flow: ArrayLike = 0,
        segment_id: ArrayLike | None = None,
        zones: Iterable[Hashable] | Mapping[Any, Any] | None = None,
        no_through: Iterable[Hashable] = (),
        nodes: Nodes | None = None,
    ) -> None:
        tails = as_ids("segment", "tail", tail)
        count = len(tails)
        self._set(
            tail=tails,
            head=as_ids("segment", "head", head, count),
            segment_id=as_unique_ids("segment", "segment_id", segment_id, count),
            lane_width=amount("lane_width", lane_width),
        )
        with naming("segment", self._name):
            self._set(
                length=amounts("segment", "length", length, count),
                width=amounts("segment", "width", width, count),
                free_flow_time=amounts("segment", "free_flow_time", free_flow_time, count),
                background_flow=amounts("segment", "background_flow", background_flow, count),
                has_lane=as_mask("segment", "has_lane", has_lane, count),
                eligible=as_mask("segment", "eligible", eligible, count),
            )
            road = self.length > 0
            for index in np.flatnonzero(
                road & (self.width - self.lane_width * self.has_lane < _NARROWEST)
            ).tolist():
                least = f"its bike lane's {self.lane_width:g} m" if self.has_lane[index] else "zero"
                problem = f"width is {self.width[index]:g}; it must be above {least}"
                raise InputError(problem, item="segment", index=index)
        network = Network(
            self.tail,
            self.head,
            self.free_flow_time,
            capacity=1,
            alpha=0,
            power=1,
            length=self.length,
            link_id=self.segment_id,
            zones=zones,
            no_through=no_through,
            nodes=nodes,
        )
        self._set(
            network=network,
            zones=network.zones,
            no_through=network.no_through,
            nodes=nodes,
            buildable=read_only(
                road & self.eligible & ~self.has_lane & (self.width - self.lane_width >= _NARROWEST)
            ),
        )

    @classmethod
    def from_network(cls, network: Network, width: ArrayLike, **changes: Any) -> Streets:
        """A network's links as segments. Its lengths must be in metres and its times in minutes.

        `changes` are further arguments of `Streets`, which take the place of the network's own values.
        """
        require_type("network", network, Network)
        if network.turns is not None or network.closed.any():
            raise InputError("the bike-lane model has no turns or closed links; remove them from the network")
        shared = "tail head length free_flow_time background_flow zones no_through nodes"
        arguments = {name: getattr(network, name) for name in shared.split()}
        return cls(**(arguments | {"width": width, "segment_id": network.link_id} | changes))

    def slope(self, congestion: Congestion, lanes: ArrayLike = False) -> Floats:
        """The minutes that one more vehicle adds to each segment, with new `lanes` where possible."""
        require_type("congestion", congestion, Congestion)
        built = as_mask("segment", "lanes", lanes, len(self.length))
        slope = self._features(built) @ congestion._vector()
        with naming("segment", self._name):
            for index in np.flatnonzero(slope < 0).tolist():
                problem = (
                    f"at a length of {self.length[index]:g} m and a width of {self.width[index]:g} m, "
                    f"{congestion} gives it a slope of {slope[index]:.3g}; a slope must not be negative"
                )
                raise InputError(problem, item="segment", index=index)
        return slope

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        names = (
            "tail",
            "head",
            "length",
            "width",
            "free_flow_time",
            "has_lane",
            "eligible",
            "background_flow",
        )
        index = pd.Index(self.segment_id, name="segment_id", tupleize_cols=False)
        return pd.DataFrame({name: getattr(self, name) for name in names}, index=index)

    def __repr__(self) -> str:
        roads, lanes = self.length.sum() / 1000, self.length[self.has_lane].sum() / 1000
        return f"Streets({len(self.length):,} segments, {roads:,.1f} km, {lanes:,.1f} km of lanes)"

    def _features(self, built: Mask | bool = False) -> Floats:
        """Eq. 4.1: a row a segment, of zeros for a connector."""
        road = self.length > 0
        width = np.where(road, self.width - self.lane_width * (self.has_lane | (built & self.buildable)), 1)
        return np.column_stack([road, self.length, width * road, self.length / width])

    def _name(self, index: int) -> str:
        return f"{self.segment_id[index]} ({self.tail[index]} -> {self.head[index]})"

    def _positions(self, item: str, segment_id: Ids) -> Indices:
        return positions(item, "segment", segment_id, self.segment_id, "among the streets")
