"""Columns of times, rates and lengths, converted from the unit that their heading gives in brackets."""

from __future__ import annotations

from collections.abc import Mapping

from wardrop._arrays import Floats
from wardrop._errors import InputError
from wardrop.io._header import key
from wardrop.io._table import Table


def _spelt(*units: tuple[str, float]) -> dict[str, float]:
    return {spelling: size for spellings, size in units for spelling in spellings.split()}


HOURS = _spelt(
    ("h hr hrs hour hours", 1), ("min mins minute minutes", 1 / 60), ("s sec second seconds", 1 / 3600)
)
PER_HOUR = {"veh/h": 1.0, "veh/min": 60.0, "vph": 1.0} | {
    f"{things}{per}{time}": 1 / hours
    for things in ("", "veh", "vehicles", "cars", "pcu")
    for per in ("/", " per ")
    for time, hours in HOURS.items()
}
METRES = _spelt(
    ("m metre metres meter meters", 1),
    ("km kilometres kilometers", 1000),
    ("ft foot feet", 0.3048),
    ("mi mile miles", 1609.344),
)


def quantity(table: Table, field: str, units: Mapping[str, float], default: float | None = None) -> Floats:
    """A column in the first of `units`, which is also what a heading without a unit means."""
    unit = table.unit(field)
    size = 1.0 if unit is None else {key(name): size for name, size in units.items()}.get(key(unit))
    if size is None:
        known = {size: name for name, size in reversed(list(units.items()))}
        raise InputError(
            f"{table.name}: {field} is in {unit!r}, which is no unit that is known for it; "
            f"use one of {', '.join(sorted(known.values()))}"
        )
    return table.numbers(field, None if default is None else default / size) * size
