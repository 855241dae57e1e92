"""`wardrop reservation`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from wardrop import reservation
from wardrop._arrays import Floats
from wardrop._errors import DataWarning, InputError, warn
from wardrop._progress_line import progress_line
from wardrop.cli._default_command import by_default
from wardrop.cli._groups import with_groups
from wardrop.cli._options import Json, Out, Plot, Seed, Threads, TimeLimit
from wardrop.cli._report import Report, deliver
from wardrop.cli._reservation_input import (
    DemandOptions,
    Density,
    LateProbability,
    MetersFile,
    SlotLength,
    Tables,
    Target,
)
from wardrop.io._reservation import Meters
from wardrop.io._results._csv import write_csv
from wardrop.io._tables import LENGTH, TIME, Table
from wardrop.plot._reservation import maps, reservation_fit, reservation_maps, reservation_periods
from wardrop.reservation._bound import check_small
from wardrop.reservation._fields import frame

app = typer.Typer(
    cls=by_default("design"),
    help="Short parking reservations that may be moved or delayed, and their prices.",
)


@app.command()
@with_groups
def design(
    context: typer.Context,
    demand: DemandOptions,
    tables: Tables,
    lots: MetersFile = None,
    target: Target = 0.01,
    slot_length: SlotLength = 1.0,
    late_probability: LateProbability = 0.15,
    time_disutility: Annotated[float, typer.Option(help="The cost of a wait, for each squared hour.")] = 15.6,
    region_disutility: Annotated[
        float, typer.Option(help="The cost of a move, for each squared metre.")
    ] = 1e-4,
    consumer_weight: Annotated[float, typer.Option(help="1 for a public agency, 0 for a firm.")] = 1.0,
    horizon: Annotated[
        int | None,
        typer.Option(help="The slots over which surplus adds up.", show_default="9, or the periods"),
    ] = None,
    density: Annotated[
        Density | None,
        typer.Option(help="How to estimate the density of lots.", show_default="the table's, or kernel"),
    ] = None,
    bandwidth: Annotated[
        float | None, typer.Option(help="The kernel's, in metres.", show_default="by the lots' spacing")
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
    seed: Seed = 0,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Prices and discounts for every lot that just keep a failure target."""
    meters = tables.meters(lots)
    if meters is not None:
        places = meters.lots(density and density.value, bandwidth)
    else:
        places = reservation.six_lots() if bound else reservation.downtown()
        if density or bandwidth is not None:
            places = places.replace(density=(density or Density.KERNEL).value, bandwidth=bandwidth)
    customers = reservation.Customers(
        slot_length=slot_length,
        late_probability=late_probability,
        time_disutility=time_disutility,
        region_disutility=region_disutility,
    )
    with _locating(meters), places._naming(), progress_line() as progress:
        curve = demand.curve(places, meters, tables)
        if bound:
            check_small(len(places), horizon or 1, curve.period is not None)
        if by_period and curve.period is None:
            raise InputError("--by-period needs a demand that has periods")
        control: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}
        result = reservation.design(
            places,
            curve,
            target=target,
            customers=customers,
            consumer_weight=consumer_weight,
            horizon=horizon,
            adjust=adjust,
            time_limit=time_limit,
            **control,
        )
        summary, converged = _design_summary(result), result.converged
        if compare:
            systems = reservation.compare(result, **control).drop(index="flexible")
            summary |= {
                f"{system}_{name}": systems.loc[system, name]
                for name in ("failure_rate", "capacity")
                for system in systems.index
            }
        if bound:
            limit = reservation.upper_bound(result, time_limit=time_limit, **control)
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
        details={"rule": result.rule._arguments(), "heuristic": True},
    )
    deliver(context, report, json=json, out=out, plot=plot)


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
    tables: Tables,
    lots: MetersFile = None,
    occupancy: Annotated[
        float | None,
        typer.Option(help="The chance that a slot is reserved.", show_default="the table's, or 0.8"),
    ] = None,
    region_flexibility: Annotated[
        float | None, typer.Option(help="In metres; inf for any lot.", show_default="the table's, or 0")
    ] = None,
    time_flexibility: Annotated[
        float | None, typer.Option(help="In hours.", show_default="the table's, or 0")
    ] = None,
    slot_length: SlotLength = 1.0,
    late_probability: LateProbability = 0.15,
    replications: Annotated[int, typer.Option(help="Runs, each from empty lots.")] = 16,
    slots: Annotated[
        int | None, typer.Option(help="The slots that count in each run.", show_default="by the lots")
    ] = None,
    warm_up: Annotated[
        int | None, typer.Option(help="The slots before those.", show_default="to the steady state")
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    time_limit: TimeLimit = None,
    json: Json = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """The failure rate of given bookings, such as those that `design --out` writes."""
    meters = tables.meters(lots)
    places = reservation.downtown() if meters is None else meters.lots("kernel", None)
    bookings = _bookings(meters, occupancy, region_flexibility, time_flexibility)
    with _locating(meters), progress_line() as progress:
        run = reservation.simulate(
            places,
            **bookings,
            customers=reservation.Customers(slot_length=slot_length, late_probability=late_probability),
            seed=seed,
            replications=replications,
            slots=slots,
            warm_up=warm_up,
            threads=threads,
            time_limit=time_limit,
            progress=progress,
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
    deliver(context, report, json=json, out=out, plot=plot)


def _bookings(
    meters: Meters | None, occupancy: float | None, region: float | None, time: float | None
) -> dict[str, Any]:
    """Each from its option; or else from its column; or else the default."""

    def chosen(name: str, option: float | None, default: float, read: Callable[[Table, str], Floats]) -> Any:
        if option is None and meters is not None and name in meters:
            return meters.arranged(read(meters.table, name))
        return np.float64(default if option is None else option)

    return {
        "occupancy": chosen("occupancy", occupancy, 0.8, Table.numbers),
        "region_flexibility": chosen(
            "region_flexibility", region, 0, partial(Table.measure, kind=LENGTH, unit="m")
        ),
        "time_flexibility": chosen("time_flexibility", time, 0, partial(Table.measure, kind=TIME, unit="h")),
    }


@app.command()
def fit(
    context: typer.Context,
    target: Target = 0.01,
    late_probability: LateProbability = 0.15,
    seed: Seed = 0,
    threads: Threads = None,
    json: Json = False,
    out: Out = None,
    plot: Plot = None,
) -> None:
    """Fit the paper's sigmoid to the simulator, and give its service rule for a target."""
    with progress_line() as progress:
        curve = reservation.fit_failure_curve(late_probability, seed=seed, threads=threads, progress=progress)
    summary = curve.rule(target)._arguments() | {"rms_error": curve.rms_error, "max_error": curve.max_error}
    details = {name: getattr(curve, name) for name in ("weights", "bias", "height", "offset")}
    report = Report(
        "Fitted service rule",
        summary,
        curve.to_frame(),
        "simulations",
        lambda: reservation_fit(curve),
        details=details,
    )
    deliver(context, report, json=json, out=out, plot=plot)


def write_example(folder: Path) -> str:
    table = reservation.downtown().to_frame()[["x", "y"]].assign(current_price=2.58, current_occupancy=0.8)
    write_csv(table, folder / "meters.csv")
    return "wardrop reservation design meters.csv --target 0.01"
