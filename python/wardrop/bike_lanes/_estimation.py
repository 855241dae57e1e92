"""Estimates the congestion coefficients from traffic counts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from wardrop._arrays import Floats, as_choice, as_floats, as_integer
from wardrop._control import ProgressCallback, make_control
from wardrop._demand import Demand
from wardrop._errors import ConvergenceWarning, InputError, naming, require_type, warn
from wardrop._frozen import Result
from wardrop.assignment import Paths
from wardrop.bike_lanes._checks import amount
from wardrop.bike_lanes._identification import standard_errors, warn_of_unidentified
from wardrop.bike_lanes._observations import Counts, OriginTotals, TravelTimes
from wardrop.bike_lanes._parameters import Congestion
from wardrop.bike_lanes._planning import as_limit
from wardrop.bike_lanes._routes import PathSet, between_zones, driving_paths_of
from wardrop.bike_lanes._streets import Streets
from wardrop.bike_lanes._traffic import Traffic

if TYPE_CHECKING:
    import pandas as pd

    from wardrop.bike_lanes._problem import Fit, Problem

METHODS = ("gauss-newton", "wls-a")
#: The paper's candidates (B.1.3), and its choice.
_PENALTIES = (1000.0, 1500.0, 2000.0, 2500.0, 3000.0)
_PENALTY = 2500.0
#: With so many pairs, routes compete under any coefficients, and no start is stranded where flows stay put.
_MANY_PAIRS = 10_000


@dataclass(frozen=True, eq=False, repr=False)
class CongestionEstimate(Result):
    """Coefficients that fit the counts: a local optimum, the best of all starts."""

    congestion: Congestion
    #: In the order of the coefficients, from the equilibrium's derivative; infinite where it says nothing.
    standard_error: Floats
    #: The coefficients whose error alone could change the total delay by more than all of it.
    unidentified: tuple[str, ...]
    #: The squared misfit of the counts, relative to their squares (eq. B.6a).
    flow_error: float
    #: The relative gap of the fitted flows. Those of WLS-A are only near an equilibrium.
    gap: float
    #: The mean relative error of the held-out travel times (eq. B.6c), if any were given.
    time_error: float | None
    #: The λ that WLS-A used or chose.
    penalty: float | None
    method: str
    iterations: int
    converged: bool
    #: The drivers between different zones: as given, or as estimated from origin totals.
    demand: Demand = field(repr=False)
    #: For each segment, background flow included.
    flow: Floats = field(repr=False)
    counts: Counts = field(repr=False)
    #: For each count.
    fitted: Floats = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        values = pd.Series(self.congestion.to_dict()).rename_axis("parameter")
        return values.to_frame("estimate").assign(standard_error=self.standard_error)


def estimate_congestion(
    streets: Streets,
    demand: Demand,
    counts: Counts,
    *,
    driving_paths: Paths | int = 3,
    origin_totals: OriginTotals | None = None,
    travel_times: TravelTimes | None = None,
    method: str = "gauss-newton",
    bounds: tuple[Congestion, Congestion] | None = None,
    count_error: float = 1,
    penalties: ArrayLike | None = None,
    starts: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> CongestionEstimate:
    """The coefficients under which drivers' equilibrium comes closest to the counts.

    Args:
        demand: The trips by car. With `origin_totals` it lists the pairs, and its trips are only a first
            guess at how each origin's drivers divide; give equal ones if there is none.
        driving_paths: The paths that drivers may use, or how many of the quickest to generate for each pair.
        travel_times: Held out of the fit. They measure its error, and choose among the `penalties`.
        method: "gauss-newton" for the exact estimator, or the paper's "wls-a".
        bounds: The lowest and the highest coefficients to consider.
        count_error: The least standard deviation to assume for a count, in vehicles.
        penalties: The λ of WLS-A. By default the paper's five if there are travel times, and otherwise 2,500.
        starts: By default 10 for WLS-A; for Gauss-Newton 6, or 1 from 10,000 pairs. Its first is not random.
    """
    from wardrop.bike_lanes._block_descent import BlockDescent
    from wardrop.bike_lanes._gauss_newton import GaussNewton
    from wardrop.bike_lanes._problem import Clock, Problem

    exact = as_choice("method", method, METHODS) == "gauss-newton"
    make_control(threads, time_limit, progress)
    clock = Clock(None if time_limit is None else as_limit("time_limit", time_limit), progress)
    _require_types(counts, origin_totals, travel_times, bounds)
    count_error = amount("count_error", count_error, positive=True)
    candidates = _penalties(penalties, exact, travel_times is not None)
    require_type("demand", demand, Demand)
    if starts is None:
        starts = 10 if not exact else 6 if len(demand.trips) < _MANY_PAIRS else 1
    start_count = as_integer("starts", starts, 1, 10_000)
    random = np.random.default_rng(as_integer("seed", seed, highest=2**63 - 1))

    pairs, _ = between_zones(streets, demand)
    paths = PathSet(streets, pairs, driving_paths_of(streets, pairs, driving_paths, threads), "driving")
    problem = Problem(streets, pairs, paths, counts, origin_totals, bounds)
    time_error = None if travel_times is None else _time_error(problem, travel_times)
    points = [problem.random_start(random) for _ in range(start_count)]
    newton = GaussNewton(problem, Traffic(streets, pairs, paths, threads), count_error, clock)

    def best_of(run: Callable[[Any], Fit], starts: list[Any]) -> Fit:
        fits = [run(starts[0]), *(run(start) for start in starts[1:] if not clock.is_up())]
        return min(fits, key=lambda fit: fit.loss)

    penalty = None
    if exact:
        fit = best_of(newton.run, [None, *points[1:]])
    else:
        descent = BlockDescent(problem, clock)
        fits = {own: best_of(partial(descent.run, penalty=own), points) for own in candidates}
        penalty = min(fits, key=lambda own: time_error(fits[own])) if time_error else candidates[0]
        fit = fits[penalty]
    converged = fit.converged and not clock.is_up()
    if not converged:
        cause = "time_limit ran out" if clock.is_up() else f"it had not settled after {fit.iterations} steps"
        warn(f"the estimate is the best so far: {cause}", ConvergenceWarning)

    congestion = Congestion(*(problem.nearest(fit.coefficients) * problem.scale))
    errors = standard_errors(newton.information(fit))
    unidentified = warn_of_unidentified(
        congestion.to_dict(),
        errors > abs(float(fit.coefficients.sum())),
        "counts",
        "other values fit about as well. It takes counts on competing routes along varied streets",
    )
    flow = fit.flow + streets.background_flow
    time = problem.path_times(fit.coefficients, fit.flow)
    total_time = fit.flow @ (streets.free_flow_time + problem.features @ fit.coefficients * flow)
    misfit = flow[problem.counted] - counts.flow
    return CongestionEstimate(
        congestion=congestion,
        standard_error=errors * problem.scale,
        unidentified=unidentified,
        flow_error=float(misfit @ misfit) / max(float(counts.flow @ counts.flow), 1.0),
        gap=max(1 - float(fit.trips @ paths.least(time)) / float(total_time), 0.0),
        time_error=time_error(fit) if time_error else None,
        penalty=penalty,
        method=method,
        iterations=fit.iterations,
        converged=converged,
        demand=pairs.replace(trips=fit.trips),
        flow=flow,
        counts=counts,
        fitted=flow[problem.counted],
    )


def _require_types(counts: object, totals: object, times: object, bounds: object) -> None:
    require_type("counts", counts, Counts)
    if totals is not None:
        require_type("origin_totals", totals, OriginTotals)
    if times is not None:
        require_type("travel_times", times, TravelTimes)
    if bounds is not None and not (
        isinstance(bounds, tuple | list) and [type(bound) for bound in bounds] == [Congestion] * 2
    ):
        raise InputError(f"bounds is {bounds!r}; it must be a lowest and a highest Congestion")


def _penalties(given: ArrayLike | None, exact: bool, can_choose: bool) -> list[float]:
    if given is None:
        return list(_PENALTIES) if can_choose else [_PENALTY]
    if exact:
        raise InputError("penalties belong to the method 'wls-a'")
    values = [amount("a penalty", value, positive=True) for value in as_floats("run", "penalties", given)]
    if len(values) == 0 or (len(values) > 1 and not can_choose):
        raise InputError(
            f"there are {len(values)} penalties; give one, or travel times to choose among several"
        )
    return values


def _time_error(problem: Problem, observed: TravelTimes) -> Callable[[Fit], float]:
    at = problem.pair_positions(observed.origin, observed.destination)
    with naming("travel time", observed._name):
        for index in np.flatnonzero(at < 0).tolist():
            raise InputError("the demand has no such pair", item="travel time", index=index)

    def error(fit: Fit) -> float:
        time = problem.paths.least(problem.path_times(fit.coefficients, fit.flow))[at]
        return float(np.average(np.abs(time / observed.time - 1), weights=observed.trips))

    return error
