import math
import pickle

import numpy as np
import pytest

import wardrop as wd
from commute.reference import delta, potential, random_corridors, total_cost, transit
from wardrop import commute

# Spaces, the paper's total of reservations, and the exact costs: none, optimal, trading, first best.
CASES = [
    (commute.two_origins(0), 1500, 1500, [38750.0, 35522.1, 35522.1, 34420.4]),
    (commute.two_origins(0), 2500, 1600, [36250.0, 33763.6, 33763.6, 31508.2]),
    (commute.two_origins(1), 1500, 1500, [42722.2, 38775.7, 38815.0, 37509.6]),
    (commute.two_origins(1), 2500, 1710, [40105.6, 36828.6, 36856.1, 34071.5]),
    (commute.two_origins(2), 1500, 1500, [48474.1, 43178.1, 43444.1, 41563.9]),
    (commute.two_origins(2), 2500, 1940, [45753.1, 40864.0, 41029.7, 37301.1]),
    (commute.five_origins(), 4880, 3183, [91957.1, 87420.0, 89007.1, 82694.6]),
    (commute.five_origins(), 2000, 2000, [98924.5, 93345.3, 93522.9, 91857.8]),
]
RANDOM = [(seed, [1, 1, 2, 0.5][seed % 4]) for seed in range(24)]


def random_case(seed, power):
    corridors = random_corridors(seed, 1 + seed % 7, power)
    random = np.random.default_rng(seed)
    held = corridors.potential_drivers * np.clip(random.uniform(-0.3, 1.1, len(corridors)), 0, 1)
    return corridors, held.sum() + random.uniform(0, 1.1) * (corridors.potential_drivers - held).sum(), held


@pytest.mark.parametrize(("corridors", "spaces", "total", "costs"), CASES)
def test_costs_of_the_papers_cases(corridors, spaces, total, costs):
    results = [
        commute.equilibrium(corridors, spaces),
        commute.allocate(corridors, spaces),
        commute.trade(corridors, spaces, total),
        commute.first_best(corridors, spaces),
    ]
    assert [result.total_cost for result in results] == pytest.approx(costs, abs=0.5)


def test_table_3():
    five = commute.five_origins()
    assert five.potential_drivers == pytest.approx([1354, 714, 1345, 428, 1552], abs=0.6)
    assert commute.equilibrium(five, math.inf).total_cost == pytest.approx(90568.1, abs=0.5)
    assert commute.proportional(five, 2000, 2000).total_cost == pytest.approx(93731.3, abs=0.5)
    shared = commute.proportional(five, 4880, 3183)
    assert shared.total_cost == pytest.approx(88925.6, abs=0.5)
    assert shared.reservation_value == pytest.approx([1.30, 1.10, 1.33, 0.50, 0], abs=0.015)
    assert shared.group.tolist() == [2, 2, 2, 1, 3]
    assert shared.category.tolist() == [2, 1, 2, 1, 2]
    assert commute.trade(five, 4880, 3183).price == pytest.approx(0.77, abs=0.01)


def test_efficiency_of_table_1():
    found = [commute.efficiency(commute.allocate(corridors, spaces)) for corridors, spaces, *_ in CASES[:6]]
    assert found == pytest.approx([0.75, 0.52, 0.76, 0.54, 0.77, 0.58], abs=0.005)
    table = commute.compare(commute.two_origins(2), 2500, 1940).to_frame()
    assert table["total_cost"][
        ["no_reservations", "optimal", "trading", "first_best"]
    ].tolist() == pytest.approx(CASES[5][3], abs=0.5)
    assert table["efficiency"][["no_reservations", "first_best"]].tolist() == [0, 1]


@pytest.mark.parametrize(("seed", "power"), RANDOM)
def test_agrees_with_plain_bisection(seed, power):
    corridors, spaces, held = random_case(seed, power)
    result = commute.equilibrium(corridors, spaces, held)
    assert corridors.potential_drivers == pytest.approx(potential(corridors), abs=1e-8)
    assert result.total_cost == pytest.approx(total_cost(corridors, spaces, held)[0], rel=1e-9)
    assert result.drivers.sum() == pytest.approx(min(spaces, corridors.potential_drivers.sum()))
    assert result.origin_cost.sum() == pytest.approx(result.total_cost)


