"""A warm start reaches the same equilibrium as a cold one, and sooner."""

import pickle

import numpy as np
import pytest

import roads
import wardrop as wd


@pytest.fixture(scope="module")
def city():
    network, demand = wd.synthetic_city(18)
    return network, demand, wd.assign(network, demand, gap=1e-12)


def subset(network, kept):
    names = ("tail", "head", "free_flow_time", "capacity", "link_id")
    return wd.Network(
        **{name: getattr(network, name)[kept] for name in names},
        zones=network.zones[::-1],
        no_through=network.no_through,
    )


def changed(kind, network, demand, before):
    streets = np.isin(network.tail, network.zones) | np.isin(network.head, network.zones)
    busiest = np.argmax(np.where(streets, 0, before.flow))
    only_busiest = np.arange(len(network.tail)) == busiest
    if kind == "turn":
        onward = np.argmax(np.where(network.tail == network.head[busiest], before.flow, 0))
        return network.replace(turns=wd.Turns([busiest + 1], [onward + 1])), demand
    return {
        "capacity": (network.replace(capacity=network.capacity / (1 + only_busiest)), demand),
        "toll": (network.replace(toll=only_busiest, toll_weight=0.3), demand),
        "closure": (network.replace(closed=only_busiest), demand),
        "removal": (subset(network, np.flatnonzero(~only_busiest)[::-1]), demand),
        "growth": (network, demand.scaled(1.05)),
        "pairs": (
            network,
            wd.Demand(
                *(
                    np.append(column[:20:-1], extra)
                    for column, extra in ((demand.origin, 1), (demand.destination, 36), (demand.trips, 9))
                )
            ),
        ),
    }[kind]


@pytest.mark.parametrize("kind", ["capacity", "toll", "closure", "removal", "turn", "growth", "pairs"])
def test_a_warm_start_agrees_with_a_cold_one(city, kind):
    network, demand = changed(kind, *city)
    cold = wd.assign(network, demand, gap=1e-13)
    warm = wd.assign(network, demand, gap=1e-13, warm_start=city[2])
    assert warm.objective == pytest.approx(cold.objective, rel=1e-12)
    np.testing.assert_allclose(warm.time, cold.time, rtol=1e-6)
    assert roads.imbalance(network, demand, warm.flow) < 1e-13
    assert warm.history.gap[0] < cold.history.gap[0]


@pytest.mark.parametrize("through_pickle", [False, True])
def test_an_unchanged_problem_needs_no_iteration(city, through_pickle):
    network, demand, before = city
    start = pickle.loads(pickle.dumps(before)) if through_pickle else before
    again = wd.assign(network, demand, gap=1e-11, warm_start=start)
    assert again.iterations == 0
    np.testing.assert_allclose(again.flow, before.flow, atol=1e-8)


def test_the_earlier_result_stays_as_it_was(city):
    network, demand, before = city
    busiest = network.link_id[before.flow.argmax()]
    selected = before.select_link(busiest).flow
    wd.assign(network, demand.scaled(2), warm_start=before)
    np.testing.assert_array_equal(before.select_link(busiest).flow, selected)


@pytest.mark.parametrize("given", [False, True])
def test_modes_and_given_paths_carry_over(given):
    network, demand = roads.random_case(2)
    options = {
        "modes": wd.ModeChoice({"bus": -3}, 0.2),
        "paths": wd.shortest_paths(network, demand, 4) if given else None,
    }
    before = wd.assign(network, demand, gap=1e-12, **options)
    assert wd.assign(network, demand, gap=1e-11, warm_start=before, **options).iterations == 0
    options["modes"] = wd.ModeChoice({"bus": -np.inf}, 0.2)
    after = wd.assign(network, demand, gap=1e-12, warm_start=before, **options)
    np.testing.assert_allclose(after.flow, wd.assign(network, demand, gap=1e-12, **options).flow, atol=1e-5)


def test_frank_wolfe_and_newton_start_from_each_other(city):
    network, demand, before = city
    rough = wd.assign(network, demand.scaled(1.1), method="biconjugate-frank-wolfe", warm_start=before)
    exact = wd.assign(network, demand.scaled(1.1), gap=1e-12, warm_start=rough)
    assert exact.history.gap[0] == pytest.approx(rough.gap)
    assert roads.gap(network, demand.scaled(1.1), exact.flow) < 1.1e-12


def test_an_unrelated_result_is_merely_a_poor_start(city):
    network, demand = roads.random_case(0)
    assert (
        roads.gap(network, demand, wd.assign(network, demand, gap=1e-12, warm_start=city[2]).flow) < 1.1e-12
    )


def test_the_classes_must_match(city):
    network, demand, before = city
    with pytest.raises(wd.InputError, match="the warm start has 1 classes and this problem has 2"):
        wd.assign(network, [wd.UserClass(demand)] * 2, warm_start=before)
