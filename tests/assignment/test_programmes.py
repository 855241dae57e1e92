"""Classes, delay functions, the system optimum and mode choice, against their programmes solved by SciPy."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, minimize
from scipy.special import softmax, xlogy

import roads
import wardrop as wd

METHODS = ["newton", "frank-wolfe", "conjugate-frank-wolfe", "biconjugate-frank-wolfe"]


def small_case(seed):
    return roads.random_case(seed, nodes=5, extra_links=7, pairs=4)


def incidence(network, demand):
    """For all loopless paths: which links each uses, and which pair it serves."""
    pairs = zip(demand.origin, demand.destination, strict=True)
    routes = [(row, route) for row, ends in enumerate(pairs) for route in roads.simple_paths(network, *ends)]
    uses = np.array([np.bincount(route, minlength=len(network.tail)) for _, route in routes]).T
    return uses, np.equal.outer(np.arange(len(demand.trips)), [row for row, _ in routes]).astype(float)


def least(objective, serves, trips):
    """The minimiser over amounts that are not negative and add up to each pair's trips."""
    start = serves.T @ (trips / serves.sum(axis=1))
    scale = abs(objective(start))
    found = minimize(
        lambda amounts: 1e3 * objective(amounts) / scale,
        start,
        jac="3-point",
        method="SLSQP",
        bounds=[(0, None)] * len(start),
        constraints={"type": "eq", "fun": lambda amounts: serves @ amounts - trips, "jac": lambda _: serves},
        options={"ftol": 1e-13, "maxiter": 2000},
    )
    return found.x, objective(found.x)


def integrated_time(network, flow):
    return quad(
        lambda share: flow @ roads.link_times(network, share * flow), 0, 1, epsabs=1e-11, epsrel=1e-13
    )[0]


@pytest.mark.parametrize("seed", range(3))
def test_classes_minimise_their_programme(seed):
    network, demand = small_case(seed)
    allowed = np.arange(len(network.tail)) != 7
    classes = [
        wd.UserClass(demand, "cars", value_of_time=2),
        wd.UserClass(
            demand.scaled(0.3),
            "trucks",
            value_of_time=0.5,
            toll_weight=2,
            distance_weight=0.4,
            car_equivalents=2.5,
            allowed=allowed,
        ),
    ]
    result = wd.assign(network, classes, gap=1e-13)

    cars, car_pairs = incidence(network, demand)
    trucks, truck_pairs = incidence(network.replace(closed=~allowed), demand)
    uses = np.hstack([cars, 2.5 * trucks])
    fixed = np.concatenate(
        [network.toll / 2 @ cars, 2.5 * (4 * network.toll + 0.4 * network.length) @ trucks]
    )
    serves = np.block([[car_pairs, 0 * truck_pairs], [0 * car_pairs, truck_pairs]])
    trips = np.concatenate([demand.trips, 0.3 * demand.trips])
    amounts, objective = least(lambda x: roads.beckmann(network, uses @ x) + fixed @ x, serves, trips)
    assert result.objective == pytest.approx(objective, rel=1e-9)
    np.testing.assert_allclose(result.flow, uses @ amounts, atol=0.02)
    np.testing.assert_allclose(result.flow, result.classes["cars"].flow + 2.5 * result.classes["trucks"].flow)
    assert result.classes["trucks"].flow[7] == 0
    assert result.classes["trucks"].cost[7] == np.inf


