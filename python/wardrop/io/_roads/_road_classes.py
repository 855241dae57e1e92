"""Round figures that stand in for what OpenStreetMap seldom records. They are assumptions, not data."""

from __future__ import annotations

import math

#: Speed in km/h, capacity in vehicles a lane an hour, and lanes in one direction.
_TYPICAL = {
    "motorway": (110, 2000, 2),
    "trunk": (80, 1600, 2),
    "primary": (60, 1000, 2),
    "secondary": (50, 900, 1),
    "tertiary": (40, 800, 1),
    "unclassified": (40, 600, 1),
    "residential": (30, 600, 1),
    "service": (20, 300, 1),
    "living_street": (10, 300, 1),
}
_RAMP_SPEED = 50
_FIELDS = ("speed", "capacity", "lanes")
#: Ways that are closed to cars.
NOT_ROADS = frozenset(
    {"footway", "cycleway", "path", "pedestrian", "steps", "bridleway", "corridor", "busway"}
)


def typical(road_class: str, field: str) -> float:
    """NaN for a class that is not known."""
    road = road_class.removesuffix("_link")
    if road in ("road", "track"):
        road = "service"
    if road not in _TYPICAL:
        return math.nan
    speed, capacity, lanes = _TYPICAL[road]
    values = (
        (min(speed, _RAMP_SPEED), capacity, 1) if road_class.endswith("_link") else (speed, capacity, lanes)
    )
    return values[_FIELDS.index(field)]
