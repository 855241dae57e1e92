"""Order, names, units and threads change nothing. The defining conditions are in the solvers' own tests."""

import numpy as np
import pytest

from commute.reference import random_corridors
from wardrop import commute

CASES = [(seed, 2 if seed % 8 == 0 else 1) for seed in range(24)]


def policies(corridors, seed):
    spaces = np.random.default_rng(seed).uniform(0.1, 1.05) * corridors.potential_drivers.sum()
    found = commute.compare(corridors, spaces, 0.5 * spaces)
    assert found.converged
    return found


def test_order_and_names_change_nothing():
    for seed, power in CASES:
        corridors = random_corridors(seed, 2 + seed % 5, power)
        order = np.random.default_rng(seed).permutation(len(corridors))
        columns = corridors.to_frame().drop(columns="potential_drivers").iloc[order]
        one = policies(corridors, seed)
        two = policies(corridors.replace(**columns, origin_id=[f"town {at}" for at in order]), seed)
        assert two.optimal.total_cost == pytest.approx(one.optimal.total_cost, rel=2e-9)
        for policy in ("no_reservations", "proportional", "trading", "first_best"):
            expected = getattr(one, policy).origin_cost[order]
            assert getattr(two, policy).origin_cost == pytest.approx(expected, rel=1e-9), (seed, policy)


@pytest.mark.parametrize(
    ("money", "people", "time"), [(1e5, 1, 1), (1, 1e-4, 1), (1, 1, 60), (1e-4, 1e3, 1e-2)]
)
def test_units_scale_the_results(money, people, time):
    for seed, power in CASES:
        c = random_corridors(seed, 2 + seed % 5, power)
        scaled = commute.Corridors(
            people * c.commuters,
            time * c.free_flow_time,
            people / time * c.bottleneck_capacity,
            money * c.transit_base_cost,
            money / people**power * c.transit_crowding_cost,
            transit_power=power,
            value_of_time=money / time * c.value_of_time,
            early_penalty=money / time * c.early_penalty,
            late_penalty=money / time * c.late_penalty,
        )
        one, two = policies(c, seed), policies(scaled, seed)
        costs = one.to_frame()["total_cost"].to_numpy()
        assert two.to_frame()["total_cost"].to_numpy() / (money * people) == pytest.approx(costs, rel=2e-9)
        assert two.trading.price / money == pytest.approx(one.trading.price, abs=1e-8)
        assert two.proportional.ending_time / time == pytest.approx(one.proportional.ending_time)
        assert two.trading.reservations / people == pytest.approx(one.trading.reservations, abs=1e-6)


def test_threads_give_the_same_bits():
    corridors = random_corridors(0, 17_000)
    spaces = 0.7 * corridors.potential_drivers.sum()
    for solve in (
        commute.equilibrium,
        commute.first_best,
        lambda *case, **rest: commute.allocate(*case, gap=0.01, **rest),
    ):
        one, three = (solve(corridors, spaces, threads=threads) for threads in (1, 3))
        assert one.to_frame().equals(three.to_frame())
