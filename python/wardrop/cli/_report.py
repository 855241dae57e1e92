"""How every command shows and writes its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from wardrop.io._atomic import replacing
from wardrop.io._json import json_document, plain
from wardrop.plot._figure import save

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_NOT_CONVERGED = 4
_MOST_ROWS = 12


@dataclass(frozen=True)
class Report:
    title: str
    #: The headline figures: printed, and the top-level keys of the JSON.
    summary: Mapping[str, Any]
    #: The rows that `--out` writes, indexed by the user's ids, and their key in the JSON.
    table: pd.DataFrame
    table_name: str
    figure: Callable[[], Figure]
    converged: bool = True
    #: What to print in place of the table's first rows.
    excerpt: pd.DataFrame | None = None
    #: Further keys of the JSON.
    details: Mapping[str, Any] = field(default_factory=dict)
    #: Formats of `--out` besides .csv and .json, by suffix.
    writers: Mapping[str, Callable[[Path], None]] = field(default_factory=dict)

    def content(self) -> dict[str, Any]:
        rows = _flat(self.table).to_dict("records")
        return {"converged": self.converged, **self.summary, **self.details, self.table_name: rows}


def deliver(
    context: typer.Context, report: Report, *, json: bool, out: Path | None, plot: Path | None
) -> None:
    """Write the files asked for, print the result, and end with the right exit status."""
    if out is not None:
        _write(report, context.params, out)
    if plot is not None:
        save(report.figure(), plot)
    if json:
        print(json_document(report.content(), context.params))
    else:
        print_report(report)
    if not report.converged:
        raise typer.Exit(_NOT_CONVERGED)


def print_report(report: Report) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(highlight=False, markup=False, emoji=False)
    console.print(Text(report.title, style="bold"))
    summary = Table.grid(padding=(0, 2))
    for name, value in report.summary.items():
        summary.add_row(f"  {name.replace('_', ' ')}", _text(value, digits=12))
    console.print(summary)

    shown = _flat((report.table if report.excerpt is None else report.excerpt).head(_MOST_ROWS))
    table = Table(box=box.SIMPLE_HEAD)
    for name in shown.columns:
        table.add_column(str(name).replace("_", " "), justify="right", overflow="fold")
    for row in shown.itertuples(index=False):
        table.add_row(*(_text(value, digits=6) for value in row))
    console.print(table)
    if len(shown) < len(report.table):
        console.print(f"  {len(shown)} of {len(report.table):,} {report.table_name}; --out writes them all")


def _write(report: Report, options: Mapping[str, Any], path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in report.writers:
        report.writers[suffix](path)
        return
    with replacing(path) as scratch:
        if suffix == ".json":
            scratch.write_text(json_document(report.content(), options) + "\n", encoding="utf-8")
        else:
            _flat(report.table).to_csv(scratch, index=False)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    return table.reset_index(drop=all(name is None for name in table.index.names))


def _text(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        value = plain(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if abs(value) < 1e-4:
            return f"{value:.3g}"
        return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"
    return "-" if value is None else str(value)
