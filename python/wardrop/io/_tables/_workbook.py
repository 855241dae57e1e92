"""Sheets of Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

from wardrop._errors import InputError, listing
from wardrop._extras import import_extra
from wardrop.io._hints import option, quoted
from wardrop.io._tables import _xlsx
from wardrop.io._tables._cells import Form
from wardrop.io._tables._grid import Grid, SheetGrid

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_DAMAGED = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    SyntaxError,
    LookupError,
    RuntimeError,
    EOFError,
    ValueError,
)


def is_workbook(content: bytes) -> bool:
    if content.startswith(_ZIP):
        return b"xl/workbook" in content or b"opendocument.spreadsheet" in content
    return content.startswith(_OLD_EXCEL)


def read_sheet(path: Path, content: bytes, sheet: str | int | None, fit: Callable[[Grid], int]) -> Grid:
    """The sheet of this name or number (from 1), or else the only one that fits best."""
    calamine = import_extra("python_calamine", "excel")
    try:
        _xlsx.check_unpacked_size(path, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names if sheet is None else [_sheet_name(path, book.sheet_names, sheet)]
        grids = {name: _grid(path, content, book, name) for name in names}
    except InputError:
        raise
    except (calamine.CalamineError, *_DAMAGED) as error:
        raise InputError(f"cannot read the workbook {path}: {error}") from None
    fits = {name: fit(grid) for name, grid in grids.items() if len(grid)}
    if not fits:
        raise InputError(f"{path} is empty" if sheet is None else f"{path}: sheet {quoted(sheet)} is empty")
    most = max(fits.values())
    best = [name for name in fits if (2 * fits[name] > most if most > 1 else _may_be_matrix(grids[name]))]
    best = best or [name for name in fits if fits[name] == most]
    if len(best) > 1:
        raise InputError(
            f"{path}: the table could be on the sheets {listing([quoted(name) for name in best], most=20)}; "
            f"choose one, as in {option('sheet', best[0])}"
        )
    return grids[best[0]]


def _grid(path: Path, content: bytes, book: Any, name: str) -> Grid:
    place = f"{path}, sheet {quoted(name)}"
    broken = _xlsx.broken_cells(place, content, name)
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for (row, column), text in broken.items():
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    width = max(map(len, rows), default=0)
    return SheetGrid(place, [row + [""] * (width - len(row)) for row in rows])


def _may_be_matrix(grid: Grid) -> bool:
    return len(grid) > 1 and int((grid.row(len(grid) - 1).scan()[1] != Form.BLANK).sum()) > 2


def _sheet_name(path: Path, names: list[str], sheet: str | int) -> str:
    wanted = str(sheet).strip().casefold()
    by_number = {str(number): name for number, name in enumerate(names, start=1)}
    by_name = {name.strip().casefold(): name for name in names}
    name = (by_name | by_number if isinstance(sheet, int) else by_number | by_name).get(wanted)
    if name is None:
        raise InputError(
            f"{path} has no sheet {quoted(sheet)}; its sheets, numbered from 1, are "
            f"{listing([quoted(name) for name in names], most=20)}"
        )
    return name
