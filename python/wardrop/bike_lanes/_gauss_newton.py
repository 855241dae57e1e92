"""The exact estimator (eq. 3.15), by damped Gauss-Newton steps on the equilibrium's derivative."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import null_space
from scipy.sparse.linalg import LinearOperator, lsqr

from wardrop._arrays import Floats
from wardrop.bike_lanes._problem import Clock, Fit, Problem
from wardrop.bike_lanes._traffic import Response, State, Traffic

_MOST_ITERATIONS = 100
#: A step that lowers the loss by less than this changes no estimate by more than a third of its error.
_SETTLED_LOSS = 0.1
#: The same when trips are estimated too, for each count.
_SETTLED_LOSS_PER_COUNT = 1e-3
_FIRST_DAMPING = 1e-3
_MOST_DAMPING = 1e4
_SLIGHT_DAMPING = 1e-6
_TYPICAL = np.array([0.02, 0.48, 0.02, 0.48])
#: Multiples to start from. The loss has flats and local minima mainly along the overall level of congestion.
_FIRST_SCAN = np.geomspace(0.01, 3, 6)
_LATER_SCAN = np.geomspace(0.003, 3, 25)
_APART = 1.3
#: Inner iterations for the trips: as many as pass over about this many segments of paths, within a range.
_INNER_WORK = 2e8
_INNER_ITERATIONS = (30, 100)
_LONGEST_LOG_STEP = 1.5
_LARGEST_LOG_SHARE = 30


@dataclass(frozen=True)
class _Point:
    coefficients: Floats
    #: With origin totals, standard normal deviates: for the terms of the log shares, then for each total.
    deviates: Floats
    trips: Floats
    state: State
    residual: Floats


def _share_terms(problem: Problem) -> sparse.csr_array:
    """What corrects a pair's log share: a term of its own, its destination's pull, and a decay with time.

    Without the shared terms, a guess that is wrong in the same way for many pairs would pass for noise.
    """
    count = len(problem.trips)
    time = problem.paths.least(problem.paths.incidence @ problem.streets.free_flow_time)
    score = (time - time.mean()) / (time.std() or 1)
    pull = sparse.csr_array((np.full(count, 0.5), (np.arange(count), problem.pairs._destination_index)))
    decay = sparse.csr_array(np.column_stack([score, 0.2 * score**2]))
    return sparse.csr_array(sparse.hstack([sparse.identity(count), pull, decay]))


class GaussNewton:
    """Least squares on the counts. With origin totals, the trips are unknowns with a log-normal prior."""

    def __init__(self, problem: Problem, traffic: Traffic, count_error: float, clock: Clock) -> None:
        self._problem, self._traffic, self._clock = problem, traffic, clock
        self._free_trips = problem.origin is not None
        self._least_variance = count_error**2
        self._inner = int(np.clip(_INNER_WORK / len(problem.paths.segment), *_INNER_ITERATIONS))
        #: A total is taken to be known to about one trip.
        self._total_error = 1 / np.maximum(problem.totals, 1)
        self._terms: Any = _share_terms(problem) if self._free_trips else sparse.csr_array((1, 1))
        self._prior = np.zeros(self._terms.shape[1] + len(problem.totals) if self._free_trips else 0)
        self._best: _Point | None = None
        self._levels: list[float] = []

    def run(self, direction: Floats | None) -> Fit:
        """From the best multiple of some coefficients, by default typical ones, and the best trips so far."""
        point = self._scan(_TYPICAL, _FIRST_SCAN) if direction is None else self._scan(direction, _LATER_SCAN)
        settled = max(_SETTLED_LOSS, _SETTLED_LOSS_PER_COUNT * len(point.residual) * self._free_trips)
        damping, converged, has_failed, iteration = _FIRST_DAMPING, False, False, 0
        while not converged and iteration < _MOST_ITERATIONS and not self._clock.is_up():
            iteration += 1
            self._clock.report("Gauss-Newton step", iteration)
            response = Response(point.state)
            columns = self._columns(response)
            while not self._clock.is_up():
                trial = self._step(point, response, columns, damping)
                gain = self._loss(point) - self._loss(trial)
                converged = abs(gain) < settled or (gain < 0 and damping > _MOST_DAMPING)
                if gain > 0:
                    # Until a longer step has failed, a short one may be due to damping alone.
                    converged &= damping < _SLIGHT_DAMPING or has_failed
                    point, damping = trial, max(damping / 10, 1e-12)
                if gain > 0 or converged:
                    break
                damping, has_failed = max(30 * damping, _SLIGHT_DAMPING), True
        self._levels.append(point.coefficients.sum())
        self._best = min(self._best or point, point, key=self._loss)
        return Fit(point.coefficients, point.trips, point.state.flow, self._loss(point), iteration, converged)

    def information(self, fit: Fit) -> Floats:
        """The inverse covariance of a fit's coefficients, with any unknown trips integrated out."""
        problem = self._problem
        state = self._traffic.solve(
            problem.features @ fit.coefficients, fit.trips, self._best.state if self._best else None
        )
        point = _Point(
            fit.coefficients, self._prior, fit.trips, state, fit.flow[problem.counted] - problem.counts
        )
        response = Response(point.state)
        columns, variance = self._columns(response), self._variance(point)
        if not self._free_trips:
            return columns.T @ columns / variance
        basis, size, turn = np.linalg.svd(columns, full_matrices=False)
        by_trips = self._by_deviates(point, response)
        unexplained = []
        for column in basis.T:
            change = lsqr(by_trips, column, damp=np.sqrt(variance), iter_lim=2 * self._inner)[0]
            unexplained.append(np.concatenate([column - by_trips @ change, np.sqrt(variance) * change]))
        root = np.transpose(unexplained) * size @ turn
        return np.asarray(root.T @ root / variance)

    def _scan(self, direction: Floats, multiples: Floats) -> _Point:
        """The best multiple, among those whose level of congestion no run has begun or ended at."""
        points = [self._problem.nearest(own * direction / np.abs(direction).sum()) for own in multiples]
        fresh = [
            own for own in points if all(not 1 / _APART < own.sum() / met < _APART for met in self._levels)
        ]
        best, last = None, self._best
        deviates = last.deviates if last else self._prior
        for coefficients in fresh or points:
            last = self._at(coefficients, deviates, last)
            best = min(best or last, last, key=self._loss)
            if self._clock.is_up():
                break
        assert best is not None
        self._levels.append(best.coefficients.sum())
        return best

    def _at(self, coefficients: Floats, deviates: Floats, near: _Point | None) -> _Point:
        problem, trips = self._problem, self._problem.trips
        if self._free_trips:
            own, whole = np.split(deviates, [self._terms.shape[1]])
            weight = trips * np.exp(np.clip(self._terms @ own, -_LARGEST_LOG_SHARE, _LARGEST_LOG_SHARE))
            totals = problem.totals * np.exp(self._total_error * whole)
            trips = weight * (totals / np.maximum(problem.by_origin(weight), 1e-300))[problem.origin]
        state = self._traffic.solve(problem.features @ coefficients, trips, near.state if near else None)
        return _Point(coefficients, deviates, trips, state, state.flow[problem.counted] - problem.counts)

    def _variance(self, point: _Point) -> float:
        return max(float(np.mean(point.residual**2)), self._least_variance)

    def _loss(self, point: _Point) -> float:
        """Twice the negative log posterior, at the likeliest variance of the counts."""
        variance = self._variance(point)
        misfit = point.residual @ point.residual / variance + len(point.residual) * np.log(variance)
        return float(misfit + point.deviates @ point.deviates)

    def _columns(self, response: Response) -> Floats:
        problem = self._problem
        return np.transpose([response.to_slope(feature)[problem.counted] for feature in problem.features.T])

    def _by_deviates(self, point: _Point, response: Response) -> LinearOperator:
        """The derivative of the counted flows."""
        problem, trips = self._problem, point.trips
        share = trips / np.maximum(problem.by_origin(trips), 1e-300)[problem.origin]

        def forward(change: Floats) -> Floats:
            own, whole = self._terms @ change[: self._terms.shape[1]], change[self._terms.shape[1] :]
            common = self._total_error * whole - problem.by_origin(share * own)
            return response.to_trips(trips * (own + common[problem.origin]))[problem.counted]

        def backward(weight: Floats) -> Floats:
            everywhere = np.zeros(len(problem.features))
            everywhere[problem.counted] = weight
            own = trips * response.by_trips(everywhere)
            whole = problem.by_origin(own)
            return np.concatenate(
                [(own - share * whole[problem.origin]) @ self._terms, self._total_error * whole]
            )

        return LinearOperator((len(problem.counts), len(point.deviates)), forward, backward, dtype=np.float64)

    def _step(self, point: _Point, response: Response, columns: Floats, damping: float) -> _Point:
        # Damping is relative to the counts' own sensitivity, or to their misfit where they have none.
        size = max(np.linalg.norm(columns, 2), np.sqrt(self._variance(point)))
        ridge = np.sqrt(damping) * size
        coefficients, deviates = self._coefficients(point, columns, point.residual, ridge), point.deviates
        if self._free_trips:
            problem = self._problem
            slack = [problem.rows @ own - problem.floor for own in (point.coefficients, coefficients)]
            tight = problem.rows[np.maximum(*slack) < 1e-10][:100]
            free = columns @ null_space(tight) if len(tight) else columns
            by_trips = self._by_deviates(point, response)
            change = self._trip_step(point, by_trips, free, ridge, damping)
            coefficients = self._coefficients(point, columns, point.residual + by_trips @ change, ridge)
            deviates = deviates + change
        return self._at(coefficients, deviates, point)

    def _coefficients(self, point: _Point, columns: Floats, residual: Floats, ridge: float) -> Floats:
        basis, metric = np.linalg.qr(np.vstack([columns, ridge * np.eye(4)]))
        target = point.coefficients - np.linalg.solve(metric, residual @ basis[:-4])
        return self._problem.nearest(self._problem.nearest(target, metric))

    def _trip_step(
        self, point: _Point, by_trips: LinearOperator, columns: Floats, ridge: float, damping: float
    ) -> Floats:
        """The change of the deviates, on the part of the residual that the coefficients will not remove."""
        basis, size, _ = np.linalg.svd(columns, full_matrices=False)
        removed = 1 - ridge / np.hypot(size, ridge)
        error, count = np.sqrt(self._variance(point)), len(point.residual)

        def remaining(residual: Floats) -> Floats:
            return np.asarray(residual - basis @ (removed * (residual @ basis)))

        system = LinearOperator(
            (count + len(point.deviates), len(point.deviates)),
            lambda change: np.concatenate([remaining(by_trips @ change), error * change]),
            lambda weight: by_trips.T @ remaining(weight[:count]) + error * weight[count:],
            dtype=np.float64,
        )
        target = -np.concatenate([remaining(point.residual), error * point.deviates])
        change = lsqr(system, target, damp=error * np.sqrt(damping / _FIRST_DAMPING), iter_lim=self._inner)[0]
        return np.clip(change, -_LONGEST_LOG_STEP, _LONGEST_LOG_STEP)
