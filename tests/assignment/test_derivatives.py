"""Derivatives against central differences of exact solves."""

import pickle

import numpy as np
import pytest

import roads
import wardrop as wd

LINK_PARAMETERS = ["free_flow_time", "capacity", "alpha", "power", "background_flow", "toll", "length"]
# At a gap of 1e-14 flows are good to about 1e-8, which a smaller step would magnify past the tolerance.
STEP = 1e-4


class Case:
    """A random problem that can be moved a small step along any of its parameters."""

    def __init__(self, kind, seed):
        self.random = random = np.random.default_rng(seed)
        network, demand = roads.random_case(seed)
        count = len(network.tail)
        self.network = network.replace(
            toll=random.uniform(1, 3, count),
            length=random.uniform(1, 3, count),
            background_flow=random.uniform(1, 10, count),
            toll_weight=0.3,
            distance_weight=0.2,
            alpha=np.where(random.random(count) < 0.1, 1e-3, network.alpha),
            power=network.power + 0.2,
            delay=np.where(random.random(count) < 0.3, "conical", "bpr"),
        )
        self.optimum = "system" if kind == "system" else "user"
        pairs = len(demand.trips)
        destination = np.where(np.arange(pairs) == 0, demand.origin, demand.destination)
        demand = demand.replace(destination=destination)
        bus = {"bus": random.normal(-2, 1, pairs)}
        both = bus | {"bike": np.where(np.arange(pairs) % 4, random.normal(-3, 1, pairs), -np.inf)}
        self.classes = {
            "modes": [wd.UserClass(demand, modes=wd.ModeChoice(both, 0.1, np.zeros(pairs)))],
            "classes": [
                wd.UserClass(
                    demand.scaled(0.6), modes=wd.ModeChoice(bus, 0.15, np.zeros(pairs)), car_equivalents=1.2
                ),
                wd.UserClass(demand.scaled(0.2), value_of_time=0.7, car_equivalents=2.5),
            ],
        }.get(kind, [wd.UserClass(demand)])
        self.modes = self.classes[0].modes.names if self.classes[0].modes else ()
        self.pairs = pairs

    def solve(self, step=0.0, **change):
        links = {
            name: getattr(self.network, name) + step * change[name]
            for name in change
            if name in LINK_PARAMETERS
        }
        classes = []
        for at, entry in enumerate(self.classes):
            rows = slice(at * self.pairs, (at + 1) * self.pairs)
            if "trips" in change:
                entry = entry.replace(
                    demand=entry.demand.replace(trips=entry.demand.trips + step * change["trips"][rows])
                )
            if "utility" in change and entry.modes:
                by = {mode: step * values[rows] for mode, values in change["utility"].items()}
                utility = {mode: values + by[mode] for mode, values in entry.modes.utility.items()}
                entry = entry.replace(
                    modes=entry.modes.replace(utility=utility, driving_utility=by["driving"])
                )
            classes.append(entry)
        return wd.assign(self.network.replace(**links), classes, optimum=self.optimum, gap=1e-14)

    def directions(self):
        rows = self.pairs * len(self.classes)
        for name in LINK_PARAMETERS:
            yield {name: self.random.normal(size=len(self.network.tail))}
        yield {"trips": self.random.normal(size=rows)}
        if self.modes:
            yield {"utility": {mode: self.random.normal(size=rows) for mode in self.modes}}


def outcomes(result, modes):
    """All outcomes in one vector, from a result or from a change."""
    if isinstance(result, wd.Change):
        return np.concatenate(
            [result.flow, result.time, result.pair_cost, *(result.mode_trips[mode] for mode in modes)]
        )
    classes = result.classes.values()
    by_mode = [own.mode_trips or {"driving": own.user_class.demand.trips} for own in classes]
    trips = [own.get(mode, 0 * own["driving"]) for mode in modes for own in by_mode]
    return np.concatenate([result.flow, result.time, *(own.pair_cost for own in classes), *trips])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["plain", "system", "modes", "classes"])
