"""Draws a network's links on a map."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wardrop._arrays import Floats
from wardrop._errors import DataWarning, InputError, listing, warn
from wardrop._ids import find
from wardrop._network import Network

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WIDEST_POINTS = 6.0
_NARROWEST_POINTS = 2.0
#: The plot's side in points, roughly, for setting the two directions of a road apart.
_SIDE_POINTS = 420


def link_ends(network: Network) -> Floats:
    """For each link, the x and y of its tail and its head; NaN where a node has none."""
    nodes = network.nodes
    if nodes is None:
        raise InputError("a map needs coordinates: give the network its nodes")
    at = find(nodes.node_id, network.node_id)
    place = np.vstack([np.column_stack([nodes.x, nodes.y]), [np.nan, np.nan]])[at]
    ends = place[np.column_stack([network._tail_index, network._head_index])]
    if (lost := np.isnan(ends).any(axis=(1, 2))).any():
        problem = f"these nodes have no coordinates: {listing(network.node_id[at < 0].tolist())}"
        if lost.all():
            raise InputError(f"no link can be drawn, since {problem}")
        warn(f"{lost.sum():,} links are not on the map, since {problem}", DataWarning)
    return ends


def draw_links(
    axes: Axes,
    ends: Floats,
    size: Floats,
    value: Floats,
    colours: str,
    limits: tuple[float, float],
    label: str,
) -> None:
    """Bands as wide as `size` and coloured by `value`, each to the right of its direction of travel."""
    from matplotlib.collections import LineCollection

    drawn = np.flatnonzero(np.isfinite(ends).all(axis=(1, 2)))
    drawn = drawn[np.argsort(size[drawn], kind="stable")]
    ends, size, value = ends[drawn], size[drawn], value[drawn]
    widest = np.clip(250 / np.sqrt(len(drawn)), _NARROWEST_POINTS, _WIDEST_POINTS)
    width = widest * size / (size.max() or 1)

    along = ends[:, 1] - ends[:, 0]
    right = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), np.finfo(float).tiny)[:, None]
    units_per_point = np.ptp(ends, axis=(0, 1)).max() / _SIDE_POINTS
    bands = ends + (right * (width[:, None] / 2 + 0.1) * units_per_point)[:, None]

    axes.add_collection(LineCollection(list(ends), colors="0.8", linewidths=0.3))
    lines = LineCollection(list(bands), linewidths=width, array=value, cmap=colours, clim=limits)
    axes.add_collection(lines)
    axes.autoscale()
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.figure.colorbar(
        lines, ax=axes, label=label, shrink=0.6, extend="max" if value.max() > limits[1] else "neither"
    )
