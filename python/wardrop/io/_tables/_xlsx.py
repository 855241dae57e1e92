"""What an .xlsx file's own markup shows, and the library that reads its values does not."""

from __future__ import annotations

import io
import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from wardrop.io import _limits

_FILLED = re.compile(rb'[<:]c [^>]*?\br="([A-Z]+)(\d{1,12})"[^>/]*>')
_CELL = rb'[<:]c (?=[^>]*?\br="([A-Z]+)(\d{1,12})")'
_ERROR = re.compile(_CELL + rb'[^>]*?\bt="e"[^>/]*>(?:<[^>]*>[^<#]*){1,3}?(#[^<]*)')
_FORMULA = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)"
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]*t="str")[^>/]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)?</(?:\w+:)?c>"
)


def broken_cells(path: Path, content: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column from zero, the cells that would pass for blanks: errors, and formulas with no value.

    Also refuses a sheet that is too large. It is loaded as a full rectangle, so one stray cell in its far
    corner could exhaust the memory.
    """
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        part = _part(archive, sheet)
        markup = archive.read(part) if part and part.endswith(".xml") else b""
    filled = _FILLED.findall(markup)
    width = max(map(_column_number, {letters for letters, _ in filled}), default=0)
    height = max((int(row) for _, row in filled), default=0)
    _limits.check_size(path, "cells in a sheet's used range", width * height, _limits.SHEET_CELLS)
    found = _ERROR.findall(markup) if b't="e"' in markup else []
    if re.search(rb"[<:]f\b", markup):
        found += ((*cell, b"a formula that was never calculated") for cell in _UNCALCULATED.findall(markup))
    return {
        (int(row) - 1, _column_number(letters) - 1): text.decode(errors="replace")
        for letters, row, text in found
    }


def check_unpacked_size(path: Path, content: bytes) -> None:
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        _limits.check_size(path, "unpacked bytes", size, _limits.FILE_BYTES)


def _part(archive: zipfile.ZipFile, sheet: str) -> str | None:
    """The name of a sheet's markup in the archive."""
    if "xl/workbook.xml" not in archive.namelist():
        return None
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for entry in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        for name, value in entry.items() if entry.get("name") == sheet else ():
            if name.endswith("}id"):
                return f"xl/{targets[value].removeprefix('/').removeprefix('xl/')}"
    return None


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
