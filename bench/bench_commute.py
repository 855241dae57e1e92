"""The morning commute: time against the number of origins, and allocation against a general global search."""

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from commute.reference import random_corridors
from measure import ours, timed
from wardrop import commute


def half_reserved(count):
    corridors = random_corridors(0, count)
    return corridors, 0.7 * corridors.potential_drivers.sum(), 0.35 * corridors.potential_drivers


@pytest.mark.parametrize("count", [1_000, 10_000, 100_000])
@pytest.mark.parametrize("model", ["equilibrium", "trade"])
def test_time_is_near_linear(benchmark, record, model, count):
    def solver(origins):
        corridors, spaces, held = half_reserved(origins)
        reservations = held if model == "equilibrium" else held.sum()
        return lambda: getattr(commute, model)(corridors, spaces, reservations, threads=1)

    result, seconds = ours(benchmark, solver(count))
    _, small = timed(solver(1_000), rounds=15)
    record(seconds=seconds, time_per_origin_against_1000=seconds / count / (small / 1_000))
    assert result.converged


@pytest.mark.parametrize("count", [100, 1_000, 10_000])
def test_allocation_of_many_origins(benchmark, record, count):
    corridors, spaces, _ = half_reserved(count)
    result, seconds = ours(benchmark, lambda: commute.allocate(corridors, spaces, threads=1), rounds=3)
    record(seconds=seconds, nodes=result.nodes, gap=result.gap)
    assert result.converged


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6])
@pytest.mark.parametrize("spaces", [2000, 4880])
def test_allocation_against_differential_evolution(benchmark, record, spaces, tolerance):
    """The peer searches over Wardrop's own compiled equilibrium, so only the search differs."""
    corridors = commute.five_origins()

    def cost(held):
        return commute.equilibrium(corridors, spaces, held * spaces / max(held.sum(), spaces)).total_cost

    bounds = np.column_stack([np.zeros(5), corridors.potential_drivers])
    result, seconds = ours(benchmark, lambda: commute.allocate(corridors, spaces, threads=1), rounds=101)
    peer, peer_seconds = timed(lambda: differential_evolution(cost, bounds, tol=tolerance, seed=0), rounds=3)
    record(
        seconds=seconds,
        peer_seconds=peer_seconds,
        speedup=peer_seconds / seconds,
        peer_excess_cost=peer.fun - result.total_cost,
    )
    assert result.bound <= peer.fun
