"""The one table reader. A model's reader names its fields and takes typed columns:

    _FIELDS = {"lot": ("name", "lot_id"), "utility": (), "upper": ("max_capacity",)}

    def read_lots(source: TableSource, **options: Unpack[TableOptions]) -> Lots:
        table = read_table(source, _FIELDS, **options)
        with table.locating("lot"):  # an InputError about a lot gains its file and line
            return Lots(
                table.numbers("utility"),  # required, in every row
                table.numbers("upper", default=np.inf),  # may be absent or blank
                names=table.ids("lot") if "lot" in table else None,
            )

Commands get `options` from `wardrop.cli._table_options`. docs/file-formats.md lists the forms that are read.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wardrop._arrays import Floats, Mask, as_choice
from wardrop._errors import DataWarning, InputError, locating, warn
from wardrop._ids import Ids, as_ids
from wardrop.io._cells import Cells, Form
from wardrop.io._grid import Grid
from wardrop.io._header import Columns, Fields, Header, found, key, share_columns, split_unit
from wardrop.io._hints import column_option, option, quoted
from wardrop.io._numbers import OTHER_MARK, Numbers
from wardrop.io._source import TableSource, as_grid, load
from wardrop.io._spelling import from_literal, look, whole_number

__all__ = ["Fields", "Table", "TableOptions", "TableSource", "read_table", "share_columns"]

_TRUTH = dict.fromkeys(("1", "true", "t", "yes", "y"), True) | dict.fromkeys(
    ("0", "false", "f", "no", "n"), False
)
_TOTAL = frozenset({"total", "totals", "grandtotal", "sum", "summe", "gesamt", "totaal", "totale", "all"})
#: Western words have a few accents among plain letters; other scripts, read as Western, have little else.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|\ufffd|^[^A-Za-z]*[^\x00-\x7f]{2}[^A-Za-z]*$")


class TableOptions(TypedDict, total=False):
    """What settles a table's ambiguous forms."""

    columns: Columns | None
    encoding: str | None
    #: "." or ",".
    decimal: str | None
    #: A workbook's sheet, by name or by number from 1.
    sheet: str | int | None


