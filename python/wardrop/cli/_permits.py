"""`wardrop permits`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from wardrop import permits
from wardrop._arrays import Floats
from wardrop._errors import InputError
from wardrop.cli._default_command import by_default
from wardrop.cli._groups import with_groups
from wardrop.cli._permits_input import Source
from wardrop.cli._report import Output, Report
from wardrop.cli._running import Running, Seeded
from wardrop.io._results._csv import flat
from wardrop.permits._equilibrium import MAX_ITERATIONS, RESIDUAL
from wardrop.plot import _permits as plots

if TYPE_CHECKING:
    import pandas as pd

app = typer.Typer(
    cls=by_default("compare"),
    help="Share reserved parking by tradable permits. The default command is compare.",
)


class Policy(StrEnum):
    TRADABLE = "tradable"
    PAID_BOOKING = "paid-booking"
    NO_SHARING = "no-sharing"


class Rows(StrEnum):
    GROUPS = "groups"
    LOTS = "lots"
    ROADS = "roads"


class View(StrEnum):
    POLICIES = "policies"
    LORENZ = "lorenz"


ViewOption = Annotated[View, typer.Option(help="What --plot draws.")]
Total = Annotated[
    int | None, typer.Option(help="Permits to issue.", show_default="as many as the groups hold")
]


@dataclass(frozen=True)
class Solving(Running):
    bookings: Annotated[
        int | None,
        typer.Option(help="Spaces open to paid booking.", show_default="permits less internal car owners"),
    ] = None
    booking_fee: Annotated[
        float | None, typer.Option(help="The fee of a booking.", show_default="that of public parking")
    ] = None
    residual: Annotated[float, typer.Option(help="The residual to reach.")] = RESIDUAL
    max_iterations: Annotated[int, typer.Option(help="The most Newton steps.")] = MAX_ITERATIONS


@dataclass(frozen=True)
class Searching(Seeded):
    method: Annotated[str, typer.Option(help="direct, or the paper's kriging.")] = "direct"
    evaluations: Annotated[
        int | None,
        typer.Option(
            help="The most equilibria in a search.", show_default="30 an internal group, 600 to 6,000"
        ),
    ] = None


def _records(table: pd.DataFrame) -> Any:
    return flat(table).to_dict("records")


@app.command("equilibrium")
@with_groups
def _equilibrium(
    context: typer.Context,
    source: Source,
    solving: Solving,
    output: Output,
    policy: Annotated[Policy, typer.Option(help="Who may use the reserved lots.")] = Policy.TRADABLE,
    table: Annotated[Rows, typer.Option(help="The rows to print, and to write as .csv.")] = Rows.GROUPS,
    view: ViewOption = View.POLICIES,
) -> None:
    """Who rides, who parks where, and the price of a permit."""
    city = source.read()
    with solving.arguments() as arguments:
        result = permits.equilibrium(city, policy=policy.value, **arguments)
    names = ("policy", "residual", "iterations", "price", "permits", "permits_used", "welfare", "gini")
    tables = {"groups": result.to_frame(), "lots": result.lot_frame(), "roads": result.road_frame()}
    rows = tables.pop(table.value)
    brief = ["holder", "transit", "reserved", "cruising", "cost"]
    report = Report(
        "Parking permits: equilibrium",
        {name: getattr(result, name) for name in names},
        rows,
        table.value,
        lambda: plots.permits_policies(result) if view is View.POLICIES else plots.permits_lorenz(result),
        converged=result.converged,
        excerpt=rows[brief] if table is Rows.GROUPS else None,
        details={"measures": result.measures()} | {name: _records(other) for name, other in tables.items()},
    )
    output.deliver(context, report)


@app.command("compare")
@with_groups
def _compare(
    context: typer.Context, source: Source, solving: Solving, output: Output, view: ViewOption = View.POLICIES
) -> None:
    """No sharing, paid booking and tradable permits side by side."""
    city = source.read()
    with solving.arguments() as arguments:
        result = permits.compare(city, **arguments)
    table = result.to_frame()
    table = table.astype(object).where(table.notna(), None)
    shared = (result.paid_booking, result.tradable)
    report = Report(
        "Parking permits: three policies",
        {
            "permits": result.tradable.permits,
            "bookings": result.paid_booking.permits,
            "residual": result.residual,
        },
        table,
        "measures",
        lambda: plots.permits_policies(result) if view is View.POLICIES else plots.permits_lorenz(*shared),
        converged=result.converged,
        most_rows=len(table),
    )
    output.deliver(context, report)


@app.command("allocate")
@with_groups
def _allocate(
    context: typer.Context,
    source: Source,
    searching: Searching,
    output: Output,
    total: Total = None,
    objective: Annotated[str, typer.Option(help="gini for the lowest, or welfare for the highest.")] = "gini",
) -> None:
    """Who should be given the permits."""
    city = source.read()
    with searching.arguments() as arguments:
        result = permits.allocate(city, total, objective=objective, **arguments)
    names = ("objective", "method", "gini", "welfare", "price", "evaluations", "heuristic", "seed")
    table = result.to_frame()
    report = Report(
        "Parking permits: allocation",
        {"permits": result.equilibrium.permits}
        | {name: getattr(result, name) for name in names}
        | {"residual": result.equilibrium.residual},
        table,
        "groups",
        lambda: plots.permits_allocation(result),
        converged=result.converged,
        excerpt=table.loc[table["internal"], ["origin", "destination", "car", "people", "permits"]],
        most_rows=20,
    )
    output.deliver(context, report)


def _with_allocations(table: pd.DataFrame, groups: permits.Groups, allocations: Floats) -> pd.DataFrame:
    """A further column for each internal group."""
    import pandas as pd

    names = [f"permits of {group}" for group in groups.group_id[groups.internal]]
    held = pd.DataFrame(allocations[:, groups.internal].astype(int), table.index, names)
    return pd.concat([table, held], axis=1)


@app.command("frontier")
@with_groups
def _frontier(
    context: typer.Context,
    source: Source,
    searching: Searching,
    output: Output,
    total: Total = None,
    points: Annotated[int, typer.Option(help="The most allocations to return.")] = 12,
) -> None:
    """How much welfare each step toward equity costs."""
    city = source.read()
    with searching.arguments() as arguments:
        result = permits.frontier(city, total, points=points, **arguments)
    report = Report(
        "Parking permits: equity against welfare",
        {"method": searching.method, "heuristic": result.heuristic, "seed": result.seed},
        _with_allocations(result.to_frame(), city.groups, result.allocation),
        "allocations",
        lambda: plots.permits_frontier(result),
        converged=result.converged,
        excerpt=result.to_frame(),
    )
    output.deliver(context, report)


@app.command("sweep")
@with_groups
def _sweep(
    context: typer.Context,
    source: Source,
    searching: Searching,
    output: Output,
    totals: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            help="Numbers of permits, as 2000,2500 or FIRST:LAST:STEP.",
            show_default="eleven, from internal car owners to reserved spaces",
        ),
    ] = None,
) -> None:
    """The fairest and the best allocation for each number of permits."""
    wanted, city = None if totals is None else _totals(totals), source.read()
    with searching.arguments() as arguments:
        result = permits.sweep(city, wanted, **arguments)
    brief = result.to_frame()
    # The frame has the two objectives of each total one after the other.
    pairs = np.stack([result.lowest_gini.allocation, result.highest_welfare.allocation], axis=1)
    report = Report(
        "Parking permits: how many to issue",
        {"method": searching.method, "heuristic": result.heuristic, "seed": result.seed},
        _with_allocations(brief, city.groups, pairs.reshape(len(brief), -1)),
        "allocations",
        lambda: plots.permits_sweep(result),
        converged=result.converged,
        excerpt=brief,
        most_rows=22,
    )
    output.deliver(context, report)


def _totals(text: str) -> list[int]:
    try:
        if ":" not in text:
            return [int(part) for part in text.split(",")]
        first, last, step = map(int, text.split(":"))
        if step > 0 and 0 <= last - first < 1000 * step:
            return list(range(first, last + 1, step))
    except ValueError:
        pass
    raise InputError(
        f"--totals is {text!r}; it must be like 2000,2500, or like 2000:3000:100 with up to 1,000 steps"
    )
