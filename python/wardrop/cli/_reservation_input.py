"""The options of `wardrop reservation`, and the inputs that they describe."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from wardrop import reservation
from wardrop._errors import InputError
from wardrop.cli._table_options import Column, Decimal, Encoding, Sheet, table_options
from wardrop.io._reservation import METER_FIELDS, OBSERVATION_FIELDS, Meters, read_occupancy
from wardrop.io._tables import TableOptions, read_table, share_columns

MetersFile = Annotated[
    Path | None, typer.Argument(help="A table with one row a lot.", show_default="a synthetic downtown")
]
Target = Annotated[float, typer.Option(help="The share of reservations that may fail.")]
SlotLength = Annotated[float, typer.Option(help="The length of a reservation, in hours.")]
LateProbability = Annotated[float, typer.Option(help="The chance that a stay outlasts its slot.")]


class Density(StrEnum):
    KERNEL = "kernel"
    VORONOI = "voronoi"


def _demand_option(text: str, default: str | bool = False) -> Any:
    return typer.Option(help=text, show_default=default, rich_help_panel="Demand")


@dataclass(frozen=True)
class Tables:
    column: Column = None
    encoding: Encoding = None
    decimal: Decimal = None
    sheet: Sheet = None

    def options(self) -> list[TableOptions]:
        """Those of the meters, and those of the observations."""
        options = table_options(self.column, self.encoding, self.decimal, self.sheet)
        shares = share_columns(options["columns"], METER_FIELDS, OBSERVATION_FIELDS)
        return [options | {"columns": share} for share in shares]

    def meters(self, path: Path | None) -> Meters | None:
        return None if path is None else Meters(read_table(path, METER_FIELDS, **self.options()[0]))


@dataclass(frozen=True)
class DemandOptions:
    elasticity: Annotated[float | None, _demand_option("Of occupancy to price plus travel cost.", "-0.3")] = (
        None
    )
    current_price: Annotated[float | None, _demand_option("Today's price for a slot.", "2.58")] = None
    current_occupancy: Annotated[float | None, _demand_option("Today's occupancy.", "0.8")] = None
    potential: Annotated[
        float | None, _demand_option("The occupancy at no cost; use with --sensitivity.")
    ] = None
    sensitivity: Annotated[float | None, _demand_option("The occupancy lost for each unit of cost.")] = None
    observations: Annotated[Path | None, _demand_option("A table of lot, price and occupancy to fit.")] = None
    travel_cost: Annotated[float, _demand_option("What each customer bears whatever the price.", True)] = 3.12

    def curve(self, lots: reservation.Lots, meters: Meters | None, tables: Tables) -> reservation.DemandCurve:
        line = self._given(meters, "potential", "sensitivity")
        today = self._given(meters, "current_price", "current_occupancy")
        slope: dict[str, Any] = {} if self.elasticity is None else {"elasticity": self.elasticity}
        if (self.observations and (line or today)) or (line and (today or slope)):
            raise InputError(
                "the demand is given in two ways; use observations, or potential and sensitivity, or the "
                "current price and occupancy with an elasticity"
            )
        if self.observations:
            return read_occupancy(
                self.observations, lots, travel_cost=self.travel_cost, **slope, **tables.options()[1]
            )
        period = meters.period if meters and any(name in meters for name in line | today) else None
        if not line:
            named = {name.removeprefix("current_"): values for name, values in today.items()}
            return reservation.DemandCurve.from_elasticity(
                **slope, **named, travel_cost=self.travel_cost, period=period
            )
        if len(line) == 1:
            raise InputError("potential and sensitivity go together; give both")
        return reservation.DemandCurve(**line, travel_cost=self.travel_cost, period=period)

    def _given(self, meters: Meters | None, *names: str) -> dict[str, Any]:
        """Each from its column, whose blanks take the option; or else from the option."""
        given: dict[str, Any] = {name: getattr(self, name) for name in names}
        for name in names:
            if meters and name in meters:
                given[name] = meters.arranged(meters.table.numbers(name, given[name]))
        return {name: values for name, values in given.items() if values is not None}
