"""`wardrop reservation`."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import Annotated, Any

import numpy as np
import typer

from wardrop import reservation
from wardrop._control import countdown
from wardrop._errors import DataWarning, InputError, warn
from wardrop.cli._default_command import by_default
from wardrop.cli._groups import with_groups
from wardrop.cli._report import Output, Report
from wardrop.cli._reservation_input import (
    BookingOptions,
    CustomerOptions,
    DemandOptions,
    DensityOptions,
    FailureRate,
    LateProbability,
    Source,
    StayOptions,
)
from wardrop.cli._running import Seeded
from wardrop.io._reservation import Meters
from wardrop.plot._reservation import maps, reservation_fit, reservation_maps, reservation_periods
from wardrop.reservation._bound import check_small
from wardrop.reservation._fields import frame
from wardrop.reservation._simulation import REPLICATIONS

app = typer.Typer(
    cls=by_default("design"),
    help="Short parking reservations that may be moved or delayed, and their prices.",
)


@app.command()
@with_groups
def design(
    context: typer.Context,
    *,
    source: Source,
    failure_rate: FailureRate = 0.01,
    demand: DemandOptions,
    customers: CustomerOptions,
    density: DensityOptions,
    consumer_weight: Annotated[float, typer.Option(help="1 for a public agency, 0 for a firm.")] = 1.0,
    horizon: Annotated[
        int | None,
        typer.Option(help="The slots over which surplus adds up.", show_default="9, or the periods"),
    ] = None,
    adjust: Annotated[
        bool, typer.Option(help="Adjust the prices until the simulation keeps the target.")
    ] = True,
    compare: Annotated[
        bool, typer.Option("--compare", help="Also simulate systems with less flexibility.")
    ] = False,
    bound: Annotated[
        bool, typer.Option("--bound", help="Also bound the best objective; for up to 12 lots.")
    ] = False,
    by_period: Annotated[
        bool, typer.Option("--by-period", help="Make --plot show the periods, not maps.")
    ] = False,
    running: Seeded,
    output: Output,
) -> None:
    """Prices and discounts for every lot that just keep a failure target."""
    meters = source.meters()
    places = density.lots(meters, reservation.six_lots if bound else reservation.downtown)
    with _locating(meters), places._naming(), running.arguments() as control:
        curve = demand.curve(places, meters, source)
        if bound:
            check_small(len(places), horizon or 1, curve.period is not None)
        if by_period and curve.period is None:
            raise InputError("--by-period needs a demand that has periods")
        left = countdown(control.pop("time_limit"))
        result = reservation.design(
            places,
            curve,
            failure_rate=failure_rate,
            customers=customers.customers(),
            consumer_weight=consumer_weight,
            horizon=horizon,
            adjust=adjust,
            time_limit=left(),
            **control,
        )
        summary, converged = _design_summary(result), result.converged
        if compare:
            compared = reservation.compare(result, time_limit=left(), **control)
            summary |= _comparison_summary(compared)
            converged = converged and compared.converged
        if bound:
            limit = reservation.upper_bound(result, time_limit=left(), **control)
            summary |= {"objective": limit.objective, "bound": limit.bound, "gap": limit.gap}
            converged = converged and limit.converged
    if not adjust and not result.keeps_target:
        warn("these prices miss the failure target; without --no-adjust they would keep it", DataWarning)

    table = result.to_frame()
    report = Report(
        "Flexible parking reservations",
        summary,
        table,
        "lots",
        lambda: reservation_periods(result) if by_period else reservation_maps(result),
        converged=converged,
        excerpt=table[["occupancy", "region_flexibility", "time_flexibility", "base_price", "fee"]].head(6),
        details={"rule": result.rule._arguments(), "heuristic": result.heuristic},
    )
    output.deliver(context, report)


def _design_summary(result: reservation.Design) -> dict[str, Any]:
    def mean(values: Any) -> float:
        """Over the reservations."""
        return float(np.average(values, weights=result.occupancy if result.occupancy.any() else None))

    return {
        "lot_count": len(result.lots),
        "target_failure_rate": result.target_failure_rate,
        **_simulation_summary(result.simulation),
        "mean_occupancy": result.occupancy.mean(),
        "mean_fee": mean(result.fee),
        "mean_region_flexibility": mean(result.region_flexibility),
        "mean_time_flexibility": mean(result.time_flexibility),
        "total_surplus": result.total_surplus,
    }


def _comparison_summary(compared: reservation.Comparison) -> dict[str, Any]:
    """What the time limit left unknown is None."""
    others = compared.to_frame().drop(index="flexible")
    known = {
        "failure_rate": others["failure_rate_high"] - others["failure_rate_low"] < 1,
        "capacity": others["capacity"] > 0,
    }
    return {
        f"{system}_{name}": others.loc[system, name] if known[name][system] else None
        for name in known
        for system in others.index
    }


def _simulation_summary(run: reservation.Simulation) -> dict[str, Any]:
    return {
        "simulated_failure_rate": run.failure_rate,
        "failure_rate_low": run.interval[0],
        "failure_rate_high": run.interval[1],
        "simulated_reservations": run.reservations,
        "simulation_seed": run.seed,
    }


def _locating(meters: Meters | None) -> AbstractContextManager[None]:
    return nullcontext() if meters is None else meters.locating()


@app.command()
@with_groups
def simulate(
    context: typer.Context,
    source: Source,
    sold: BookingOptions,
    stays: StayOptions,
    running: Seeded,
    output: Output,
    replications: Annotated[int, typer.Option(help="Runs, each from empty lots.")] = REPLICATIONS,
    slots: Annotated[
        int | None, typer.Option(help="The slots that count in each run.", show_default="by the lots")
    ] = None,
    warm_up: Annotated[
        int | None, typer.Option(help="The slots before those.", show_default="to the steady state")
    ] = None,
) -> None:
    """The failure rate of given bookings, such as those that `design --out` writes."""
    meters = source.meters()
    places = reservation.downtown() if meters is None else meters.lots("kernel", None)
    bookings = sold.bookings(meters)
    with _locating(meters), running.arguments() as control:
        run = reservation.simulate(
            places,
            **bookings,
            customers=stays.customers(),
            replications=replications,
            slots=slots,
            warm_up=warm_up,
            **control,
        )
    summary = {
        "lot_count": len(places),
        **_simulation_summary(run),
        "relocations": run.relocations,
        "waits": run.waits,
    }
    table = frame(
        bookings | {"failure_rate": run.lot_failure_rate}, places.lot_id, meters.period if meters else None
    )
    report = Report(
        "Simulated parking reservations",
        summary,
        table,
        "lots",
        lambda: maps(places, {"simulated failures (%)": 100 * run.lot_failure_rate}),
        converged=run.converged,
        excerpt=table.nlargest(6, "failure_rate"),
    )
    output.deliver(context, report)


@app.command()
@with_groups
def fit(
    context: typer.Context,
    running: Seeded,
    output: Output,
    failure_rate: FailureRate = 0.01,
    late_probability: LateProbability = 0.15,
) -> None:
    """Fit the paper's sigmoid to the simulator, and give its service rule for a target."""
    with running.arguments() as control:
        curve = reservation.fit_failure_curve(late_probability, **control)
    summary = curve.rule(failure_rate)._arguments() | {
        "rms_error": curve.rms_error,
        "max_error": curve.max_error,
    }
    details = {name: getattr(curve, name) for name in ("weights", "bias", "height", "offset", "seed")}
    report = Report(
        "Fitted service rule",
        summary,
        curve.to_frame(),
        "simulations",
        lambda: reservation_fit(curve),
        converged=curve.converged,
        details=details,
    )
    output.deliver(context, report)
