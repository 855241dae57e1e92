"""Options that the commands share. Output paths are checked as they are parsed, before any long solve."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from wardrop._errors import InputError
from wardrop.io._atomic import check_writable
from wardrop.plot._figure import check_can_save

#: Those of all commands. Each refuses the ones that it does not have when it writes.
_OUT_SUFFIXES = (".csv", ".json", ".geojson", ".tntp")


def checked_out(path: Path | None) -> Path | None:
    if path is not None:
        check_writable(path)
        if path.suffix.lower() not in _OUT_SUFFIXES:
            raise InputError(f"cannot write {path}: its name must end in .csv or .json, or as --help says")
    return path


def _checked_plot(path: Path | None) -> Path | None:
    if path is not None:
        check_can_save(path)
    return path


Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", callback=checked_out, help="Write the whole result, as .csv or .json."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", callback=_checked_plot, help="Draw a .png, .svg or .pdf file.")
]
Threads = Annotated[int | None, typer.Option("--threads", help="Threads to use.", show_default="all")]
TimeLimit = Annotated[
    float | None, typer.Option("--time-limit", help="Return the best result so far after these seconds.")
]
Seed = Annotated[int, typer.Option("--seed", help="Seed of the random numbers.")]
