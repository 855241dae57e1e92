"""What `wardrop bike-lanes` shows of its results."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from wardrop.bike_lanes import CongestionEstimate, Frontier, Outcome, Plan, UtilityEstimate
from wardrop.cli._report import Report
from wardrop.io._results._geojson import write_geojson
from wardrop.plot._bike_lanes import bike_lanes_fit, bike_lanes_frontier, bike_lanes_map

_COMPARED = ("ridership", "length", "worst_delay", "total_delay", "feasible")


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def outcome_report(outcome: Outcome, crs: str | None, options: Mapping[str, Any]) -> Report:
    table, network = outcome.to_frame(), outcome.city.streets.network
    summary = _fields(outcome, "ridership_today", "ridership", "length", "worst_delay", "total_delay")
    summary |= {f"{mode}_share": share for mode, share in outcome.mode_shares.items()}
    return Report(
        "Bike lanes",
        summary | _fields(outcome, "equilibrium_gap"),
        table,
        "segments",
        lambda: bike_lanes_map(outcome),
        converged=outcome.converged,
        excerpt=table.nlargest(8, "time_change")[["built", "flow_today", "flow", "time_change"]],
        details={"lanes": outcome.lanes.tolist()},
        writers={".geojson": lambda path: write_geojson(network, table, path, crs, options)},
    )


def plan_report(plan: Plan, crs: str | None, options: Mapping[str, Any]) -> Report:
    import pandas as pd

    report = outcome_report(plan, crs, options)
    summary = _fields(plan, "method", "budget", "tolerance", "limit") | dict(report.summary)
    summary |= _fields(plan, "feasible", "bound", "heuristic", "seed")
    if (own := plan.approximation) is not None:
        summary |= {
            "milp_ridership": own.ridership,
            "milp_bound": own.bound,
            "milp_error_bound": own.error_bound,
        }
    baselines = {method: _fields(other, *_COMPARED) for method, other in plan.baselines.items()}
    compared = pd.DataFrame.from_dict({plan.method: _fields(plan, *_COMPARED), **baselines}, orient="index")
    paths = plan.city.pairs.to_frame().loc[plan.paths, ["origin", "destination"]].to_dict("records")
    return replace(
        report,
        title="Bike-lane plan",
        summary=summary,
        excerpt=compared.rename_axis("method") if baselines else report.excerpt,
        excerpt_is_of_table=not baselines,
        details={**report.details, "baselines": baselines, "paths": paths},
    )


def frontier_report(frontier: Frontier) -> Report:
    table = frontier.to_frame()
    return Report(
        "Bike-lane frontier",
        _fields(frontier.plans[0], "limit", "ridership_today"),
        table,
        "plans",
        lambda: bike_lanes_frontier(frontier),
        converged=frontier.converged,
        excerpt=table[["ridership", "bound", "length", "worst_delay", "total_delay"]].round(4),
        most_rows=40,
    )


def estimate_report(congestion: CongestionEstimate, modes: UtilityEstimate | None) -> Report:
    import pandas as pd

    summary = _fields(congestion, "method", "iterations", "flow_error", "gap", "time_error", "penalty")
    parts = {"congestion": congestion.to_frame()}
    details: dict[str, Any] = {"congestion": congestion.congestion.to_dict()}
    details["unidentified"] = [*congestion.unidentified, *(modes.unidentified if modes else ())]
    if modes is not None:
        summary |= _fields(modes, "log_likelihood", "r_squared")
        parts["utilities"], details["utilities"] = modes.to_frame(), modes.utilities.to_dict()
    return Report(
        "Bike-lane model estimates",
        summary,
        pd.concat(parts, names=["model"]),
        "parameters",
        lambda: bike_lanes_fit(congestion),
        converged=congestion.converged and (modes is None or modes.converged),
        details=details,
    )
