"""The headings that networks' and demand's tables go by."""

from __future__ import annotations

from typing import TypeAlias

_Fields: TypeAlias = dict[str, tuple[str, ...]]

_ENDS: _Fields = {
    "tail": ("from_node_id", "from_node", "init_node", "tail_node", "a_node", "from", "source", "u", "a"),
    "head": ("to_node_id", "to_node", "term_node", "head_node", "b_node", "to", "target", "v", "b"),
}

LINK_FIELDS: _Fields = {
    **_ENDS,
    "link_id": ("id",),
    "free_flow_time": (
        "vdf_fftt1",
        "vdf_fftt",
        "fftt",
        "fft",
        "fftime",
        "ftime",
        "travel_time",
        "time",
        "t0",
    ),
    "capacity": ("cap",),
    "alpha": ("vdf_alpha1", "vdf_alpha", "bpr_alpha", "b"),
    "power": ("vdf_beta1", "vdf_beta", "bpr_beta", "beta"),
    "length": ("distance",),
    "toll": ("vdf_toll1", "vdf_toll"),
}

NODE_FIELDS: _Fields = {
    "node_id": ("node", "id", "osmid", "n"),
    "x": ("x_coord", "longitude", "lon", "lng", "easting"),
    "y": ("y_coord", "latitude", "lat", "northing"),
}

FLOW_FIELDS: _Fields = {**_ENDS, "flow": ("volume",), "cost": ()}
