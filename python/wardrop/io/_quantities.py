"""Columns of times, rates and lengths, converted from the unit that their heading gives."""

from __future__ import annotations

from wardrop._arrays import Floats
from wardrop.io._header import key
from wardrop.io._table import Table
from wardrop.io._units import Quantity

FLOW = Quantity(
    "flow",
    {"veh/h": 1, "veh/min": 60},
    {
        "veh/h": "h vph vehhr vehhour vehperhour vehicleshour vehiclesperhour perhour pcuh",
        "veh/min": "min vpm vehperminute vehiclesminute vehiclesperminute perminute",
    },
)
DENSITY = Quantity(
    "density",
    {"per m2": 1, "per km2": 1e-6, "per mi2": 1 / 1609.344**2},
    {"per m2": "m2 1m2", "per km2": "km2 1km2 persqkm", "per mi2": "mi2 1mi2 mile2 persqmi persquaremile"},
)


def quantity(table: Table, field: str, kind: Quantity, unit: str, default: float | None = None) -> Floats:
    """A column in `unit`, which is also what a heading without one means."""
    given = table.unit(field)
    if given is None and field in table:
        given = kind.find(key(table.heading(field)).removeprefix(key(field)))
    factor = (
        1
        if given is None
        else kind.size[kind.take(given, f"{table.name}: the unit of {field}")] / kind.size[unit]
    )
    return table.numbers(field, None if default is None else default / factor) * factor
