"""What both estimators of congestion are given."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import nnls

from wardrop._arrays import Floats
from wardrop._control import Progress, ProgressCallback, countdown
from wardrop._demand import Demand
from wardrop._errors import InputError, naming
from wardrop._ids import factorize, find, positions
from wardrop.bike_lanes._observations import Counts, OriginTotals
from wardrop.bike_lanes._parameters import Congestion
from wardrop.bike_lanes._routes import PathSet
from wardrop.bike_lanes._streets import Streets

#: The δ of eq. B.3d, relative to a slope that doubles driving times.
_LEAST_SLOPE = 1e-8


@dataclass(frozen=True)
class Fit:
    """Where one start has ended."""

    #: In the problem's scaled units.
    coefficients: Floats
    trips: Floats
    flow: Floats
    loss: float
    iterations: int
    converged: bool


class Clock:
    def __init__(self, time_limit: float | None, progress: ProgressCallback | None) -> None:
        self._left, self._progress, self._start = countdown(time_limit), progress, time.monotonic()

    def is_up(self) -> bool:
        return self._left() == 0

    def report(self, stage: str, step: int) -> None:
        if self._progress is not None:
            self._progress(Progress(stage, step, None, None, time.monotonic() - self._start))


class Problem:
    """Coefficients are scaled so that any one of them at 1 about doubles the time of all drivers."""

    def __init__(
        self,
        streets: Streets,
        pairs: Demand,
        paths: PathSet,
        counts: Counts,
        totals: OriginTotals | None,
        bounds: tuple[Congestion, Congestion] | None,
    ) -> None:
        self.streets, self.pairs, self.paths = streets, pairs, paths
        with naming("count", lambda index: f"number {index + 1}"):
            self.counted = streets._positions("count", counts.segment_id)
        #: The counted vehicles that belong to the demand.
        self.counts = counts.flow - streets.background_flow[self.counted]
        self.trips = pairs.trips
        #: With origin totals, each pair's position among them, and their values.
        self.origin: Any = None
        self.totals = np.empty(0)
        if totals is not None:
            self._spread(totals)

        features = streets._features()
        first_choice = np.zeros(len(paths.pair))
        first_choice[paths.first_of_pair] = self.trips
        flow = first_choice @ paths.incidence
        delay = (flow * (flow + streets.background_flow)) @ features
        if not delay.all():
            raise InputError("no trips use a segment with a length, so there is no congestion to estimate")
        self.scale: Floats = (flow @ streets.free_flow_time or flow.sum()) / delay
        self.features: Floats = features * self.scale

        # The set Θ is rows @ coefficients >= floor. Slopes stay positive under new lanes too.
        rows = np.unique(np.vstack([features, streets._features(True)]), axis=0) * self.scale
        rows = rows[rows.any(axis=1)]
        self.rows: Floats = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        self.floor = np.full(len(rows), _LEAST_SLOPE)
        self.box = None if bounds is None else np.array([bound._vector() / self.scale for bound in bounds])
        if self.box is not None:
            self.rows = np.vstack([self.rows, np.eye(4), -np.eye(4)])
            self.floor = np.concatenate([self.floor, self.box[0], -self.box[1]])
        if np.any(self.rows @ self.nearest(np.zeros(4)) < self.floor - 1e-9):
            raise InputError("no coefficients within the bounds give every segment a slope above zero")

    def _spread(self, totals: OriginTotals) -> None:
        """Splits each origin's total as the demand's trips are split."""
        pairs = self.pairs
        with naming("pair", pairs._pair_name):
            self.origin = positions("pair", "origin", pairs.origin, totals.origin, "among the origin totals")
        weight = np.bincount(self.origin, pairs.trips, len(totals.trips))
        with naming("origin", totals.origin.__getitem__):
            for index in np.flatnonzero((weight == 0) & (totals.trips > 0)).tolist():
                raise InputError(
                    "it has a total, but the demand has no trips from it", item="origin", index=index
                )
        self.totals = totals.trips
        self.trips = pairs.trips * (totals.trips / np.where(weight > 0, weight, 1))[self.origin]

    def by_origin(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.origin, values, len(self.totals)), dtype=np.float64)

    def path_times(self, coefficients: Floats, flow: Floats) -> Floats:
        load = flow + self.streets.background_flow
        times: Floats = self.paths.incidence @ (
            self.streets.free_flow_time + self.features @ coefficients * load
        )
        return times

    def pair_positions(self, origin: Any, destination: Any) -> Any:
        """A position among the pairs for each of these, or -1."""
        zones, (tail, head, own_tail, own_head) = factorize(
            origin, destination, self.pairs.origin, self.pairs.destination
        )
        size = np.int64(len(zones))
        return find(own_tail * size + own_head, tail * size + head)

    def nearest(self, target: Floats, metric: Floats | None = None) -> Floats:
        """The point of Θ with the least |metric @ (point - target)|, by non-negative least squares."""
        shortfall = self.floor - self.rows @ target
        if shortfall.max() <= 0:
            return target
        inverse = np.eye(4) if metric is None else np.linalg.inv(metric)
        rows = self.rows @ inverse
        norms = np.linalg.norm(rows, axis=1)
        distance = shortfall / norms
        system = np.vstack([rows.T / norms, distance / distance.max()])
        system /= np.linalg.norm(system, axis=0)
        unit = np.eye(5)[4]
        residual = system @ nnls(system, unit)[0] - unit
        if residual[4] > -1e-14:
            return target
        return np.asarray(target - inverse @ residual[:4] * (distance.max() / residual[4]))

    def random_start(self, random: np.random.Generator) -> Floats:
        if self.box is not None:
            return self.nearest(random.uniform(*self.box))
        return self.nearest(random.dirichlet(np.ones(4)) * 10 ** random.uniform(-2, 0.3))
