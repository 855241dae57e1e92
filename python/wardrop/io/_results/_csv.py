"""Tables for spreadsheets and other programs."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from wardrop.io._atomic import replacing
from wardrop.io._paths import PathLike
from wardrop.io._tables._spelling import as_literal

if TYPE_CHECKING:
    import pandas as pd


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its index, if that has a name, as its first columns."""
    return table.reset_index(drop=all(name is None for name in table.index.names))


def write_csv(table: pd.DataFrame, path: PathLike) -> None:
    """UTF-8, with every digit. Text that a spreadsheet would take for a formula gets an apostrophe first."""
    rows = flat(table).rename(columns=_literal)
    for position, dtype in enumerate(rows.dtypes):
        if dtype.kind not in "biuf":
            rows.isetitem(position, rows.iloc[:, position].astype(object).map(_literal).to_numpy())
    with replacing(path) as scratch:
        rows.to_csv(scratch, index=False, encoding="utf-8", errors="replace", lineterminator="\n")


def _literal(cell: Any) -> Any:
    # A lone carriage return would get no quotes, and so begin a new row.
    return as_literal(re.sub("\r\n?", "\n", cell)) if isinstance(cell, str) else cell
