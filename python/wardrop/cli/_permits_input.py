"""The tables that `wardrop permits` reads, and those of its example."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from wardrop import permits
from wardrop._errors import InputError
from wardrop.cli._table_options import TableFlags
from wardrop.io._permits import read_permits
from wardrop.io._results._csv import write_csv

_NEEDED = ("roads", "lots", "groups")


def _table(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text, rich_help_panel="Tables, in place of the built-in example")


@dataclass(frozen=True)
class Source(TableFlags):
    roads: Annotated[Path | None, _table("Road links, as a table, a TNTP file or a GMNS folder.")] = None
    lots: Annotated[Path | None, _table("Reserved and public lots.")] = None
    groups: Annotated[Path | None, _table("People by origin, destination and car ownership.")] = None
    walks: Annotated[Path | None, _table("Walking links.")] = None
    transit: Annotated[Path | None, _table("Transit links.")] = None

    def read(self) -> permits.City:
        if not any((self.roads, self.lots, self.groups, self.walks, self.transit)):
            return permits.example_city()
        if self.roads is None or self.lots is None or self.groups is None:
            missing = " and ".join(f"--{name}" for name in _NEEDED if getattr(self, name) is None)
            raise InputError(f"give {missing} too, or no tables at all for the built-in example")
        return read_permits(
            self.roads, self.lots, self.groups, walks=self.walks, transit=self.transit, **self.options()
        )


def write_example(folder: Path) -> str:
    city = permits.example_city()
    tables = {
        "roads": city.roads.to_frame()[["tail", "head", "free_flow_time", "capacity", "alpha", "power"]],
        "lots": city.lots.to_frame(),
        "groups": city.groups.to_frame(),
        "walks": city.walks.to_frame().drop(columns="fare"),
        "transit": city.transit.to_frame(),
    }
    for name, table in tables.items():
        headings = {time: f"{time} (min)" for time in ("free_flow_time", "search_time", "time")}
        write_csv(table.rename(columns=headings), folder / f"{name}.csv")
    return "wardrop permits compare " + " ".join(f"--{name} {name}.csv" for name in tables)
