"""Values that a network may hold, but that point to a wrong unit or a slip."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wardrop._arrays import Floats
from wardrop._ids import find
from wardrop.io._hints import option
from wardrop.io._roads._drafts import NetworkDraft
from wardrop.io._roads._findings import Finding, where
from wardrop.io._tables import LENGTH
from wardrop.io._tables._units import MINUTES

#: In metres and km/h.
_MEDIAN_LENGTH = (3, 100_000)
_USUAL_LENGTH = (20, 10_000)
_LONGEST = 1_000_000
_MEDIAN_SPEED = (8, 140)
_SPEED = (1, 250)
#: A typical link's length over the straight line between its ends.
_WINDING = (0.95, 1.25)
_EARTH_RADIUS = 6_371_000


def implausible(draft: NetworkDraft) -> list[Finding]:
    with np.errstate(all="ignore"):
        return [*_free_links(draft), *_measures(draft)]


def is_geographic(x: Floats, y: Floats) -> bool:
    return bool((np.abs(x) <= 180).all() and (np.abs(y) <= 90).all())


def _free_links(draft: NetworkDraft) -> Iterator[Finding]:
    links = draft.links
    return where(
        ~links["closed"] & (links["capacity"] == 0) & (links["free_flow_time"] == 0) & (links["length"] > 0),
        "warning",
        "zero capacity",
        "a link with no time is open to any flow, whatever its capacity; remove it if it is not for cars",
        lambda link: draft.record(link, "capacity", "free_flow_time", "length"),
    )


def _measures(draft: NetworkDraft) -> Iterator[Finding]:
    length, minutes = draft.links["length"], draft.links["free_flow_time"]
    measured = ~draft.links["closed"] & (length > 0) & np.isfinite(length)
    if draft.length_unit is None or not measured.any():
        return
    if doubt := _doubt_length_unit(draft, draft.length_unit, np.where(measured, length, np.nan)):
        yield Finding("warning", "implausible units", f"{draft.name}: {doubt}")
        return
    metres = length * LENGTH.size[draft.length_unit]
    yield from where(
        measured & (metres > _LONGEST),
        "warning",
        "implausible length",
        f"that is more than {_LONGEST // 1000:,} km",
        lambda link: draft.record(link, "length"),
    )
    timed = measured & (minutes > 0) & np.isfinite(minutes)
    if not timed.any():
        return
    speed = MINUTES * metres / minutes
    if not _within(middle := np.median(speed[timed]), _MEDIAN_SPEED):
        yield Finding(
            "warning",
            "implausible units",
            f"{draft.name}: the median free-flow speed comes out as {middle:,.4g} km/h. Set the units, as in "
            f"{option('length_unit', 'km')}, {option('speed_unit', 'mph')} or {option('time_unit', 's')}",
        )
        return
    yield from where(
        timed & ((speed < _SPEED[0]) | (speed > _SPEED[1])),
        "warning",
        "implausible speed",
        f"free-flow speeds are expected to be from {_SPEED[0]} to {_SPEED[1]} km/h",
        lambda link: (draft.place(link), f"{draft.record(link)[1]} has a speed of {speed[link]:,.4g} km/h"),
    )


def _doubt_length_unit(draft: NetworkDraft, unit: str, length: Floats) -> str | None:
    ratios = length / _straight_metres(draft)
    if np.isfinite(ratios).any():
        ratio = np.median(ratios[np.isfinite(ratios)])
        for other, size in LENGTH.size.items():
            if other != unit and _within(ratio * size, _WINDING):
                return (
                    f"lengths are read as {unit}, but the nodes' coordinates fit {other}; if so, use "
                    f"{option('length_unit', other)}"
                )
    middle = np.nanmedian(length)
    if _within(middle * LENGTH.size[unit], _MEDIAN_LENGTH):
        return None
    # A file that declares miles is likelier to hold feet than metres.
    units = ("ft", "mi", "m", "km") if unit in ("mi", "ft") else ("m", "km", "ft", "mi")
    likely = next((other for other in units if _within(middle * LENGTH.size[other], _USUAL_LENGTH)), units[0])
    return (
        f"lengths are read as {unit}, which makes the median link {middle:,.6g} {unit} long. If they are in "
        f"another unit, name it, as in {option('length_unit', likely)}"
    )


def _straight_metres(draft: NetworkDraft) -> Floats:
    """The distance between each link's ends. NaN unless they have longitudes and latitudes."""
    nodes = draft.rest.get("nodes")
    if nodes is None or len(nodes.x) == 0 or not is_geographic(nodes.x, nodes.y):
        return np.full(len(draft.links["tail"]), np.nan)
    x, y = (np.append(np.radians(degrees), np.nan) for degrees in (nodes.x, nodes.y))
    tail, head = (find(nodes.node_id, draft.links[end]) for end in ("tail", "head"))
    return np.asarray(_EARTH_RADIUS * np.hypot((x[head] - x[tail]) * np.cos(y[tail]), y[head] - y[tail]))


def _within(value: float, bounds: tuple[float, float]) -> bool:
    return bool(bounds[0] <= value <= bounds[1])
