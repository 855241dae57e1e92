"""The paper's estimator WLS-A, by block coordinate descent (appendix B.1.2)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.optimize import linprog

from wardrop._arrays import Floats
from wardrop.bike_lanes._problem import Clock, Fit, Problem

#: The paper's proximal step and stopping rule.
_PROXIMAL_STEP = 100.0
_MOST_ITERATIONS = 50
_SETTLED = 1e-4
_SETTLED_IN_A_ROW = 3

_MULTIPLIER_ROUNDS = 3
_GRADIENT_STEPS = 40
_FIRST_GRADIENT_STEPS = 500
_MOST_CUTS = 100
#: No scaled coefficient is larger: it would multiply driving times by about as much.
_WIDEST = 1e3

#: From path flows to a function's value and gradient.
_Smooth = Callable[[Floats], tuple[float, Floats]]


class BlockDescent:
    """Alternates the quadratic programme B.4 in the flows with the linear one B.5 in the coefficients."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._paths, self._incidence = problem.paths, problem.paths.incidence
        pair = problem.paths.pair
        # The flows of each group of paths have a fixed sum.
        self._group = pair if problem.origin is None else problem.origin[pair]
        self._sums = problem.trips if problem.origin is None else problem.totals
        even = (problem.trips / np.bincount(pair))[pair]
        #: The paper's start, the best fit without the penalty, is the same for any coefficients.
        self._fitted = self._minimise(self._misfit, even, _FIRST_GRADIENT_STEPS)

    def run(self, start: Floats, penalty: float) -> Fit:
        coefficients, path_flow = start, self._fitted
        loss, settled, iteration = self._loss(coefficients, path_flow, penalty), 0, 0
        while settled < _SETTLED_IN_A_ROW and iteration < _MOST_ITERATIONS and not self._clock.is_up():
            iteration += 1
            self._clock.report("block descent step", iteration)
            moved = self._flow_block(coefficients, path_flow, penalty)
            if self._loss(coefficients, moved, penalty) < loss:
                path_flow = moved
            coefficients = self._coefficient_block(coefficients, path_flow)
            last, loss = loss, self._loss(coefficients, path_flow, penalty)
            settled = settled + 1 if last - loss <= _SETTLED * last else 0
        trips, flow = self._trips(path_flow), path_flow @ self._incidence
        return Fit(coefficients, trips, flow, loss, iteration, not self._clock.is_up())

    def _trips(self, path_flow: Floats) -> Floats:
        return np.add.reduceat(path_flow, self._paths.first_of_pair)

    def _misfit(self, path_flow: Floats) -> tuple[float, Floats]:
        value, by_flow = self._misfit_by_flow(path_flow @ self._incidence)
        return value, self._incidence @ by_flow

    def _misfit_by_flow(self, flow: Floats) -> tuple[float, Floats]:
        residual = np.zeros(len(flow))
        residual[self._problem.counted] = flow[self._problem.counted] - self._problem.counts
        return float(residual @ residual), 2 * residual

    def _loss(self, coefficients: Floats, path_flow: Floats, penalty: float) -> float:
        flow = path_flow @ self._incidence
        time = self._problem.path_times(coefficients, flow)
        excess = time - self._paths.least(time)[self._paths.pair]
        return self._misfit_by_flow(flow)[0] + penalty * float(excess @ path_flow)

    def _flow_block(self, coefficients: Floats, start: Floats, penalty: float) -> Floats:
        """An augmented Lagrangian keeps every path's time above its pair's last one (B.4b)."""
        problem, incidence = self._problem, self._incidence
        slope, last_flow = problem.features @ coefficients, start @ incidence
        floor = self._paths.least(problem.path_times(coefficients, last_flow))[self._paths.pair]
        # At an equilibrium, a constraint's multiplier is the penalty times the path's flow.
        multiplier = penalty * start
        stiffness = penalty / max(float(np.max(incidence @ (slope * incidence.sum(axis=0)))), 1e-300)

        def lagrangian(path_flow: Floats) -> tuple[float, Floats]:
            flow = path_flow @ incidence
            misfit, by_flow = self._misfit_by_flow(flow)
            excess = problem.path_times(coefficients, flow) - floor
            push = np.maximum(multiplier - stiffness * excess, 0)
            step, flow_step = path_flow - start, flow - last_flow
            value = (
                misfit
                + penalty * excess @ path_flow
                + (push - multiplier) @ (push + multiplier) / (2 * stiffness)
            )
            value += (step @ step + flow_step @ flow_step) / (2 * _PROXIMAL_STEP)
            by_flow += slope * (penalty * flow - push @ incidence) + flow_step / _PROXIMAL_STEP
            return float(value), incidence @ by_flow + penalty * excess + step / _PROXIMAL_STEP

        path_flow = start
        for _ in range(_MULTIPLIER_ROUNDS):
            path_flow = self._minimise(lagrangian, path_flow, _GRADIENT_STEPS)
            excess = problem.path_times(coefficients, path_flow @ incidence) - floor
            multiplier = np.maximum(multiplier - stiffness * excess, 0)
        return path_flow

    def _minimise(self, function: _Smooth, start: Floats, steps: int) -> Floats:
        """Accelerated projected gradients, with backtracking and restarts."""
        best = ahead = start
        curvature, run = 1.0, 0
        for _ in range(steps):
            if self._clock.is_up():
                break
            value, gradient = function(ahead)
            while True:
                trial = self._projected(ahead - gradient / curvature)
                step = trial - ahead
                if not function(trial)[
                    0
                ] > value + gradient @ step + curvature / 2 * step @ step + 1e-12 * abs(value):
                    break
                curvature *= 2
            run = 0 if step @ (trial - best) < 0 else run + 1
            best, ahead = trial, trial + run / (run + 3) * (trial - best)
        return best

    def _projected(self, values: Floats) -> Floats:
        """The nearest flows that are not negative and have the right sums."""
        kept = np.ones(len(values), dtype=np.bool_)
        while True:
            count = np.maximum(np.bincount(self._group, kept, len(self._sums)), 1)
            level = (np.bincount(self._group, values * kept, len(self._sums)) - self._sums) / count
            shifted = values - level[self._group]
            if not (kept & (shifted < 0)).any():
                return np.where(kept, shifted, 0)
            kept &= shifted >= 0

    def _coefficient_block(self, start: Floats, path_flow: Floats) -> Floats:
        """Without the pairs' times, B.5 is convex in four unknowns: Kelley's cutting planes solve it."""
        problem, paths = self._problem, self._paths
        load = path_flow @ self._incidence + problem.streets.background_flow
        idle = self._incidence @ problem.streets.free_flow_time
        delay = self._incidence @ (problem.features * load[:, None])
        share = path_flow / max(path_flow.sum(), 1e-300)
        trips, numbers = self._trips(share), np.arange(len(share))

        rows: list[Floats] = []
        limits: list[float] = []
        point, best, least = start, start, np.inf
        for _ in range(_MOST_CUTS):
            shortfall = problem.floor - problem.rows @ point
            for row in np.argsort(shortfall)[-4:] if shortfall.max() > 0 else ():
                rows.append(np.append(-problem.rows[row], 0))
                limits.append(-problem.floor[row])
            point = problem.nearest(point)
            time = idle + delay @ point
            is_quickest = time == paths.least(time)[paths.pair]
            quickest = np.maximum.reduceat(numbers * is_quickest, paths.first_of_pair)
            value, gradient = share @ time - trips @ time[quickest], share @ delay - trips @ delay[quickest]
            if value < least:
                best, least = point, value
            rows.append(np.append(gradient, -1))
            limits.append(gradient @ point - value)
            lowest = linprog(np.eye(5)[4], rows, limits, bounds=[(-_WIDEST, _WIDEST)] * 4 + [(0, None)])
            if (
                lowest.x is None
                or least - lowest.x[4] <= max(_SETTLED * least / 10, 2e-7)
                or self._clock.is_up()
            ):
                break
            point = lowest.x[:4]
        return best
