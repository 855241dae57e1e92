"""The options of `read_network`, validated."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from wardrop._arrays import as_choice, as_flag, as_number
from wardrop._errors import InputError
from wardrop.io._roads._fields import LINK_FIELDS, NODE_FIELDS, TURN_FIELDS
from wardrop.io._tables import LENGTH, SPEED, TIME, Columns, TableOptions, share_columns
from wardrop.io._tables._table import Watch, unwatched

_DEFAULTABLE = ("speed", "capacity", "lanes", "alpha", "power")


@dataclass
class NetworkOptions:
    toll_weight: float = 0
    distance_weight: float = 0
    nodes: Any = None
    turns: Any = None
    zones: str | Iterable[Hashable] | Mapping[Any, Any] | None = None
    no_through: str | Iterable[Hashable] | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str | None = None
    capacity_per_lane: bool | None = None
    capacity_factor: float = 1
    defaults: Mapping[str, float] | None = None
    allowed_use: str = "auto"
    invalid_links: str = "error"
    columns: Columns | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    watch: Watch = unwatched

    def __post_init__(self) -> None:
        as_choice("invalid_links", self.invalid_links, ("error", "close", "free"))
        if isinstance(self.zones, str):
            as_choice("zones", self.zones, ("nodes",))
        if isinstance(self.no_through, str):
            as_choice("no_through", self.no_through, ("zones", "none"))
        if self.capacity_per_lane is not None:
            self.capacity_per_lane = as_flag("capacity_per_lane", self.capacity_per_lane)
        for quantity in (LENGTH, SPEED, TIME):
            name = f"{quantity.name}_unit"
            if getattr(self, name) is not None:
                setattr(self, name, quantity.take(getattr(self, name), name))
        self.capacity_factor = _amount("capacity_factor", self.capacity_factor)
        if not isinstance(self.defaults, Mapping | None):
            raise InputError(f"defaults is {self.defaults!r}; it must map fields to numbers")
        self.defaults = {
            as_choice("a field with a default", name, _DEFAULTABLE): _amount(f"the default {name}", value)
            for name, value in (self.defaults or {}).items()
        }
        self.link_columns, node_columns, turn_columns = share_columns(
            self.columns, LINK_FIELDS, NODE_FIELDS, TURN_FIELDS
        )
        self.node_table = TableOptions(columns=node_columns, encoding=self.encoding, decimal=self.decimal)
        self.turn_table = self.node_table | TableOptions(columns=turn_columns)

    def default(self, field: str, otherwise: float) -> float:
        return (self.defaults or {}).get(field, otherwise)


def _amount(name: str, value: Any) -> float:
    number = as_number(name, value)
    if not number >= 0:
        raise InputError(f"{name} is {number:g}; it must be zero or more")
    return number