@pytest.mark.parametrize(("seed", "power"), RANDOM)
def test_nobody_gains_by_another_departure_time(seed, power):
    """Sends the profile's departures through a point queue, and prices every departure time."""
    c, spaces, held = random_case(seed, power)
    result = commute.equilibrium(c, spaces, held)
    time, step = np.linspace(-8, 4, 60_001, retstep=True)
    for i in np.flatnonzero(result.drivers):
        profile, capacity = result.profile(i + 1), c.bottleneck_capacity[i]
        joined = np.interp(time - c.free_flow_time[i], profile.time, profile.departures)
        passed = np.minimum.accumulate(joined - capacity * time) + capacity * time
        assert np.abs(passed - np.interp(time, profile.time, profile.arrivals)).max() < 5 * capacity * step
        assert (
            np.abs(joined - passed - np.interp(time, profile.time, profile.queue)).max() < 5 * capacity * step
        )
        assert joined[-1] == pytest.approx(result.drivers[i])

        arrival = time + (joined - passed) / capacity
        cost = c.value_of_time * (c.free_flow_time[i] + arrival - time)
        cost += np.maximum(-c.early_penalty * arrival, c.late_penalty * arrival)
        used = (np.diff(joined, prepend=0) > 1e-9) & (np.diff(joined, append=joined[-1]) > 1e-9)
        racing = joined < result.unreserved_drivers[i] - 1
        holding = joined > result.unreserved_drivers[i] + 1
        assert np.abs(cost[used & racing] - result.unreserved_cost[i]).max(initial=0) < 0.02
        assert np.abs(cost[used & holding] - result.reserved_cost[i]).max(initial=0) < 0.02
        assert cost.min() > result.reserved_cost[i] - 0.02
        assert cost[arrival < result.ending_time - 5 * step].min() > result.unreserved_cost[i] - 0.02
        assert arrival[used & racing].max(initial=-np.inf) < result.ending_time + 5 * step


@pytest.mark.parametrize(("seed", "power"), RANDOM)
def test_trading_leaves_no_gain(seed, power):
    corridors, spaces, held = random_case(seed, power)
    total = min(spaces, corridors.potential_drivers.sum()) if seed % 3 == 0 else held.sum()
    result = commute.trade(corridors, spaces, total)
    assert result.reservations.sum() == pytest.approx(total)
    gain = result.reservation_value - result.price
    assert np.all(gain[result.reservations > 1e-6] > -1e-8)
    assert np.all(gain[result.reservations < corridors.commuters - 1e-6] < 1e-8)
    assert result.total_cost == pytest.approx(total_cost(corridors, spaces, result.reservations)[0], rel=1e-8)


@pytest.mark.parametrize(("seed", "power"), RANDOM[:8])
def test_first_best_solves_its_programme(seed, power):
    from scipy.optimize import minimize

    c, spaces, _ = random_case(seed, power)

    def cost(share):
        x = share * c.commuters
        driving = c.value_of_time * c.free_flow_time + delta(c) * x / (2 * c.bottleneck_capacity)
        return (x * driving + (c.commuters - x) * transit(c, x)).sum() / 1e4

    limit = {"type": "ineq", "fun": lambda share: (spaces - share @ c.commuters) / 1e3}
    best = minimize(cost, np.zeros(len(c)), bounds=[(0, 1)] * len(c), constraints=limit, tol=1e-13)
    assert commute.first_best(c, spaces).total_cost == pytest.approx(1e4 * best.fun, rel=1e-7)


def test_origins_with_only_drivers_or_only_riders():
    corridors = commute.Corridors([500, 1000], [0.2, 2], 1800, [20, 3], 0.001, origin_id=["near", "far"])
    assert corridors.potential_drivers.tolist() == [500, 0]
    ample = commute.equilibrium(corridors, 500)
    assert ample.unreserved_cost == pytest.approx([9.91 * 0.2 + delta(corridors) * 500 / 1800, 4])
    assert ample.ending_time == math.inf
    assert ample.profile("far").time.size == 0
    assert commute.equilibrium(corridors, 400).unreserved_cost == pytest.approx([20.1, 4])
    assert commute.equilibrium(corridors, 0).drivers.tolist() == [0, 0]
    assert commute.compare(corridors, 0).to_frame().notna().all(axis=None)


