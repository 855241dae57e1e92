"""`wardrop incentives`."""

from __future__ import annotations

from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from wardrop import incentives
from wardrop._errors import InfeasibleError, InputError, naming
from wardrop._ids import Ids, as_unique_ids
from wardrop.cli._groups import with_groups
from wardrop.cli._report import Output, Report
from wardrop.cli._table_options import TableFlags
from wardrop.incentives._mechanisms import why_infeasible
from wardrop.incentives._suburbs import Commuters
from wardrop.io._incentives import LEVERS, SCENARIO_FIELDS, SUBURB_ARGUMENTS, columns_or, suburb_from
from wardrop.io._results._csv import write_csv
from wardrop.io._tables import read_table
from wardrop.plot._incentives import incentives_regions

if TYPE_CHECKING:
    import pandas as pd

_EXAMPLE = {"last_mile": 0.3, "target": 0.5, "budget": 0.02}
_SHOWN = {
    "congestion_fee": "fee",
    "public_subsidy": "public_subsidy",
    "private_subsidy": "private_subsidy",
    "adoption": "riders",
    "public_cost": "public_cost",
    "welfare_gain": "welfare_gain",
}


class Goal(StrEnum):
    COST = "cost"
    WELFARE = "welfare"
    ADOPTION = "adoption"


class Mechanism(StrEnum):
    DIRECT = "direct"
    INDIRECT = "indirect"
    HYBRID = "hybrid"


def _of_suburb(text: str, default: str | bool = False) -> Any:
    return typer.Option(
        help=text, show_default=default, rich_help_panel="The suburb, where the table is silent"
    )


def _lever(text: str) -> Any:
    return typer.Option(
        help=text, show_default=False, rich_help_panel="Your own incentives, to set beside the optimal ones"
    )


