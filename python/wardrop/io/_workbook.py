"""Sheets of Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from wardrop._errors import InputError, listing
from wardrop._extras import import_extra
from wardrop.io import _limits
from wardrop.io._grid import Grid, SheetGrid
from wardrop.io._hints import option, quoted

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    if content.startswith(_ZIP):
        return b"xl/workbook" in content or b"opendocument.spreadsheet" in content
    return content.startswith(_OLD_EXCEL)


def read_sheet(path: Path, content: bytes, sheet: str | int | None, fit: Callable[[Grid], int]) -> Grid:
    """The sheet of this name or number (from 1), or else the only one that fits best."""
    calamine = import_extra("python_calamine", "excel")
    try:
        if content.startswith(_ZIP):
            _check_size(path, content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names if sheet is None else [_sheet_name(path, book.sheet_names, sheet)]
        grids = {name: _grid(path, name, book) for name in names}
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, EOFError) as error:
        raise InputError(f"cannot read the workbook {path}: {error}") from None
    fits = {name: fit(grid) for name, grid in grids.items() if len(grid)}
    if not fits:
        raise InputError(f"{path} is empty" if sheet is None else f"{path}: sheet {quoted(sheet)} is empty")
    best = [name for name in fits if 2 * fits[name] > max(fits.values())] or list(fits)
    if len(best) > 1:
        raise InputError(
            f"{path}: the table could be on the sheets {listing([quoted(name) for name in best], most=20)}; "
            f"choose one, as in {option('sheet', best[0])}"
        )
    return grids[best[0]]


def _grid(path: Path, name: str, book: Any) -> Grid:
    return SheetGrid(
        f"{path}, sheet {quoted(name)}", book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    )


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


def _check_size(path: Path, content: bytes) -> None:
    """A sheet is loaded as a full rectangle, so one stray cell in its far corner could exhaust the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _limits.check_size(
            path, "unpacked bytes", sum(part.file_size for part in archive.infolist()), _limits.FILE_BYTES
        )
        for part in archive.namelist():
            if part.startswith("xl/worksheets/") and part.endswith(".xml"):
                filled = re.findall(rb'c r="([A-Z]+)(\d{1,12})"[^>/]*>', archive.read(part))
                width = max(map(_column_number, {letters for letters, _ in filled}), default=0)
                height = max((int(row) for _, row in filled), default=0)
                _limits.check_size(path, "cells in a sheet's used range", width * height, _limits.SHEET_CELLS)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