def test_reservations_by_id():
    five = commute.five_origins().replace(origin_id=list("abcde"))
    result = commute.equilibrium(five, 4000, {"e": 300, "b": 100})
    assert result.reservations.tolist() == [0, 100, 0, 0, 300]
    shuffled = result.to_frame()["reservations"].sort_values()
    assert commute.equilibrium(five, 4000, shuffled).total_cost == result.total_cost


def test_same_bits_on_any_threads_and_after_pickling():
    corridors = random_corridors(0, 20_000)
    spaces = 0.7 * corridors.potential_drivers.sum()
    one, two = (commute.trade(corridors, spaces, spaces / 2, threads=threads) for threads in (1, 2))
    copy = pickle.loads(pickle.dumps(two))
    assert one.to_frame().equals(copy.to_frame())
    assert not copy.reservations.flags.writeable


@pytest.mark.parametrize("solve", [commute.equilibrium, commute.trade, commute.proportional])
def test_time_limit(solve):
    with pytest.warns(wd.ConvergenceWarning, match="residual"):
        result = solve(commute.five_origins(), 4880, 400, time_limit=0)
    assert not result.converged
    assert math.isfinite(result.total_cost)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"early_penalty": 10}, "late_penalty > value_of_time > early_penalty"),
        ({"late_penalty": 9.91}, "late_penalty > value_of_time > early_penalty"),
        ({"commuters": [1, 2, -3, 4, 5]}, "origin 3: commuters is -3"),
        ({"bottleneck_capacity": 0}, "origin 1: bottleneck_capacity is 0"),
        ({"transit_base_cost": math.nan}, "transit_base_cost is NaN"),
        ({"free_flow_time": 1e300}, "free_flow_time is 1e"),
        ({"free_flow_time": [1, 2]}, "free_flow_time has 2 values; it must have 5"),
        ({"transit_power": "steep"}, "transit_power must be real numbers"),
        ({"origin_id": [1, 2, 3, 4, 4]}, "4 is used twice"),
    ],
)
def test_bad_corridors(change, message):
    with pytest.raises(wd.InputError, match=message):
        commute.five_origins().replace(**change)


@pytest.mark.parametrize(
    ("solve", "arguments", "message"),
    [
        (commute.equilibrium, (1000, 300), "1500 reservations for 1000 spaces"),
        (commute.equilibrium, (4000, 500), "origin 4: reservations is 500; it must be at most the 42"),
        (commute.equilibrium, (4000, -1), "origin 1: reservations is -1"),
        (commute.equilibrium, (4000, {9: 1}), "there is no origin 9"),
        (commute.equilibrium, (math.nan,), "spaces is NaN"),
        (commute.trade, (1000, 1001), "no more reservations than spaces"),
        (commute.proportional, (9000, 8000), "no more reservations than potential drivers"),
        (commute.allocate, (-1,), "spaces is -1"),
        (commute.first_best, ("many",), "spaces is 'many'"),
    ],
)
def test_bad_arguments(solve, arguments, message):
    with pytest.raises(wd.InputError, match=message):
        solve(commute.five_origins(), *arguments)


@pytest.mark.filterwarnings("ignore::wardrop.ConvergenceWarning")
def test_extreme_values_give_finite_results():
    random = np.random.default_rng(0)
    for _ in range(150):
        values = 10 ** random.uniform(-11, 11, (5, 3))
        values[[0, 1, 3, 4]] *= random.random((4, 3)) > 0.2
        corridors = commute.Corridors(*values, transit_power=random.choice([0.1, 1, 1, 10]))
        spaces = corridors.potential_drivers.sum() * random.choice([0, 1e-9, 0.5, 1 - 1e-9, 2])
        total = 0.5 * min(spaces, corridors.potential_drivers.sum())
        for result in (
            commute.trade(corridors, spaces, total),
            commute.allocate(corridors, spaces, max_nodes=30),
            commute.first_best(corridors, spaces),
        ):
            assert np.isfinite(result.to_frame().to_numpy()).all()
