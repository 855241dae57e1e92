"""Sweeps on local threads."""

import wardrop as wd
from trust import Call
from trust.calls_assignment import DEMAND, NETWORK

SCENARIOS = [{"optimum": "user"}, {"optimum": "system"}]


def calls():
    shared = {"network": NETWORK, "demand": DEMAND}
    # The table repeats the arguments, and a scenario that fails leaves holes in its row.
    holes = ("optimum", "nonsense", "value", "seconds")
    yield Call(wd.sweep, wd.assign, SCENARIOS, shared=shared, measure=lambda result: result.gap).allowing_nan(
        *holes
    )
    wd.sweep(wd.assign, SCENARIOS, shared=shared, out="saved")
    yield Call(wd.load_sweep, "saved")


def long_solves():
    network, demand = wd.synthetic_city(30)
    shared = {"network": network, "demand": demand, "method": "frank-wolfe", "gap": 0}
    yield Call(wd.sweep, wd.assign, SCENARIOS * 2, shared=shared).interrupted_after(0.6)
