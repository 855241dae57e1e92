"""Opens whatever holds a table: a text file, a workbook or a DataFrame."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from wardrop._errors import InputError
from wardrop.io._grid import FrameGrid, Grid, TextGrid
from wardrop.io._header import Fields, Header
from wardrop.io._text import PathLike, as_path, as_text, read_bytes
from wardrop.io._workbook import is_workbook, read_sheet

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "PathLike | pd.DataFrame | Mapping[str, Any]"

#: In order of preference: where two fit equally, the later one is more likely to be part of the cells.
_DELIMITERS = "\t;|,"
_SAMPLE = 1 << 16
_CODE_FENCE = re.compile(rb"^```\w*[ \t]*$", re.MULTILINE)


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame)


def open_grid(
    source: Any,
    fields: Fields,
    columns: Mapping[str, str] | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Grid:
    """The cells of `source`. The wanted fields help to tell its delimiter or its sheet."""
    if is_frame(source):
        return FrameGrid(source)
    if isinstance(source, Mapping):
        import pandas as pd

        try:
            return FrameGrid(pd.DataFrame(dict(source)))
        except (TypeError, ValueError) as error:
            raise InputError(f"the columns do not make a table: {error}") from None
    path = as_path(source, "a path or a DataFrame")
    return file_grid(path, read_bytes(path), fields, columns, encoding, sheet)


def file_grid(
    path: Path,
    content: bytes,
    fields: Fields,
    columns: Mapping[str, str] | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Grid:
    def named(grid: Grid) -> int:
        return len(Header(grid, fields, columns).positions)

    if is_workbook(content):
        grid: Grid = read_sheet(path, content, sheet, named)
    else:
        text = as_text(path, content, encoding)
        if text.lstrip()[:3] == b"```":
            text = _CODE_FENCE.sub(b"", text)
        sample = text[: text.find(b"\n", _SAMPLE) + 1 or None]
        trials = {delimiter: TextGrid(str(path), sample, delimiter) for delimiter in _DELIMITERS + " "}
        fit = {
            delimiter: (named(trial), int((trial.widths > 1).sum())) for delimiter, trial in trials.items()
        }
        best = max(_DELIMITERS, key=fit.__getitem__)
        if fit[" "][0] > fit[best][0] or (fit[best][0] == 0 and 2 * fit[best][1] < fit[" "][1]):
            best = " "
        grid = TextGrid(str(path), text, best)
    if len(grid) == 0:
        raise InputError(f"{grid.name} is empty")
    return grid
