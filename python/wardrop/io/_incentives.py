"""Reads a table of suburbs, one row a scenario."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from wardrop._errors import InputError
from wardrop.incentives import SpreadSuburb, Suburb
from wardrop.io._tables import Table, TableOptions, TableSource, read_table

_COSTS = (
    "driving_cost",
    "ride_hailing_cost",
    "transit_fare",
    "driving_preference",
    "enterprise_margin",
    "base_utility",
)
SUBURB_ARGUMENTS = ("last_mile", "longest_last_mile", "valuation", *_COSTS)
LEVERS = ("congestion_fee", "public_subsidy", "private_subsidy")
SCENARIO_FIELDS = {"scenario": ("name", "suburb", "id")} | dict.fromkeys(
    (*SUBURB_ARGUMENTS, "target", "budget", *LEVERS), ()
)


def read_suburbs(source: TableSource, **options: Unpack[TableOptions]) -> Suburb | SpreadSuburb:
    """Suburbs from a file or a DataFrame whose columns are the arguments of `Suburb` or of `SpreadSuburb`."""
    table = read_table(source, SCENARIO_FIELDS, **options)
    with table.locating("scenario"):
        return suburb_from(columns_or(table, dict.fromkeys(SUBURB_ARGUMENTS)))


def columns_or(table: Table | None, defaults: Mapping[str, float | None]) -> dict[str, Any]:
    """Each from its column, whose blanks take the default; or else the default, unless that is None."""
    return {
        name: default if table is None else table.numbers(name, default)
        for name, default in defaults.items()
        if default is not None or (table is not None and name in table)
    }


def suburb_from(arguments: Mapping[str, Any]) -> Suburb | SpreadSuburb:
    kind = arguments.keys() - set(_COSTS)
    if kind == {"last_mile"}:
        return Suburb(**arguments)
    if kind == {"longest_last_mile", "valuation"}:
        return SpreadSuburb(**arguments)
    raise InputError(
        "a suburb needs either last_mile, or longest_last_mile and valuation; this has "
        f"{' and '.join(sorted(kind)) or 'none of them'}"
    )