@pytest.mark.parametrize("method", METHODS)
def test_the_gap_of_several_classes_counts_vehicles(method):
    network, demand = roads.random_case(2)
    classes = [
        wd.UserClass(demand, toll_weight=0.5),
        wd.UserClass(demand.scaled(0.2), value_of_time=0.4, car_equivalents=3),
    ]
    result = wd.assign(network, classes, gap=1e-3, method=method)
    time = roads.link_times(network, result.flow)
    paid = cheapest = 0
    for own, weight in zip(result.classes.values(), (0.5, 2.5), strict=True):
        cost = time + weight * network.toll
        paid += own.flow @ cost
        cheapest += own.user_class.demand.trips @ roads.least_costs(
            network, demand.origin, demand.destination, cost
        )
        assert roads.imbalance(network, own.user_class.demand, own.flow) < 1e-13
    assert result.gap == pytest.approx(1 - cheapest / paid, abs=1e-13)
    assert result.total_cost == pytest.approx(paid)
    assert list(result.to_frame())[-2:] == ["flow_class 1", "flow_class 2"]


def test_those_who_value_time_most_take_the_toll_road():
    network = wd.Network([1, 1], [2, 2], 10, 100, alpha=1, power=1, toll=[6, 0])
    demand = wd.Demand([1], [2], [100])
    result = wd.assign(
        network,
        [wd.UserClass(demand, "rich", value_of_time=3), wd.UserClass(demand, "poor", value_of_time=2.999)],
        gap=1e-14,
    )
    # The rich are indifferent when the free road is 2 minutes, or 20 cars, busier.
    np.testing.assert_allclose(result.classes["rich"].flow, [90, 10])
    np.testing.assert_allclose(result.classes["poor"].flow, [0, 100], atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_conical_delays_and_background_flows(seed):
    network, demand = roads.random_case(seed)
    random = np.random.default_rng(seed)
    count = len(network.tail)
    network = network.replace(
        power=network.power + 0.5,
        delay=random.choice(["bpr", "conical"], count),
        background_flow=random.uniform(0, 40, count),
    )
    result = wd.assign(network, demand, gap=1e-12)
    np.testing.assert_allclose(result.time, roads.link_times(network, result.flow), rtol=1e-12)
    assert roads.gap(network, demand, result.flow) < 1.1e-12
    assert result.objective == pytest.approx(integrated_time(network, result.flow), rel=1e-10)


@pytest.mark.parametrize("delay", ["bpr", "conical"])
@pytest.mark.parametrize("seed", range(3))
def test_the_system_optimum_has_the_least_total_cost_and_its_tolls_bring_it_about(seed, delay):
    network, demand = small_case(seed)
    network = network.replace(delay=delay, power=network.power + 0.5, background_flow=5)
    result = wd.assign(network, demand, optimum="system", gap=1e-13)

    def total_time(flow):
        return (flow + 5) @ roads.link_times(network, flow) - 5 * roads.link_times(network, 0).sum()

    uses, serves = incidence(network, demand)
    _, objective = least(lambda amounts: total_time(uses @ amounts), serves, demand.trips)
    assert total_time(result.flow) == pytest.approx(objective, rel=1e-9)
    assert result.objective == pytest.approx(objective, rel=1e-9)
    tolled = wd.assign(network.replace(toll=result.marginal_toll, toll_weight=1), demand, gap=1e-14)
    np.testing.assert_allclose(tolled.flow, result.flow, atol=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_pigou_s_example(method):
    network = wd.Network([1, 1], [2, 2], [1, 1e-12], 1, alpha=[0, 1e12], power=1)
    result = wd.assign(network, wd.Demand([1], [2], [1]), optimum="system", method=method, gap=1e-10)
    np.testing.assert_allclose(result.flow, [0.5, 0.5])
    assert result.total_cost == pytest.approx(0.75)
    np.testing.assert_allclose(result.to_frame()["marginal_toll"], [0, 0.5])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("sensitivity", [1e-3, 0.1, 5])
def test_one_road_against_a_bus(method, sensitivity):
    network = wd.Network([1], [2], 10, 100)
    modes = wd.ModeChoice({"bus": -30 * sensitivity}, sensitivity, driving_utility=0.4)
    result = wd.assign(network, wd.Demand([1], [2], [400]), modes=modes, method=method, gap=1e-10)

    def surplus(cars):
        return (
            cars
            - 400 * softmax([0.4 - sensitivity * 10 * (1 + 0.15 * (cars / 100) ** 4), -30 * sensitivity])[0]
        )

    cars = brentq(surplus, 0, 400, xtol=1e-12)
    assert result.flow[0] == pytest.approx(cars, rel=1e-8)
    assert result.mode_trips["bus"][0] == pytest.approx(400 - cars, rel=1e-8)


@pytest.mark.parametrize(
    ("method", "gap"), [("newton", 1e-12), ("frank-wolfe", 1e-4), ("biconjugate-frank-wolfe", 1e-6)]
)
@pytest.mark.parametrize("seed", range(3))
def test_mode_choice_minimises_the_dissertation_s_programme(method, gap, seed):
    network, demand = small_case(seed)
    demand = demand.scaled(4)
    utility = np.random.default_rng(seed).normal(-2, 0.7, (2, 4))
    modes = wd.ModeChoice(
        {"bike": utility[0], "other": utility[1]}, cost_sensitivity=0.2, driving_utility=0.5
    )
    result = wd.assign(network, demand, modes=modes, method=method, gap=gap, max_iterations=100_000)
    uses, serves = incidence(network, demand)

    def programme(amounts):
        routes, others = amounts[:-8], amounts[-8:]
        trips = np.concatenate([serves @ routes, others])
        disutility = -0.5 * routes.sum() - utility.ravel() @ others
        return disutility + 0.2 * roads.beckmann(network, uses @ routes) + xlogy(trips, trips).sum()

    amounts, objective = least(programme, np.hstack([serves, np.eye(4), np.eye(4)]), demand.trips)
    assert 0.2 * result.objective == pytest.approx(objective, rel=max(gap, 1e-9))
    np.testing.assert_allclose(
        [result.mode_trips["bike"], result.mode_trips["other"]], amounts[-8:].reshape(2, 4), atol=0.05
    )


@pytest.mark.parametrize("sensitivity", [0.02, 0.3, 3])
@pytest.mark.parametrize("awkward", [False, True])
def test_mode_choice_meets_its_defining_conditions(sensitivity, awkward):
    for seed in range(40):
        network, demand = roads.random_case(seed, awkward=awkward)
        random = np.random.default_rng(seed)
        trips = 3 * demand.trips * (random.random(20) > 0.1)
        demand = demand.replace(
            trips=trips, destination=np.where(np.arange(20) == 3, demand.origin, demand.destination)
        )
        utility = np.where(
            random.random((2, 20)) < 0.3, -np.inf, -sensitivity * random.uniform(5, 40, (2, 20))
        )
        modes = wd.ModeChoice({"bus": utility[0], "bike": utility[1]}, sensitivity)
        result = wd.assign(network, demand, modes=modes, gap=1e-10)

        cost = roads.least_costs(
            network, demand.origin, demand.destination, roads.link_costs(network, result.flow)
        )
        expected = trips * softmax(np.vstack([-sensitivity * cost, utility]), axis=0)
        assert np.abs(np.array(list(result.mode_trips.values())) - expected).sum() < 2.1e-10 * trips.sum(), (
            seed
        )
        drivers = demand.replace(trips=result.mode_trips["driving"])
        assert roads.gap(network, drivers, result.flow) < 1.01e-10
        assert roads.imbalance(network, drivers, result.flow) < 1e-12


@pytest.mark.parametrize("utility", [-np.inf, -800, 800, -1e40, 1e40])
@pytest.mark.parametrize("method", ["newton", "biconjugate-frank-wolfe"])
def test_overwhelming_utilities_decide_the_mode(utility, method):
    network, demand = roads.random_case(0)
    result = wd.assign(network, demand, modes=wd.ModeChoice({"bus": utility}, 0.1), method=method)
    np.testing.assert_allclose(result.mode_trips["bus"], demand.trips * (utility > 0), atol=1e-12)
    assert np.isfinite(result.objective)
