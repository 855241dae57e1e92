"""Networks and demand as they were read: not yet validated, and still with each record's place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wardrop._arrays import Floats, Mask
from wardrop._demand import Demand
from wardrop._errors import locating
from wardrop._ids import Ids


@dataclass(frozen=True)
class DemandDraft:
    origin: Ids
    destination: Ids
    trips: Floats
    zones: Ids | None
    place: Callable[[int], str]

    def without(self, unwanted: Mask) -> DemandDraft:
        if not unwanted.any():
            return self
        kept, place = np.flatnonzero(~unwanted), self.place
        return DemandDraft(
            self.origin[kept],
            self.destination[kept],
            self.trips[kept],
            self.zones,
            lambda row: place(kept[row]),
        )

    def build(self) -> Demand:
        with locating("pair", self.place):
            return Demand(self.origin, self.destination, self.trips, zones=self.zones)
