"""Options that the commands share. Output paths are checked as they are parsed, before any long solve."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from wardrop._errors import InputError
from wardrop.io._atomic import check_writable
from wardrop.plot._figure import check_can_save

_TABLES = (".csv", ".json")
_LINKS = (".geojson", ".tntp")


def checked_out(path: Path | None) -> Path | None:
    """For commands that also write links. Each refuses the formats that it does not have when it writes."""
    return _checked(path, (*_TABLES, *_LINKS))


def _checked_table(path: Path | None) -> Path | None:
    return _checked(path, _TABLES)


def _checked(path: Path | None, suffixes: tuple[str, ...]) -> Path | None:
    if path is not None:
        check_writable(path)
        if path.suffix.lower() not in suffixes:
            raise InputError(f"cannot write {path}: its name must end in .csv or .json, or as --help says")
    return path


def _checked_plot(path: Path | None) -> Path | None:
    if path is not None:
        check_can_save(path)
    return path


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", callback=_checked_table, help="Write the whole result, as .csv or .json."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", callback=_checked_plot, help="Draw a .png, .svg or .pdf file.")
]
Threads = Annotated[int | None, typer.Option("--threads", help="Threads to use.", show_default="all")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", help="Return the best result so far after these seconds.")
]
Seed = Annotated[int, typer.Option("--seed", help="Seed of the random numbers.")]
