"""NetworkX graphs, those of OSMnx among them, as tables of links and nodes."""

from __future__ import annotations

import math
import re
import sys
from typing import TYPE_CHECKING, Any

from wardrop._errors import InputError
from wardrop.io._tables import SPEED

if TYPE_CHECKING:
    import pandas as pd

_MEASURE = re.compile(r"(\d+(?:\.\d+)?)\s*(mph)?")


def is_graph(source: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(source, networkx.Graph)


def is_osm(links: pd.DataFrame) -> bool:
    """Whether these are the edges of an OSMnx graph."""
    return "highway" in links.columns and not {"osmid", "oneway"}.isdisjoint(links.columns)


def graph_links(graph: Any) -> pd.DataFrame:
    """One row a direction of an edge. Unless edges have a link_id, a link's id is its edge: (u, v, key)."""
    import pandas as pd

    if graph.number_of_edges() == 0:
        raise InputError("the graph has no edges")
    listed = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    edges = [(tuple(edge), attributes) for *edge, attributes in listed]
    if not graph.is_directed():
        edges += [((v, u, *rest), _way_back(attributes)) for (u, v, *rest), attributes in edges if u != v]
    rows = [{"link_id": edge, **attributes, "tail": edge[0], "head": edge[1]} for edge, attributes in edges]
    return pd.DataFrame(rows, index=pd.Index([edge for edge, _ in edges], tupleize_cols=False), dtype=object)


def graph_nodes(graph: Any) -> pd.DataFrame:
    import pandas as pd

    rows = [{**attributes, "node_id": node} for node, attributes in graph.nodes(data=True)]
    return pd.DataFrame(rows, index=pd.Index(list(graph), tupleize_cols=False), dtype=object)


def from_osm(links: pd.DataFrame) -> pd.DataFrame:
    """OpenStreetMap's tags as numbers with units. An edge that joins several ways has a list of each tag."""
    links = links.rename(columns={"length": "length (m)", "travel_time": "travel_time (s)"})
    links["highway"] = [tag[0] if isinstance(tag, list) and tag else tag for tag in links["highway"]]
    if "speed_kph" not in links.columns:
        limits = map(_measures, links.get("maxspeed", [None] * len(links)))
        links["speed_kph"] = [sum(limit) / len(limit) if limit else math.nan for limit in limits]
    if "lanes" in links.columns:
        # The tag counts the lanes of both directions.
        one_way = links.get("oneway", [True] * len(links))
        links["lanes"] = [
            max(1, min(lanes) / (1 if str(single).casefold() in ("true", "yes", "1") else 2))
            if lanes
            else math.nan
            for lanes, single in zip(map(_measures, links["lanes"]), one_way, strict=True)
        ]
    return links


def _way_back(attributes: dict[str, Any]) -> dict[str, Any]:
    return (
        attributes | {"link_id": f"{attributes['link_id']}:reverse"}
        if "link_id" in attributes
        else attributes
    )


def _measures(tag: object) -> list[float]:
    found = _MEASURE.findall(str(tag))
    return [float(number) * (SPEED.size["mph"] if mph else 1) for number, mph in found if float(number) > 0]
