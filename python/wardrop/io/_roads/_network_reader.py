"""Reads a network from whichever source holds it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from wardrop._errors import DataWarning, InputError, warn
from wardrop._ids import as_ids
from wardrop._network import Network, Nodes, Turns
from wardrop.io._hints import option
from wardrop.io._paths import as_path
from wardrop.io._roads import _gmns, _graph
from wardrop.io._roads._drafts import NetworkDraft
from wardrop.io._roads._fields import LINK_FIELDS, NODE_FIELDS, TURN_FIELDS
from wardrop.io._roads._links import Dialect, draft_links
from wardrop.io._roads._network_options import NetworkOptions
from wardrop.io._roads._nodes import NodeTable
from wardrop.io._roads._plausibility import implausible
from wardrop.io._roads._tntp import Tntp, open_table, read_rows
from wardrop.io._tables import Columns, Table, TableSource, read_table
from wardrop.io._tables._grid import FrameGrid
from wardrop.io._tables._source import is_frame
from wardrop.io._tables._table import headed_table


def read_network(
    source: Any,
    *,
    toll_weight: float = 0,
    distance_weight: float = 0,
    nodes: TableSource | Nodes | None = None,
    turns: TableSource | Turns | None = None,
    zones: str | Iterable[Hashable] | Mapping[Any, Any] | None = None,
    no_through: str | Iterable[Hashable] | None = None,
    length_unit: str | None = None,
    speed_unit: str | None = None,
    time_unit: str | None = None,
    capacity_per_lane: bool | None = None,
    capacity_factor: float = 1,
    defaults: Mapping[str, float] | None = None,
    allowed_use: str = "auto",
    invalid_links: str = "error",
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> Network:
    """A network from a TNTP file, a GMNS folder, a table of links, or a NetworkX or OSMnx graph.

    Times come out in minutes wherever their unit is known; lengths and tolls keep the source's units. Links
    keep its order. Implausible values draw a DataWarning. An option left at None follows the source.

    Args:
        toll_weight, distance_weight: The time that one unit of toll or of length is worth.
        nodes: A table of coordinates, and perhaps of zones and centroids.
        turns: A table of from_link, to_link and penalty, in which a blank penalty bans the turn.
        zones: "nodes" if the demand names nodes, or the zones as `Network` takes them.
        no_through: "zones", "none", or the nodes that routes may not pass through.
        length_unit: "m", "km", "ft" or "mi".
        speed_unit: "km/h", "mph", "m/s" or "ft/s".
        time_unit: "s", "min" or "h".
        capacity_per_lane: Whether the capacity column is to be multiplied by the lanes, as in GMNS.
        capacity_factor: Multiplies capacities, as from one hour to the demand's period.
        defaults: Values, in the source's units, for a blank "speed", "capacity", "lanes", "alpha" or "power".
        allowed_use: Links whose allowed_uses leave this out are closed.
        invalid_links: For links that lack a finite time or any capacity: "close" closes them, and "free"
            takes the time as zero and the capacity as unlimited. Both warn.
        columns: From a field to the table's own heading for it, or to None to leave it unread.
        encoding, decimal, sheet: Settle a table's code page, decimal mark and sheet.
    """
    options = NetworkOptions(**{name: value for name, value in locals().items() if name != "source"})
    return finish_network(draft_network(source, options), options)


def finish_network(draft: NetworkDraft, options: NetworkOptions) -> Network:
    draft, impassable = draft.mended(options.invalid_links)
    if impassable and options.invalid_links == "error":
        raise InputError(str(impassable[0]))
    network = draft.build()
    for finding in (*impassable, *implausible(draft)):
        warn(str(finding), DataWarning)
    return network


@dataclass(frozen=True)
class _Source:
    links: Table
    dialect: Dialect
    nodes: Any = None
    crs: str | None = None
    tntp: Tntp | None = None


def draft_network(source: Any, options: NetworkOptions) -> NetworkDraft:
    opened = _open(source, options)
    draft = draft_links(options.watch(opened.links), opened.dialect, options)
    zones: Any = None
    no_through: Any = ()
    nodes = opened.nodes if options.nodes is None else options.nodes
    if nodes is not None and not isinstance(nodes, Nodes):
        table = options.watch(read_rows(nodes, NODE_FIELDS, ("node_id", "x", "y"), **options.node_table))
        listed = NodeTable(table)
        nodes, (zones, no_through) = listed.coordinates(), listed.zones_and_centroids()
    if opened.tntp is not None:
        zones, no_through = opened.tntp.zones(draft.links["tail"], draft.links["head"])

    if options.zones is not None:
        zones = None if isinstance(options.zones, str) else options.zones
        zones = zones if isinstance(zones, Mapping | None) else as_ids("zone", "zone", zones)
    if options.no_through is not None:
        no_through = _no_through(options.no_through, zones)
    rest = {"zones": zones, "no_through": no_through, "nodes": nodes}
    weights = {"toll_weight": options.toll_weight, "distance_weight": options.distance_weight}
    return _with_turns(replace(draft, rest=rest | weights, crs=opened.crs), options)


def _open(source: Any, options: NetworkOptions) -> _Source:
    if _graph.is_graph(source):
        opened = _open_frame(_graph.graph_links(source), "the graph", "edge", options)
        crs = source.graph.get("crs")
        return replace(opened, nodes=_graph.graph_nodes(source), crs=None if crs is None else str(crs))
    if is_frame(source):
        return _open_frame(source, "the table", "row", options)

    folder = None
    if not isinstance(source, Mapping):
        source = as_path(source, "a path, a DataFrame or a NetworkX graph")
        if source.is_dir():
            folder, source = source, _gmns.required_member(source, "link")
        elif source.name.casefold() == "link.csv":
            folder = source.parent
    found = open_table(source, LINK_FIELDS, options.link_columns, options.encoding, options.sheet)
    if isinstance(found, Tntp):
        links = found.links(options.link_columns, "." if options.decimal is None else options.decimal)
        return _Source(links, Dialect(times_as_given=True), tntp=found)
    links = headed_table(found, LINK_FIELDS, options.link_columns, options.decimal)
    return (
        _Source(links, _gmns.dialect_of(links, _gmns.Config()))
        if folder is None
        else _in_folder(links, folder, options)
    )


def _open_frame(frame: Any, name: str, row_name: str, options: NetworkOptions) -> _Source:
    grid = FrameGrid(_graph.from_osm(frame) if _graph.is_osm(frame) else frame, name, row_name)
    links = headed_table(grid, LINK_FIELDS, options.link_columns, options.decimal)
    return _Source(links, _gmns.dialect_of(links, _gmns.Config()))


def _in_folder(links: Table, folder: Path, options: NetworkOptions) -> _Source:
    config = _gmns.read_config(folder, options)
    if options.turns is None and (movements := _gmns.member(folder, "movement")):
        warn(f"{movements} is not read, so all turns are free; see {option('turns', 'FILE')}", DataWarning)
    return _Source(links, _gmns.dialect_of(links, config), _gmns.member(folder, "node"), config.crs)


def _no_through(wanted: str | Iterable[Hashable], zones: Any) -> Any:
    if not isinstance(wanted, str):
        return as_ids("node", "no_through", wanted)
    if wanted == "none":
        return ()
    if zones is None:
        raise InputError(
            "no_through is 'zones', but every node is a zone; list the zones, or the nodes to close"
        )
    if isinstance(zones, Mapping):
        return [node for nodes in zones.values() for node in as_ids("zone node", "node", nodes).tolist()]
    return zones


def _with_turns(draft: NetworkDraft, options: NetworkOptions) -> NetworkDraft:
    if isinstance(options.turns, Turns | None):
        return replace(draft, rest=draft.rest | {"turns": options.turns})
    table = options.watch(read_table(options.turns, TURN_FIELDS, **options.turn_table))
    turns = Turns(table.ids("from_link"), table.ids("to_link"), table.numbers("penalty", np.inf))
    return replace(draft, rest=draft.rest | {"turns": turns}, turn_place=table.place)
