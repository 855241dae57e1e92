"""Trips between zones, in the user's own ids."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from wardrop import _core
from wardrop._arrays import Floats, Indices, Mask, as_floats, as_number
from wardrop._errors import InputError, listing, naming
from wardrop._frozen import Input
from wardrop._ids import Ids, as_ids, as_unique_ids, factorize, find
from wardrop._network import Network

if TYPE_CHECKING:
    import pandas as pd


class Demand(Input):
    """Trips between zones: one entry an origin-destination pair, in the unit of the network's capacities.

    A pair may be listed more than once; its entries then add up on the road.

    Args:
        zones: Zones that belong to the table even if they have no trips, such as a matrix's empty rows.
    """

    origin: Ids
    destination: Ids
    trips: Floats
    zones: Ids | None
    #: Every zone that is named, with trips or without.
    zone_id: Ids

    _origin_index: Indices
    _destination_index: Indices
    #: With the zones numbered as in `zone_id`.
    _native: _core.network.Demand

    def __init__(
        self, origin: ArrayLike, destination: ArrayLike, trips: ArrayLike, *, zones: ArrayLike | None = None
    ) -> None:
        origin_ids = as_ids("pair", "origin", origin)
        self._set(
            origin=origin_ids,
            destination=as_ids("pair", "destination", destination, len(origin_ids)),
            trips=as_floats("pair", "trips", trips, len(origin_ids)),
            zones=None if zones is None else as_unique_ids("zone", "zone", zones),
        )
        listed = [] if self.zones is None else [self.zones]
        zone_id, (*_, origin_index, destination_index) = factorize(*listed, self.origin, self.destination)
        self._set(zone_id=zone_id, _origin_index=origin_index, _destination_index=destination_index)
        with naming("pair", self._pair_name):
            self._set(_native=_core.network.Demand(origin_index, destination_index, self.trips))

    @property
    def total(self) -> float:
        """All trips, intrazonal ones included."""
        with np.errstate(over="ignore"):
            return float(self.trips.sum())

    def scaled(self, factor: float) -> Demand:
        """A copy with every pair's trips multiplied by `factor`."""
        with np.errstate(all="ignore"):
            return self.replace(trips=self.trips * as_number("factor", factor))

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({"origin": self.origin, "destination": self.destination, "trips": self.trips})

    def __repr__(self) -> str:
        return f"Demand({len(self.trips):,} pairs, {len(self.zone_id):,} zones, {self.total:,.8g} trips)"

    def _pair_name(self, index: int) -> str:
        return f"{self.origin[index]} -> {self.destination[index]}"

    def _on(self, network: Network) -> _core.network.Demand:
        """This demand in the network's numbering of zones."""
        zone = find(network.zone_id, self.zone_id)
        if np.array_equal(zone, np.arange(len(zone))):
            return self._native
        origin, destination = zone.take(self._origin_index), zone.take(self._destination_index)
        if zone.min(initial=0) < 0 and (lost := (origin < 0) | (destination < 0)).any():
            with naming("pair", self._pair_name):
                problem = f"{self._unknown_zones(network, lost)}. {self._remedy(network)}"
                raise InputError(problem, item="pair", index=int(lost.argmax()))
        return _core.network.Demand(origin, destination, self.trips)

    def _unknown_zones(self, network: Network, lost: Mask) -> str:
        """Says which zones the `lost` pairs name in vain."""
        named = self.zone_id[np.union1d(self._origin_index[lost], self._destination_index[lost])]
        return (
            f"the network has no zone {listing(named[find(network.zone_id, named) < 0].tolist())}; "
            f"{self.trips[lost].sum():,.8g} trips in {lost.sum():,} pairs begin or end there"
        )

    def _remedy(self, network: Network) -> str:
        skip = 'To go on, use read_demand(..., network=..., unknown_zones="skip") (--unknown-zones skip)'
        if (find(network.node_id, self.zone_id) < 0).any():
            return skip
        return f'{skip}. If the demand names nodes, use read_network(..., zones="nodes") (--zones nodes)'
