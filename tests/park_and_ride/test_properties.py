"""Order, names, units and threads change nothing. The defining conditions are in the solvers' own tests."""

import numpy as np
import pytest

from park_and_ride import cases
from wardrop import park_and_ride as model

FEASIBLE = [
    (lots, lower, upper)
    for lots, lower, upper in [*(cases.small(seed, most=6) for seed in range(40)), cases.alike(20, 3, 1e-3)]
    if model.equilibria(lots, [upper]).feasible[0]
]


def shuffled(lots, seed):
    order = np.random.default_rng(seed).permutation(len(lots))
    return order, lots.replace(utility=lots.utility[order], lot_id=[f"lot {at}" for at in order])


def test_order_and_names_change_nothing():
    assert len(FEASIBLE) > 20
    for seed, (lots, lower, upper) in enumerate(FEASIBLE):
        order, other = shuffled(lots, seed)
        flow = model.equilibrium(other, upper[order]).to_frame()["flow"]
        expected = model.equilibrium(lots, upper).flow
        assert flow[[f"lot {at}" for at in range(len(lots))]].to_numpy() == pytest.approx(expected, rel=1e-10)
        for solve in (model.size, model.best_subsets):
            one, two = (
                solve(lots, lower, upper, gap=1e-10),
                solve(other, lower[order], upper[order], gap=1e-10),
            )
            assert two.welfare == pytest.approx(one.welfare, rel=2e-10, abs=2e-10)


@pytest.mark.filterwarnings("ignore:there is no plan in whole spaces")
@pytest.mark.parametrize("commuters", [700, 3e9])
def test_commuters_scale_the_plans(commuters):
    for lots, lower, upper in FEASIBLE:
        scaled = lots.replace(commuters=commuters), commuters * lower, commuters * upper
        for solve in (model.size, lambda *case, gap: model.best_subsets(*case, gap=gap).best):
            shares, vehicles = solve(lots, lower, upper, gap=1e-11), solve(*scaled, gap=1e-11)
            assert vehicles.welfare == pytest.approx(shares.welfare, rel=1e-10, abs=1e-10)
            # Twins may swap their places.
            assert np.sort(vehicles.flow) == pytest.approx(commuters * np.sort(shares.flow), rel=1e-5)


def test_calibration_depends_on_neither_order_nor_unit():
    random = np.random.default_rng(0)
    for count in range(1, 20):
        spaces, order = random.uniform(10, 500, count), random.permutation(count)
        occupied, commuters = spaces * random.uniform(0.1, 1, count), 2 * spaces.sum()
        one = model.calibrate(spaces, occupied, commuters=commuters, interaction=0.5)
        two = model.calibrate(
            37 * spaces[order], 37 * occupied[order], commuters=37 * commuters, interaction=0.5
        )
        assert two.utility == pytest.approx(one.utility[order], abs=1e-12)


def test_a_simulation_depends_on_neither_the_plans_order_nor_the_unit_of_time():
    lots, minutes = model.Lots([0.5, 1, -1], commuters=300), np.array([4.0, 9, 12])
    plans = {"small": [30, 60, 10], "large": [90, 120, 50]}
    one = model.simulate(lots, plans, minutes, time_weight=0.1, replications=4)
    two = model.simulate(
        lots, dict(reversed(plans.items())), minutes / 60, time_weight=6, time_scale=3600, replications=4
    )
    assert two.samples[:, ::-1] == pytest.approx(one.samples, rel=1e-12)


def test_threads_give_the_same_bits():
    lots, lower, upper = cases.region(60)
    plans = upper * np.random.default_rng(0).uniform(0.5, 1, (300, 60))
    for solve in (
        lambda threads: model.equilibria(lots, plans, threads=threads).flow,
        lambda threads: model.sweep(lots, lower, upper, "congestion", range(9), threads=threads).capacity,
        lambda threads: list(model.rival_plans(lots, lower, upper, threads=threads).values()),
    ):
        assert np.array_equal(solve(1), solve(3))
