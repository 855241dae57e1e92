"""Options of every command that reads a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from wardrop._errors import InputError
from wardrop.io._tables import Fields, TableOptions, share_columns


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(
        flag, metavar=metavar, help=text, rich_help_panel="Reading tables", show_default=False
    )


Column = Annotated[
    list[str] | None, _option("--column", "FIELD=HEADING", "Read a field from this column. Repeatable.")
]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "The files' code page, such as cp1252.")]
Decimal = Annotated[
    str | None, _option("--decimal", "MARK", "The decimal mark, . or , where it is in doubt.")
]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "A workbook's sheet, by name or number from 1.")]


@dataclass(frozen=True)
class TableFlags:
    """A group for `with_groups`, or the base of one that also names the files."""

    column: Column = None
    encoding: Encoding = None
    decimal: Decimal = None
    sheet: Sheet = None

    def options(self, *tables: Fields) -> TableOptions:
        """What a reader takes. Given several tables' fields, it gets the first one's part of `--column`."""
        options = table_options(self.column, self.encoding, self.decimal, self.sheet)
        if tables:
            options["columns"] = share_columns(options["columns"], *tables)[0]
        return options


def table_options(
    column: list[str] | None, encoding: str | None, decimal: str | None, sheet: str | None
) -> TableOptions:
    columns = {}
    for entry in column or ():
        field, sign, heading = entry.partition("=")
        if not sign:
            raise InputError(f"--column is {entry!r}; it must be FIELD=HEADING")
        columns[field.strip()] = heading.strip()
    return TableOptions(columns=columns, encoding=encoding, decimal=decimal, sheet=sheet)
