"""The model again, in NumPy and in SCIP, sharing no code with the product. Everything is in shares."""

import itertools

import numpy as np
from scipy.special import softmax, xlogy


def utilities(lots, capacity, flow):
    others = flow.sum() - flow
    congestion = lots.congestion * flow**lots.exponent + lots.interaction * others
    return lots.utility - congestion + lots.information * (1 - flow / capacity)


def choice(lots, capacity, flow):
    """The right-hand side of eq. 4."""
    return softmax(np.append(utilities(lots, capacity, flow), 0))[:-1]


def assert_feasible(lots, lower, upper, plan):
    unit = lots.commuters or 1
    capacity, flow = plan.capacity / unit, plan.flow / unit
    assert np.all((lower <= plan.capacity) & (plan.capacity <= upper) & (plan.flow <= plan.capacity))
    assert np.abs(choice(lots, capacity, flow) - flow).max() < 1e-10
    assert abs(flow @ utilities(lots, capacity, flow) - plan.welfare) < 1e-9 * max(1, abs(plan.welfare))


def _flow_ranges(lots, lower, upper, outside):
    """Corollary 1 for each value of log(1 - z): the least flows, the greatest, and whether all can fit."""
    right = (outside + lots.interaction * np.expm1(outside))[:, None] + lots.utility + lots.information
    slope = np.array([0 * upper, 1 / np.maximum(lower, 1e-200), 1 / upper])[:, None] * lots.information
    right = right - np.array([lots.information, 0, 0])[:, None, None]
    # Bisection in the log of the flow, and then Newton's method. Flows above 1 are cut off.
    log_flow, step = np.full(right.shape, -20.0), 20.0
    for round_ in range(11):
        flow = np.exp(log_flow)
        power, linear = lots.congestion * flow**lots.exponent, (slope - lots.interaction) * flow
        excess, step = log_flow + power + linear - right, step / 2
        change = step * np.sign(excess) if round_ < 7 else excess / (1 + lots.exponent * power + linear)
        log_flow = np.minimum(log_flow - change, 0)
    full, smallest, largest = np.exp(log_flow)
    return np.maximum(full, smallest), largest, (full <= upper).all(axis=1)


def _bisect(is_past):
    """The first value of log(1 - z) that is past some point, as the two ends of a tiny interval."""
    low, high = -40.0, 0.0
    for _ in range(8):
        grid = np.linspace(low, high, 49)
        past = np.append(is_past(grid[1:-1]), True).argmax()
        low, high = grid[past], grid[past + 1]
    return low, high


def brute_force(lots, lower, upper):
    """The most welfare over all patterns, on a grid that is refined around each peak. None if infeasible."""
    count = len(lots)
    patterns = np.array(list(itertools.product([False, True], repeat=count)))

    def welfare(outside):
        low, high, fits = _flow_ranges(lots, lower, upper, outside)
        flow = np.where(patterns, high[:, None], low[:, None])
        parked = -np.expm1(outside)[:, None, None]
        free = parked - flow.sum(axis=2, keepdims=True) + flow
        valid = (
            (free >= low[:, None] - 1e-11)
            & (free <= high[:, None] + 1e-11)
            & (free > 0)
            & fits[:, None, None]
        )
        terms = xlogy(flow, flow)
        total = (
            terms.sum(axis=2, keepdims=True)
            - terms
            + xlogy(free, np.abs(free))
            - parked * outside[:, None, None]
        )
        return np.where(valid, total, -np.inf).max(axis=(1, 2))

    def is_past_feasible(outside):
        low, _, fits = _flow_ranges(lots, lower, upper, outside)
        return (low.sum(axis=1) > -np.expm1(outside)) | ~fits

    first = _bisect(lambda s: _flow_ranges(lots, lower, upper, s)[1].sum(axis=1) > -np.expm1(s))[1]
    last = _bisect(is_past_feasible)[0]
    if last < first - 1e-9:
        return None
    grid = np.linspace(first, last, 501)
    values = welfare(grid)
    padded = np.pad(values, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    centres, step = grid[peaks[np.argsort(-values[peaks])[:3]]], grid[1] - grid[0]
    for _ in range(6):
        grid = centres[:, None] + np.linspace(-step, step, 21)
        values = welfare(np.minimum(grid.ravel(), -1e-300)).reshape(grid.shape)
        centres, step = grid[np.arange(len(grid)), values.argmax(axis=1)], step / 10
    return values.max()


def scip_model(lots, lower, upper):
    """The flow model in (q, s), with s = log(1 - z)."""
    import pyscipopt as scip

    model = scip.Model()
    model.hideOutput()
    outside = model.addVar(
        lb=-lots.utility.max() - lots.information - lots.interaction - np.log(len(lots)) - 30, ub=0
    )
    flows = [model.addVar(lb=1e-9, ub=min(most, 1)) for most in upper]
    parked = scip.quicksum(flows)
    model.addCons(parked + scip.exp(outside) == 1)
    for flow, utility, least, most in zip(flows, lots.utility, lower, upper, strict=True):
        # This is information * utilization, by eq. 9.
        used = utility + lots.information + outside - lots.congestion * flow**lots.exponent - scip.log(flow)
        used = used - lots.interaction * (parked - flow)
        model.addCons(used <= lots.information)
        model.addCons(used >= lots.information / most * flow)
        if least > 0:
            model.addCons(used <= lots.information / least * flow)
    welfare = model.addVar(lb=None)
    total = model.addVar(lb=0, ub=1)
    model.addCons(total == parked)
    model.addCons(welfare <= scip.quicksum(flow * scip.log(flow) for flow in flows) - total * outside)
    model.setObjective(welfare, "maximize")
    return model
