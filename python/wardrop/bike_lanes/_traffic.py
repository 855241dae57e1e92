"""Equilibria of drivers under linear congestion, and their derivatives, by the assignment engine."""

from __future__ import annotations

import numpy as np

from wardrop import _core
from wardrop._arrays import Floats
from wardrop._control import make_control
from wardrop._demand import Demand
from wardrop._ids import find
from wardrop.bike_lanes._routes import PathSet, UsedStreets
from wardrop.bike_lanes._streets import Streets

_GAP = 1e-11
#: A BPR time is a multiple of the free-flow time, so a slope needs one above zero.
_LEAST_FREE_FLOW_TIME = 1e-12
#: With fewer on all paths together, waking a second thread takes longer than a product.
_FEW_SEGMENTS = 200_000
_NONE = np.empty(0)
_NO_TABLE = np.empty((0, 0))


class Traffic:
    """Arrays have an entry for each of all the streets' segments, or for each pair."""

    def __init__(self, streets: Streets, pairs: Demand, paths: PathSet, threads: int | None) -> None:
        self.used = UsedStreets(streets, paths)
        self.control = make_control(threads if len(paths.segment) > _FEW_SEGMENTS else 1)
        self.free_flow_time = np.maximum(self.used.network.free_flow_time, _LEAST_FREE_FLOW_TIME)
        self._paths = self.used.native(paths)
        self._zones = [find(self.used.network.zone_id, ids) for ids in (pairs.origin, pairs.destination)]

    def solve(self, slope: Floats, trips: Floats, near: State | None = None) -> State:
        core, same = _core.assignment, np.empty(0, dtype=np.int32)
        alpha = np.maximum(slope[self.used.segments], 0) / self.free_flow_time
        demand = _core.network.Demand(self._zones[0], self._zones[1], trips)
        solved = core.assign(
            self.used.network.replace(free_flow_time=self.free_flow_time, alpha=alpha)._native,
            [core.UserClass(demand, None, None, None, 1, np.ones(len(alpha), np.bool_), None, self._paths)],
            core.Method.__members__["newton"],
            core.Optimum.__members__["user"],
            _GAP,
            1000,
            False,
            core.Search.__members__["dijkstra"],
            None if near is None else core.WarmStart(near.solution, same, same),
            self.control,
        )
        return State(self, solved)


class State:
    """One equilibrium."""

    def __init__(self, traffic: Traffic, solved: _core.assignment.Assignment) -> None:
        self._traffic = traffic
        self.solution = solved.solution
        self.flow: Floats = traffic.used.spread(solved.flow)


class Response:
    """How an equilibrium's flows follow small changes."""

    def __init__(self, state: State) -> None:
        self._traffic = state._traffic
        self._derivatives = _core.assignment.Derivatives(state.solution, self._traffic.control)

    def to_slope(self, change: Floats) -> Floats:
        return self._forward(change[self._traffic.used.segments] / self._traffic.free_flow_time, _NONE)

    def to_trips(self, change: Floats) -> Floats:
        return self._forward(_NONE, change)

    def by_trips(self, flow_weight: Floats) -> Floats:
        """The gradient of a weighted sum of flows."""
        weight = flow_weight[self._traffic.used.segments]
        return self._derivatives.gradient(weight, _NONE, _NONE, _NO_TABLE, self._traffic.control)[1]

    def _forward(self, alpha: Floats, trips: Floats) -> Floats:
        links = (_NONE, _NONE, alpha, _NONE, _NONE, _NONE, _NONE)
        flow = self._derivatives.forward(links, trips, _NO_TABLE, self._traffic.control)[0]
        spread: Floats = self._traffic.used.spread(flow)
        return spread
