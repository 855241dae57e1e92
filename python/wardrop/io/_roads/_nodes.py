"""Tables of nodes: coordinates, zones and centroids."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from wardrop._ids import Ids, id_key, repeats
from wardrop._network import Nodes
from wardrop.io._hints import shown
from wardrop.io._tables import Table
from wardrop.io._tables._header import key


class NodeTable:
    def __init__(self, table: Table) -> None:
        self._table, self._id = table, table.ids("node_id")
        self._repeated = repeats(self._id)
        for row in np.flatnonzero(self._repeated).tolist():
            table.complain(row, f"node_id {self._id[row]} is used twice; each node needs its own")

    def coordinates(self) -> Nodes | None:
        """The nodes that have coordinates, if any do."""
        table = self._table
        if "x" not in table and "y" not in table:
            return None
        table.require("x")
        table.require("y")
        x, y = table.numbers("x", np.nan), table.numbers("y", np.nan)
        placed = np.isfinite(x) & np.isfinite(y)
        for row in np.flatnonzero(~placed & ~(np.isnan(x) & np.isnan(y))).tolist():
            has = f"{shown('x', x[row])} and {shown('y', y[row])}"
            table.complain(row, f"node {self._id[row]} has {has}; both must be finite")
        kept = placed & ~self._repeated
        return Nodes(self._id[kept], x[kept], y[kept]) if kept.any() else None

    def zones_and_centroids(self) -> tuple[dict[Hashable, list[Any]] | None, Ids]:
        """Each zone's nodes, which are its centroids if it has any, and all the centroids."""
        table, node_id = self._table, self._id
        kinds = table.text("node_type", "")
        is_centroid = table.flags("is_centroid", default=False)
        is_centroid |= np.array([key(kind) in ("centroid", "zonecentroid") for kind in kinds.tolist()])
        has_zone, zone_id = table.optional_ids("zone_id")

        rows: dict[Hashable, list[int]] = {}
        for zone, row in zip(zone_id.tolist(), np.flatnonzero(has_zone).tolist(), strict=True):
            rows.setdefault(id_key(zone), []).append(row)
        # Many programs write -1 or 0 for no zone. A single node in zone 0 is a real zone.
        rows.pop(-1, None)
        if len(rows.get(0, ())) > 1:
            rows[0] = [row for row in rows[0] if is_centroid[row]]
        zones = {
            zone: node_id[[row for row in members if is_centroid[row]] or members].tolist()
            for zone, members in rows.items()
            if members
        }
        if all(isinstance(zone, int) for zone in zones):
            zones = dict(sorted(zones.items()))
        return zones or {node: [node] for node in node_id[is_centroid].tolist()} or None, node_id[is_centroid]
