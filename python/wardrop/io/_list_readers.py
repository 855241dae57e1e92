"""Reads networks, demand, nodes and flows."""

from __future__ import annotations

from dataclasses import dataclass

from wardrop._arrays import Floats
from wardrop._demand import Demand
from wardrop._frozen import Result
from wardrop._ids import Ids
from wardrop._network import Network, Nodes
from wardrop.io._fields import FLOW_FIELDS, NODE_FIELDS
from wardrop.io._text import PathLike, as_path, as_text, read_bytes
from wardrop.io._tntp import Tntp


@dataclass(frozen=True, eq=False, repr=False)
class LinkFlows(Result):
    """Flows and costs as a file gives them, one entry a link."""

    tail: Ids
    head: Ids
    flow: Floats
    cost: Floats | None


def _open(source: PathLike) -> Tntp:
    path = as_path(source)
    return Tntp(path, as_text(path, read_bytes(path), None))


def read_network(
    source: PathLike,
    *,
    toll_weight: float = 0,
    distance_weight: float = 0,
    nodes: PathLike | Nodes | None = None,
) -> Network:
    """A TNTP network. `nodes` gives coordinates."""
    file = _open(source)
    table = file.links(None, ".")
    tail, head = table.ids("tail"), table.ids("head")
    zones, no_through = file.zones(tail, head)
    coordinates = nodes if nodes is None or isinstance(nodes, Nodes) else read_nodes(nodes)
    with table.locating("link"):
        return Network(
            tail,
            head,
            table.numbers("free_flow_time"),
            table.numbers("capacity"),
            table.numbers("alpha", 0.15),
            table.numbers("power", 4),
            length=table.numbers("length", 0),
            toll=table.numbers("toll", 0),
            toll_weight=toll_weight,
            distance_weight=distance_weight,
            zones=zones,
            no_through=no_through,
            nodes=coordinates,
        )


def read_demand(source: PathLike) -> Demand:
    """A TNTP trip table."""
    return _open(source).trips().build()


def read_nodes(source: PathLike) -> Nodes:
    """A TNTP node file."""
    table = _open(source).rows(NODE_FIELDS, ("node_id", "x", "y"), None, ".")
    with table.locating("node"):
        return Nodes(table.ids("node_id"), table.numbers("x"), table.numbers("y"))


def read_flows(source: PathLike) -> LinkFlows:
    """A TNTP flow file."""
    table = _open(source).rows(FLOW_FIELDS, ("tail", "head", "flow", "cost"), None, ".")
    cost = table.numbers("cost") if "cost" in table else None
    return LinkFlows(table.ids("tail"), table.ids("head"), table.numbers("flow"), cost)
