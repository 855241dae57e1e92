"""Turns a table of links, in any dialect, into times, capacities and directions."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardrop._arrays import Floats, Mask
from wardrop._errors import DataWarning, InputError, listing, warn
from wardrop.io._hints import option, quoted
from wardrop.io._roads._drafts import NetworkDraft
from wardrop.io._roads._fields import MEASURES, PER_LANE
from wardrop.io._roads._network_options import NetworkOptions
from wardrop.io._roads._road_classes import NOT_ROADS, typical
from wardrop.io._tables import LENGTH, SPEED, TIME, Table
from wardrop.io._tables._header import key
from wardrop.io._tables._units import MINUTES

_CAR = frozenset({"auto", "car", "sov", "drive", "vehicle"})


@dataclass(frozen=True)
class Dialect:
    """What a table's source implies, where neither an option nor a heading says it."""

    length_unit: str | None = None
    speed_unit: str | None = None
    capacity_per_lane: bool = False
    #: TNTP's times are complete and in the file's own unit, and its speeds are only speed limits.
    times_as_given: bool = False


def draft_links(table: Table, dialect: Dialect, options: NetworkOptions) -> NetworkDraft:
    with np.errstate(all="ignore"):
        return _LinkReader(table, dialect, options).draft()


class _LinkReader:
    def __init__(self, table: Table, dialect: Dialect, options: NetworkOptions) -> None:
        self._table, self._dialect, self._options = table, dialect, options

    def draft(self) -> NetworkDraft:
        table, options = self._table, self._options
        links = {
            "tail": table.ids("tail"),
            "head": table.ids("head"),
            "link_id": table.ids("link_id") if "link_id" in table else np.arange(1, len(table) + 1),
            "free_flow_time": self._minutes(),
            "capacity": self._capacity() * options.capacity_factor,
            "alpha": table.numbers("alpha", options.default("alpha", 0.15)),
            "power": table.numbers("power", options.default("power", 4)),
            "length": self._length,
            "toll": table.numbers("toll", 0),
            "background_flow": table.numbers("background_flow", 0),
            "delay": _each(table.text("delay", "bpr"), str.casefold, object),
            "closed": self._closed,
        }
        links, row = _with_reverse_links(links, ~table.flags("directed", default=True))
        length_unit = self._length_unit
        if self._dialect.times_as_given and options.length_unit is None:
            length_unit = None
        return NetworkDraft(table.name, links, lambda link: table.place(row[link]), length_unit=length_unit)

    @cached_property
    def _length(self) -> Floats:
        return self._table.numbers("length", 0)

    @cached_property
    def _length_unit(self) -> str | None:
        return self._options.length_unit or self._unit("length", needed=False) or self._dialect.length_unit

    @cached_property
    def _road_class(self) -> NDArray[Any]:
        return _each(self._table.text("road_class", ""), str.casefold, object)

    @cached_property
    def _closed(self) -> Mask:
        use = key(self._options.allowed_use)
        wanted = (_CAR if use in _CAR else {use}) | {"all"}
        uses = self._table.text("allowed_uses", "")
        barred = _each(uses, lambda cell: wanted.isdisjoint(map(key, re.split(r"[;,|\s]+", cell))), bool)
        no_road = _each(self._road_class, NOT_ROADS.__contains__, bool) & (use in _CAR)
        barred = np.where(uses == "", no_road, barred)
        if barred.all():
            raise InputError(
                f"{self._table.name}: no link allows {quoted(self._options.allowed_use)}; the links allow "
                f"{listing([quoted(cell) for cell in sorted(set(uses))])}. Name another use, as in "
                f"{option('allowed_use', 'bike')}"
            )
        return np.asarray(barred | self._table.flags("closed", default=False))

    def _unit(self, field: str, needed: bool = True) -> str | None:
        """The unit that a heading names, in brackets or as its last word."""
        quantity, names = MEASURES[field]
        if field not in self._table:
            return None
        if (bracketed := self._table.unit(field)) is not None:
            source = f"{self._table.name}: the unit of {field}, unless {quantity.name}_unit is given,"
            return quantity.take(bracketed, source) if needed else quantity.find(bracketed)
        return quantity.ending(self._table.heading(field), names)

    def _minutes(self) -> Floats:
        table, options = self._table, self._options
        if "free_flow_time" not in table and (self._dialect.times_as_given or "length" not in table):
            table.require("free_flow_time", "Lengths with speeds would serve too.")
        given = self._dialect.times_as_given
        unit = options.time_unit or (None if given else self._unit("free_flow_time")) or "min"
        minutes = table.numbers("free_flow_time", np.nan) * TIME.size[unit]
        blank = np.isnan(minutes)
        if given or not blank.any() or "length" not in table:
            return minutes
        if "free_flow_time" in table and "speed" not in table and not options.default("speed", 0):
            return minutes

        speed_unit = options.speed_unit or self._unit("speed") or self._dialect.speed_unit
        if self._length_unit is None or speed_unit is None:
            raise InputError(
                f"{table.name}: to turn lengths and speeds into times, their units are needed. Put them in "
                f"the headings, as in 'length (km)', or give them as in {option('length_unit', 'km')} and "
                f"{option('speed_unit', 'km/h')}"
            )
        speed = table.numbers("speed", options.default("speed", np.nan)) * SPEED.size[speed_unit]
        speed = self._assume("speed", speed, blank)
        if "speed" not in table and np.isnan(speed).all():
            table.require("speed", "Free-flow times would serve too.")
        computed = np.where(
            self._length == 0, 0, MINUTES * LENGTH.size[self._length_unit] * self._length / speed
        )
        return np.where(blank & ~table.blank("length"), computed, minutes)

    def _capacity(self) -> Floats:
        table, options = self._table, self._options
        chosen = bool(options.link_columns.get("capacity"))
        total = np.full(len(table), np.nan) if chosen else table.numbers("link_capacity", np.nan)
        wanted = np.isnan(total)
        if not wanted.any():
            return total
        per_lane = options.capacity_per_lane
        if per_lane is None:
            heading = key(table.heading("capacity")) if "capacity" in table else ""
            per_lane = self._dialect.capacity_per_lane or heading in map(key, PER_LANE)
        stated = table.numbers("capacity", options.default("capacity", np.nan))
        capacity = self._assume("capacity", stated, wanted)
        if "link_capacity" not in table and np.isnan(capacity).all():
            table.require(
                "capacity",
                'One value for all is given as in defaults={"capacity": 1800} (--default capacity=1800).',
            )

        by_lane = wanted & (per_lane | np.isnan(stated)) & ~np.isnan(capacity)
        if by_lane.any():
            lanes = self._assume("lanes", table.numbers("lanes", options.default("lanes", np.nan)), by_lane)
            capacity = np.where(by_lane & ~np.isnan(lanes), capacity * lanes, capacity)
        return np.where(wanted, capacity, total)

    def _assume(self, field: str, values: Floats, wanted: Mask) -> Floats:
        """Fill the wanted blanks of open links from their class of road, and say so."""
        blank = wanted & np.isnan(values) & ~self._closed
        if not blank.any():
            return values
        usual = _each(self._road_class, lambda road: typical(road, field), float)
        assumed = blank & ~np.isnan(usual)
        if assumed.any():
            warn(
                f"{self._table.place(int(assumed.argmax()))}: {field} is missing on {assumed.sum():,} of "
                f"{len(values):,} links, and was assumed from their class of road; to set it, use "
                f'defaults={{"{field}": VALUE}} (--default {field}=VALUE)',
                DataWarning,
            )
        return np.where(assumed, usual, values)


def _each(texts: NDArray[Any], function: Callable[[str], Any], dtype: type) -> NDArray[Any]:
    cells = texts.tolist()
    known = {text: function(text) for text in set(cells)}
    if len(known) == 1:
        return np.full(len(cells), known[cells[0]], dtype=dtype)
    return np.array([known[text] for text in cells], dtype=dtype)


def _with_reverse_links(
    links: dict[str, NDArray[Any]], two_way: Mask
) -> tuple[dict[str, NDArray[Any]], NDArray[np.intp]]:
    """The links followed by the way back along those that go both ways, and each one's row in the table."""
    row = np.concatenate([np.arange(len(two_way)), np.flatnonzero(two_way)])
    if not two_way.any():
        return links, row
    back = {name: values[two_way] for name, values in links.items()}
    back |= {
        "tail": back["head"],
        "head": back["tail"],
        "link_id": np.array([f"{link}:reverse" for link in back["link_id"].tolist()], dtype=object),
    }
    return {name: np.concatenate([links[name], back[name]]) for name in links}, row
