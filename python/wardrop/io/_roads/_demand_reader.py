"""Reads demand from whichever source holds it."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wardrop._arrays import as_choice
from wardrop._demand import Demand
from wardrop._errors import DataWarning, InputError, locating, warn
from wardrop._network import Network
from wardrop.io._hints import column_option, option
from wardrop.io._paths import as_path
from wardrop.io._roads import _gmns, _matrices
from wardrop.io._roads._drafts import DemandDraft
from wardrop.io._roads._fields import DEMAND_FIELDS
from wardrop.io._roads._findings import Finding, where
from wardrop.io._roads._omx import is_omx, read_omx
from wardrop.io._roads._tntp import open_table
from wardrop.io._tables import Columns
from wardrop.io._tables._grid import FrameGrid, Grid
from wardrop.io._tables._header import Header, found
from wardrop.io._tables._source import is_frame
from wardrop.io._tables._table import Watch, headed_table, unwatched


def read_demand(
    source: Any,
    *,
    network: Network | None = None,
    unknown_zones: str = "error",
    missing_trips: str = "error",
    zones: ArrayLike | None = None,
    matrix: str | None = None,
    lookup: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> Demand:
    """Demand from a TNTP or OMX file, a GMNS folder, a table of pairs, a square table or an array.

    A matrix's rows are origins. Its zeros are left out, and its zones are all kept.

    Args:
        network: Checks the zones now, so that an unknown one is reported with its line.
        unknown_zones: "skip" leaves out, with a warning, the trips of zones that `network` does not have.
        missing_trips: "zero" reads blank cells and NaN as no trips.
        zones: The ids of the rows and columns of a matrix that has none. For an array or an OMX file, the
            default is 1, 2, 3 and so on.
        matrix, lookup: Choose an OMX file's matrix and its list of ids, where it has several.
        columns: From "origin", "destination" or "trips" to the table's own heading for it.
        encoding, decimal, sheet: Settle a table's code page, decimal mark and sheet.
    """
    options = DemandOptions(
        unknown_zones, missing_trips, zones, matrix, lookup, columns, encoding, decimal, sheet
    )
    if not isinstance(network, Network | None):
        raise InputError(f"network is a {type(network).__name__}; it must be a wardrop.Network")
    if network is None and unknown_zones == "skip":
        raise InputError("unknown_zones='skip' needs network=..., to know which zones there are")
    draft = draft_demand(source, options)
    for finding in missing(draft):
        raise InputError(str(finding))
    demand = draft.build()
    if network is None or not (unknown := draft.unknown(network)).any():
        return demand
    if unknown_zones == "error":
        with locating("pair", draft.place):
            demand._on(network)
    first = int(unknown.argmax())
    warn(f"{draft.place(first)}: {demand._unknown_zones(network, unknown)}, and are left out", DataWarning)
    return draft.without(unknown).build()


@dataclass(frozen=True)
class DemandOptions:
    unknown_zones: str = "error"
    missing_trips: str = "error"
    zones: ArrayLike | None = None
    matrix: str | None = None
    lookup: str | None = None
    columns: Columns | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    watch: Watch = unwatched

    def __post_init__(self) -> None:
        as_choice("unknown_zones", self.unknown_zones, ("error", "skip"))
        as_choice("missing_trips", self.missing_trips, ("error", "zero"))


def missing(draft: DemandDraft) -> list[Finding]:
    summary = f"trips must be a number. To read blanks and NaN as none, use {option('missing_trips', 'zero')}"
    return list(where(np.isnan(draft.trips), "error", "missing trips", summary, draft.record))


def draft_demand(source: Any, options: DemandOptions) -> DemandDraft:
    draft = _open(source, options)
    if options.missing_trips == "zero":
        return draft.without(np.isnan(draft.trips))
    return draft


def _open(source: Any, options: DemandOptions) -> DemandDraft:
    if isinstance(source, str | os.PathLike):
        source = as_path(source)
        source = _gmns.required_member(source, "demand") if source.is_dir() else source
        if is_omx(source):
            return read_omx(source, options.matrix, options.lookup, options.zones)
    if options.matrix is not None or options.lookup is not None:
        raise InputError("matrix and lookup choose within an OMX file, and this demand is not one")
    is_table = isinstance(source, os.PathLike | Mapping) or (is_frame(source) and options.zones is None)
    if not is_table:
        return _matrices.from_array(source, options.zones)

    opened = open_table(source, DEMAND_FIELDS, options.columns, options.encoding, options.sheet)
    if isinstance(opened, Grid):
        return _from_grid(opened, source, options)
    if options.zones is not None:
        raise InputError(f"{source} names its zones, so they cannot be given too")
    return opened.trips()


def _from_grid(grid: Grid, source: Any, options: DemandOptions) -> DemandDraft:
    header = Header(grid, DEMAND_FIELDS, options.columns)
    if any((options.columns or {}).values()) or {"origin", "destination"} <= header.positions.keys():
        if options.zones is not None:
            raise InputError(f"{grid.name} names its zones, so they cannot be given too")
        table = options.watch(headed_table(grid, DEMAND_FIELDS, options.columns, options.decimal))
        origin, destination = table.ids("origin"), table.ids("destination")
        table.require("trips")
        return DemandDraft(origin, destination, table.numbers("trips", np.nan), None, table.place)
    if options.zones is not None:
        return _matrices.from_bare_grid(grid, options.zones, options.decimal, options.watch)

    if is_frame(source) and not _labels_in_first_column(source):
        grid = FrameGrid(source.rename_axis(index=" "))
    draft = _matrices.from_labelled_grid(grid, options.decimal, options.watch)
    if draft is None:
        raise InputError(
            f"{grid.name} has neither the columns origin, destination and trips, nor zones' ids along its "
            f"top and side; {found(header.headings)}. Name the columns, as in {column_option('origin')}, or "
            "for a matrix without ids give zones=[...] (--matrix-zones 1-24)"
        )
    return draft


def _labels_in_first_column(frame: Any) -> bool:
    import pandas as pd

    if frame.index.nlevels > 1:
        return True
    unlabelled = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    return bool(unlabelled and 0 not in frame.columns[:1] and frame.shape[1] > 0)