@with_groups
def run(
    context: typer.Context,
    *,
    scenarios: Annotated[
        Path | None, typer.Argument(help="A table with one row a scenario.", show_default="one suburb")
    ] = None,
    goal: Annotated[
        Goal, typer.Option(help="The least public cost, the most welfare, or the most riders.")
    ] = Goal.COST,
    target: Annotated[
        float | None,
        typer.Option(
            help="The wanted rise in riders: 0.2 for a fifth more.", show_default="0.5, without a table"
        ),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(help="For the goal adoption.", show_default="0.02, without a table")
    ] = None,
    mechanism: Annotated[
        Mechanism | None, typer.Option(help="Only this one.", show_default="compare all")
    ] = None,
    hybrid: Annotated[bool, typer.Option(help="Consider the hybrid mechanism.")] = True,
    last_mile: Annotated[
        float | None, _of_suburb("In lengths of the transit trip.", "0.3, without a table")
    ] = None,
    longest_last_mile: Annotated[
        float | None, _of_suburb("Where the last mile varies; needs --valuation.")
    ] = None,
    valuation: Annotated[float | None, _of_suburb("Of travel, where the last mile varies.")] = None,
    driving_cost: Annotated[float, _of_suburb("For each length.", True)] = 0.76,
    ride_hailing_cost: Annotated[float, _of_suburb("For each length.", True)] = 1.07,
    transit_fare: Annotated[float, _of_suburb("For the trip.", True)] = 0.2,
    driving_preference: Annotated[float, _of_suburb("The value of driving over that of riding.", True)] = 2.0,
    enterprise_margin: Annotated[float, _of_suburb("The enterprise's profit from each rider.", True)] = 0.6,
    base_utility: Annotated[float, _of_suburb("What the trip is worth by any mode.", True)] = 0.0,
    congestion_fee: Annotated[float | None, _lever("From each driver.")] = None,
    public_subsidy: Annotated[float | None, _lever("To each rider, from the government.")] = None,
    private_subsidy: Annotated[float | None, _lever("To each rider, from the enterprise.")] = None,
    output: Output,
    flags: TableFlags,
) -> None:
    """Congestion fees and last-mile subsidies that win transit riders, and which mechanism to adopt.

    The plot is of the first scenario.
    """
    aim, unused = ("budget", "target") if goal is Goal.ADOPTION else ("target", "budget")
    options = dict(context.params)
    if options[unused] is not None:
        raise InputError(f"the goal '{goal}' takes --{aim}, not --{unused}")
    if mechanism is Mechanism.HYBRID and not (hybrid and goal is Goal.COST):
        raise InputError("the hybrid mechanism is only for the goal 'cost', and not with --no-hybrid")
    table = None
    if scenarios is not None:
        table = read_table(scenarios, SCENARIO_FIELDS, **flags.options())
    else:
        wanted = [aim] if longest_last_mile is not None or valuation is not None else [aim, "last_mile"]
        options |= {name: _EXAMPLE[name] for name in wanted if options[name] is None}

    def given(*names: str) -> dict[str, Any]:
        return columns_or(table, {name: options[name] for name in names})

    with nullcontext() if table is None else table.locating("scenario"):
        named = table.ids("scenario") if table is not None and "scenario" in table else None
        ids = as_unique_ids("scenario", "scenario", named, 1 if table is None else len(table))
        with naming("scenario", ids.__getitem__):
            suburb, level, levers = suburb_from(given(*SUBURB_ARGUMENTS)), given(aim), given(*LEVERS)
            if not level:
                raise InputError(f"the goal '{goal}' needs a {aim}: give a column or --{aim}")
            result = incentives.compare(suburb, goal=goal.value, hybrid=hybrid, **level)
            own = incentives.outcome(suburb, **levers) if levers else None

    rows = _rows(result, own, mechanism, ids)
    summary: dict[str, Any] = {"goal": goal.value}
    if len(ids) == 1:
        limits = ("highest_indirect_target", "highest_free_target", "highest_target")
        summary |= {aim: np.ravel(level[aim])[0], "adopt": str(np.ravel(result.adopt)[0])}
        summary |= {name: np.ravel(getattr(suburb, name))[0] for name in limits}
    else:
        summary |= {
            f"adopt_{name}": count
            for name, count in zip(*np.unique(result.adopt, return_counts=True), strict=True)
        }
    first = {aim: np.ravel(level[aim])[0]}
    report = Report(
        "Transit incentives",
        summary,
        rows,
        "outcomes",
        lambda: incentives_regions(_first(suburb), goal=goal.value, hybrid=hybrid, **first),
        excerpt=_excerpt(rows, len(ids) > 1 and mechanism is None),
    )
    output.deliver(context, report)

    for at in np.flatnonzero(~np.ravel(getattr(result, mechanism or "direct").feasible))[:1].tolist():
        cause = why_infeasible(suburb, np.asarray(level[aim]), at, privately=mechanism is Mechanism.INDIRECT)
        raise InfeasibleError(cause if table is None else f"{table.place(at)}: scenario {ids[at]}: {cause}")


def _first(suburb: Commuters) -> Commuters:
    return suburb.replace(**{name: np.ravel(values)[0] for name, values in suburb._arguments().items()})


def _rows(
    result: incentives.Comparison, own: incentives.Outcome | None, mechanism: Mechanism | None, ids: Ids
) -> pd.DataFrame:
    import pandas as pd

    rows = result.to_frame().reset_index()
    if mechanism is not None:
        rows = rows[rows["mechanism"] == mechanism.value]
    if own is not None:
        rows = pd.concat([rows, own.to_frame().reset_index().assign(mechanism="given", adopt=False)])
    rows = rows.sort_values("scenario", kind="stable")
    return rows.assign(scenario=ids[rows["scenario"].to_numpy() - 1]).set_index(["scenario", "mechanism"])


def _excerpt(rows: pd.DataFrame, only_adopted: bool) -> pd.DataFrame:
    if only_adopted:
        rows = rows[rows["adopt"] | (rows.index.get_level_values("mechanism") == "given")]
    shown = rows[list(_SHOWN)].rename(columns=_SHOWN).round(3).astype(object)
    shown[~rows["feasible"]] = None
    several = rows.index.get_level_values("scenario").nunique() > 1
    return shown.drop(columns="welfare_gain") if several else shown.droplevel("scenario")


def write_example(folder: Path) -> str:
    suburbs = (
        incentives.Suburb([0.1, 0.3, 1.2]).to_frame().drop(columns=["base_utility", "baseline_adoption"])
    )
    names = {1: "inner", 2: "middle", 3: "outer"}
    write_csv(suburbs.rename(index=names).assign(target=[0.1, 0.5, 8]), folder / "suburbs.csv")
    return "wardrop incentives suburbs.csv"