def test_both_products_match_finite_differences(kind, seed):
    case = Case(kind, seed)
    derivatives = wd.Derivatives(case.solve())
    links, rows = len(case.network.tail), case.pairs * len(case.classes)
    weights = case.random.normal(size=2 * links + rows * (1 + len(case.modes)))
    flow, time, pair_cost, mode_trips = np.split(weights, [links, 2 * links, 2 * links + rows])
    by_mode = dict(zip(case.modes, mode_trips.reshape(-1, rows), strict=True))
    gradient = derivatives.gradient(flow=flow, time=time, pair_cost=pair_cost, mode_trips=by_mode)
    assert gradient.residual < 1e-9

    for direction in case.directions():
        ahead, behind = (outcomes(case.solve(step, **direction), case.modes) for step in (STEP, -STEP))
        expected = (ahead - behind) / (2 * STEP)
        tolerance = 1e-4 * np.abs(expected).max()
        ((name, change),) = direction.items()
        np.testing.assert_allclose(
            outcomes(derivatives.forward(**direction), case.modes), expected, atol=tolerance, err_msg=name
        )
        if name == "utility":
            product = sum(gradient.utility[mode] @ change[mode] for mode in change)
        else:
            product = getattr(gradient, name) @ change
        assert product == pytest.approx(weights @ expected, abs=tolerance), name


def test_a_toll_on_one_of_two_linear_links():
    network = wd.Network(
        [1, 1, 2], [2, 2, 3], [10, 20, 5], [100, 400, 1], alpha=[1, 1, 0], power=1, toll_weight=3
    )
    derivatives = wd.Derivatives(wd.assign(network, wd.Demand([1, 2], [3, 3], [1000, 0])))
    # The slopes are 1/10 and 1/20, so a unit of cost moves 20/3 cars.
    np.testing.assert_allclose(derivatives.forward(toll=[1, 0, 0]).flow, [-20, 20, 0], atol=1e-9)
    np.testing.assert_allclose(derivatives.forward(trips=[3, 7]).flow, [1, 2, 10])
    np.testing.assert_allclose(
        derivatives.gradient(flow=[1, 0, 0]).to_frame()["toll"], [-20, 20, 0], atol=1e-9
    )


def test_at_a_kink_the_empty_route_stays_empty():
    network = wd.Network([1, 1], [2, 2], [10, 20], 100, alpha=1, power=1)
    demand = wd.Demand([1], [2], [100])
    result = wd.assign(network, demand)
    fewer = wd.assign(network, demand.replace(trips=99))
    np.testing.assert_allclose(wd.Derivatives(result).forward(trips=-1).flow, fewer.flow - result.flow)


def test_a_rough_result_is_refined_first_and_derivatives_pickle():
    network, demand = roads.random_case(1)
    exact = wd.Derivatives(wd.assign(network, demand, gap=1e-13)).gradient(flow=network.length)
    rough = wd.Derivatives(wd.assign(network, demand, method="frank-wolfe", gap=1e-2))
    assert rough.equilibrium.gap <= 1e-12
    again = pickle.loads(pickle.dumps(rough)).gradient(flow=network.length)
    np.testing.assert_allclose(again.capacity, exact.capacity, atol=1e-6)


def test_capacities_of_a_real_network(data):
    network, demand = roads.KNOWN["Chicago-Sketch"].read(data)
    result = wd.assign(network, demand, gap=1e-12)
    change = network.capacity * np.random.default_rng(0).normal(size=len(network.tail))
    ahead, behind = (
        wd.assign(
            network.replace(capacity=network.capacity + step * change), demand, gap=1e-14, warm_start=result
        )
        for step in (1e-6, -1e-6)
    )
    expected = (ahead.flow - behind.flow) @ network.length / 2e-6
    assert wd.Derivatives(result).gradient(flow=network.length).capacity @ change == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"capacity": [1, np.nan]}, r"link 2 \(1 -> 2\): capacity is NaN"),
        ({"trips": [1, 2]}, "trips has 2 values; it must have 1"),
        ({"utility": {"tram": 1}}, "a mode in utility is 'tram'; it must be one of 'driving'"),
    ],
)
def test_bad_changes_are_named(arguments, message):
    result = wd.assign(wd.Network([1, 1], [2, 2], 1, 10), wd.Demand([1], [2], [10]))
    with pytest.raises(wd.InputError, match=message):
        wd.Derivatives(result).forward(**arguments)