def read_table(
    source: TableSource,
    fields: Fields,
    *,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> Table:
    """A table with at least one row, from delimited text, a workbook, a DataFrame or a dict of columns.

    Headings match `fields` whatever their case, spacing and punctuation, and with a unit in brackets.
    """
    return headed_table(as_grid(load(source, encoding), fields, columns, sheet), fields, columns, decimal)


def headed_table(grid: Grid, fields: Fields, columns: Columns | None, decimal: str | None) -> Table:
    header = Header(grid, fields, columns)
    header.check()
    return Table(grid, range(header.row + 1, len(grid)), header.headings, header.positions, decimal)


def is_total(label: object) -> bool:
    return key(label) in _TOTAL


class Table:
    """Columns by field. Asking for one that is absent, without a default, is an InputError that says so."""

    def __init__(
        self,
        grid: Grid,
        rows: range,
        headings: Sequence[str],
        positions: Mapping[str, int],
        decimal: str | None,
    ) -> None:
        self.name = grid.name
        self.headings = headings
        #: Takes a bad cell's row and message. If it returns, reading goes on with NaN or a default there.
        self.complain: Callable[[int, str], None] = self._refuse
        self._grid, self._rows, self._positions = grid, rows, positions
        self._decimal = None if decimal is None else as_choice("decimal", decimal, (".", ","))
        if len(rows) == 0:
            raise InputError(f"{self.name} has no rows below its header")
        if overfull := np.flatnonzero(grid.overfull(len(headings), rows)).tolist():
            others = f" ({len(overfull) - 1:,} more rows have too many)" if len(overfull) > 1 else ""
            raise InputError(
                f"{self.place(overfull[0])}: the row has {grid.widths[rows[overfull[0]]]} cells for "
                f"{len(headings)} columns{others}; a value with {quoted(grid.delimiter)} in it needs quotes"
            )
        self._drop_totals()

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, field: str) -> bool:
        return field in self._positions

    def place(self, row: int) -> str:
        """Where a row, counted from zero, stands: its file and line."""
        return self._grid.place(self._rows[row])

    def locating(self, item: str) -> AbstractContextManager[None]:
        """Within this, an InputError about the `item` at some index begins with that row's place."""
        return locating(item, self.place)

    def require(self, field: str, advice: str = "") -> None:
        if field not in self:
            raise InputError(
                f"{self.name} has no column {field}; {found(self.headings)}. If one of them is {field}, "
                f"say so with {column_option(field)}. {advice}".rstrip(". ")
            )

    def heading(self, field: str) -> str:
        return self.headings[self._position(field)]

    def unit(self, field: str) -> str | None:
        """What stands in brackets in the field's heading."""
        return split_unit(self.heading(field))[1] if field in self else None

    def blank(self, field: str) -> Mask:
        """Which rows have no value."""
        return Numbers(self._cells(field)).blank if field in self else np.ones(len(self), dtype=np.bool_)

    def numbers(self, field: str, default: ArrayLike | None = None) -> Floats:
        """One number a row; percentages become shares. `default` serves for blanks and an absent column."""
        if default is not None and field not in self:
            return np.full(len(self), default, dtype=np.float64)
        cells = self._cells(field)
        numbers = Numbers(cells)
        decimal = self._decimal or self._tell_decimal(field, cells, numbers)
        values = numbers.values(decimal)
        if self.unit(field) == "%":
            values[["%" not in str(cell) for cell in cells.values()]] /= 100
        blank = numbers.blank
        if isinstance(default, float) and np.isnan(default):
            # The caller deals with missing values itself, and NaN is one.
            odd = np.flatnonzero(numbers.unreadable)
            blank[odd] = [str(cell).casefold() == "nan" for cell in cells.values(odd)]
        wrong = np.isnan(values) if default is None else np.isnan(values) & ~blank
        other_mark = numbers.certain(OTHER_MARK[decimal])
        for row in np.flatnonzero(wrong).tolist():
            rule = f"a number with {decimal!r} as its decimal mark" if other_mark[row] else "a number"
            self._bad_cell(field, cells, row, f"it must be {rule}")
        if default is not None:
            np.copyto(values, np.asarray(default, dtype=np.float64), where=numbers.blank)
        return values

    def ids(self, field: str) -> Ids:
        """One id a row: integers if all are whole numbers, however written, and otherwise text."""
        cells = self._cells(field)
        values, forms = cells.scan()
        if (forms == Form.WHOLE).all():
            return values.astype(np.int64)
        written = self._words(field, cells)
        for row in np.flatnonzero(forms == Form.BLANK).tolist():
            self._bad_cell(field, cells, row, "it must be a number or a name")
            written[row] = f"(missing {row + 1})"
        with self.locating("row"):
            return as_ids("row", field, self._respell_ids(field, cells, written))

    def optional_ids(self, field: str) -> tuple[Mask, Ids]:
        """Which rows have an id, and those ids."""
        if field not in self:
            return np.zeros(len(self), dtype=np.bool_), np.zeros(0, dtype=np.int64)
        cells = self._cells(field)
        given = ~self.blank(field)
        written = [cell if has else 0 for cell, has in zip(self._words(field, cells), given, strict=True)]
        ids = self._respell_ids(field, cells, written)
        return given, as_ids("row", field, [ids[row] for row in np.flatnonzero(given)])

    def text(self, field: str, default: str | None = None) -> NDArray[np.object_]:
        """One string a row. `default` serves for blanks and for an absent column."""
        if default is not None and field not in self:
            return np.full(len(self), default, dtype=object)
        cells = self._cells(field)
        texts = np.array([str(cell) for cell in self._words(field, cells)], dtype=object)
        if default is None:
            for row in np.flatnonzero(texts == "").tolist():
                self._bad_cell(field, cells, row, "it must have a value")
        texts[texts == ""] = default or ""
        return texts

    def flags(self, field: str, default: bool | None = None) -> Mask:
        """One truth value a row, written as 1 or 0, true or false, or yes or no."""
        if default is not None and field not in self:
            return np.full(len(self), default)
        cells = self._cells(field)
        words = [re.sub(r"[.,]0*$", "", str(cell).casefold()) for cell in cells.values()]
        flags = [_TRUTH.get(word) if word else default for word in words]
        for row in (row for row, flag in enumerate(flags) if flag is None):
            self._bad_cell(field, cells, row, "it must be true or false")
        return np.array([bool(default) if flag is None else flag for flag in flags], dtype=np.bool_)

    def _position(self, field: str) -> int:
        self.require(field)
        return self._positions[field]

    def _cells(self, field: str) -> Cells:
        return self._grid.column(self._position(field), self._rows)

    def _refuse(self, row: int, problem: str) -> None:
        raise InputError(f"{self.place(row)}: {problem}")

    def _bad_cell(self, field: str, cells: Cells, row: int, rule: str) -> None:
        (cell,) = cells.values([row])
        if row == 0 and self._begins_with_units():
            rule += ". If this row holds units, move them into the headings, as in 'length (km)'"
        self.complain(row, f"{field} is {quoted(cell) if cell != '' else 'missing'}; {rule}")

    def _begins_with_units(self) -> bool:
        tops = [Numbers(self._grid.row(row)) for row in self._rows[:2]]
        return [bool((top.blank | top.unreadable).all()) for top in tops] == [True, False]

    def _words(self, field: str, cells: Cells) -> list[Any]:
        """The cells' values, once it is clear that their text can be read."""
        words = [from_literal(cell) if isinstance(cell, str) else cell for cell in cells.values()]
        if guessed := cells.guessed():
            foreign = [row for row in guessed if _NOT_WESTERN.search(words[row])]
            problem = f"{self.place((foreign or guessed)[0])}: {field} is not in UTF-8"
            if foreign:
                raise InputError(
                    f"{problem}; name the file's code page, as in {option('encoding', 'cp1251')}"
                )
            warn(
                f"{problem}, and was read as Windows-1252: {quoted(words[guessed[0]])}. To confirm or change "
                f"that, use {option('encoding', 'cp1252')}",
                DataWarning,
            )
        return words

    def _respell_ids(self, field: str, cells: Cells, written: list[Any]) -> list[Any]:
        whole: dict[str, int | None] = {}
        for row, cell in enumerate(written):
            if isinstance(cell, str) and cell not in whole:
                decimal = self._decimal or (self._shown_decimal if "." in cell or "," in cell else None)
                try:
                    whole[cell] = whole_number(cell, decimal or ".")
                except ValueError:
                    whole[cell] = None
                    rule = "a spreadsheet has rounded this id, so save it again from a column of text"
                    self._bad_cell(field, cells, row, rule)
        if None not in whole.values():
            return [whole[cell] if isinstance(cell, str) else cell for cell in written]
        self._point_out_twins(field, written, whole)
        texts = {cell: cell if number is None else str(number) for cell, number in whole.items()}
        return [texts[cell] if isinstance(cell, str) else cell for cell in written]

    def _point_out_twins(self, field: str, written: list[Any], names: Iterable[str]) -> None:
        first: dict[str, str] = {}
        for name in names:
            if (twin := first.setdefault(look(name), name)) != name:
                place = self.place(written.index(name))
                warn(
                    f"{place}: {field} {quoted(name)} is taken as another id than {quoted(twin)}", DataWarning
                )
                return

    @cached_property
    def _shown_decimal(self) -> str | None:
        """The decimal mark that the table's columns of numbers agree on, if they show one."""
        marks: set[str] = set()
        for position in range(len(self.headings)):
            # A look at the top spares a long column of text the slow reading.
            if not Numbers(self._grid.column(position, self._rows[:20])).unreadable.any():
                numbers = Numbers(self._grid.column(position, self._rows))
                marks |= set() if numbers.unreadable.any() else numbers.marks()
        return marks.pop() if len(marks) == 1 else None

    def _tell_decimal(self, field: str, cells: Cells, numbers: Numbers) -> str:
        if marks := numbers.marks():
            return max(sorted(marks, reverse=True), key=lambda mark: numbers.certain(mark).sum())
        points, commas = numbers.doubtful("."), numbers.doubtful(",")
        if not (points | commas).any():
            return "."
        if self._shown_decimal:
            return self._shown_decimal
        # Semicolons come from the places that write a decimal comma; anywhere else 1.250 is what it seems.
        doubtful = commas | points if self._grid.delimiter == ";" else commas
        for row in np.flatnonzero(doubtful)[:1].tolist():
            readings = (f"{numbers.values(mark)[row]:g} with {option('decimal', mark)}" for mark in ".,")
            doubt = (
                f"{self.place(row)}: {field} is {quoted(cells.values([row])[0])}, which is "
                f"{' and '.join(readings)}"
            )
            if self._grid.delimiter != ",":
                raise InputError(f"{doubt}; say which is meant")
            warn(f"{doubt}; the first was taken", DataWarning)
        return "."

    def _drop_totals(self) -> None:
        """Leave out a last row that is labelled as a total and adds up a column."""
        if len(self) < 2 or not any(map(is_total, self._grid.texts(self._rows[-1]))):
            return
        for position in range(len(self.headings)):
            numbers = Numbers(self._grid.column(position, self._rows))
            for values in map(numbers.values, ".,"):
                if 0 < abs(values[-1]) < np.inf and np.isclose(
                    np.nansum(values[:-1]), values[-1], rtol=0.005
                ):
                    warn(f"{self.place(len(self) - 1)}: this row of totals is left out", DataWarning)
                    self._rows = self._rows[:-1]
                    return
