"""Networks and demand as they were read: not yet validated, and still with each record's place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardrop._arrays import Floats, Mask
from wardrop._demand import Demand
from wardrop._errors import locating
from wardrop._ids import Ids, find
from wardrop._network import Network
from wardrop.io._hints import option, shown
from wardrop.io._roads._findings import Finding, where

Place = Callable[[int], str]

_IMPASSABLE = {
    "error": (
        "an open link needs a finite time and some capacity. Correct such links, close them with "
        f"{option('invalid_links', 'close')}, or, if they are connectors, take the time as zero and the "
        f"capacity as unlimited with {option('invalid_links', 'free')}"
    ),
    "close": "links without a finite time or without capacity are closed",
    "free": "a time that is not finite is taken as zero, and a lack of capacity as no limit",
}


def nowhere(_: int) -> str:
    return ""


@dataclass(frozen=True)
class NetworkDraft:
    name: str
    #: Network's arguments that have one value a link. NaN stands for a value that is missing.
    links: dict[str, NDArray[Any]]
    place: Place
    #: Network's other arguments.
    rest: dict[str, Any] = field(default_factory=dict)
    turn_place: Place = nowhere
    #: Where it is known, the times are minutes.
    length_unit: str | None = None
    #: The system of the nodes' coordinates, if the source names one.
    crs: str | None = None

    def record(self, link: int, *columns: str) -> tuple[str, str]:
        link_id, tail, head = (self.links[name][link] for name in ("link_id", "tail", "head"))
        values = ", ".join(shown(name, self.links[name][link]) for name in columns)
        return self.place(link), f"link {link_id} ({tail} -> {head}){' has ' if values else ''}{values}"

    @property
    def impassable(self) -> Mask:
        """Open links that would have no finite time for any flow."""
        time, capacity = self.links["free_flow_time"], self.links["capacity"]
        congestible = (self.links["power"] > 0) & (
            (self.links["alpha"] > 0) | (self.links["delay"] == "conical")
        )
        unknown = np.isnan(time) | np.isposinf(time) | np.isnan(capacity)
        return np.asarray(~self.links["closed"] & (unknown | ((capacity == 0) & congestible & (time > 0))))

    def mended(self, invalid_links: str) -> tuple[NetworkDraft, list[Finding]]:
        """A draft without impassable links, and the finding about them. An error leaves them free."""
        marked, links = self.impassable, dict(self.links)
        if invalid_links == "close":
            links["closed"] = links["closed"] | marked
        else:
            time, capacity = links["free_flow_time"], links["capacity"]
            links["free_flow_time"] = np.where(marked & ~np.isfinite(time), 0, time)
            links["capacity"] = np.where(marked & (np.isnan(capacity) | (capacity == 0)), np.inf, capacity)
        findings = where(
            marked,
            "error" if invalid_links == "error" else "warning",
            "impassable link",
            _IMPASSABLE[invalid_links],
            lambda link: self.record(link, "free_flow_time", "capacity"),
        )
        return replace(self, links=links), list(findings)

    def build(self) -> Network:
        time, capacity = self.links["free_flow_time"], self.links["capacity"]
        # A closed link with no values gets a time and no capacity, so it cannot be reopened by mistake.
        no_time = self.links["closed"] & (np.isnan(time) | np.isposinf(time))
        no_capacity = no_time | (self.links["closed"] & np.isnan(capacity))
        filled = {
            "free_flow_time": np.where(no_time, 1, time),
            "capacity": np.where(no_capacity, 0, capacity),
        }
        arguments: dict[str, Any] = self.links | filled | self.rest
        with locating("link", self.place), locating("turn", self.turn_place):
            return Network(**arguments)


@dataclass(frozen=True)
class DemandDraft:
    origin: Ids
    destination: Ids
    trips: Floats
    zones: Ids | None
    place: Place

    def record(self, pair: int) -> tuple[str, str]:
        trips = shown("trips", self.trips[pair])
        return self.place(pair), f"pair {self.origin[pair]} -> {self.destination[pair]} has {trips}"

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

    def unknown(self, network: Network) -> Mask:
        """The pairs with a zone that the network does not have."""
        return np.asarray(
            (find(network.zone_id, self.origin) < 0) | (find(network.zone_id, self.destination) < 0)
        )

    def build(self) -> Demand:
        with locating("pair", self.place):
            return Demand(self.origin, self.destination, self.trips, zones=self.zones)
