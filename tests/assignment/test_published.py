"""Public networks against their published optima."""

import numpy as np
import pytest

import roads
import wardrop as wd

WITH_FLOW_FILE = ["SiouxFalls", "Anaheim", "Barcelona", "Chicago-Sketch"]


@pytest.mark.parametrize("name", roads.KNOWN)
def test_the_command_reaches_the_known_objective(name, data, command):
    known = roads.KNOWN[name]
    files = known.file(data, "net"), known.file(data, "trips")
    weights = "--toll-weight", known.toll_weight, "--distance-weight", known.distance_weight
    finished = command("assign", *files, *weights, "--gap", 1e-10, "--json")
    assert finished.status == 0
    result = finished.json
    flow = np.array([link["flow"] for link in result["links"]])

    network, demand = known.read(data)
    assert result["gap"] <= 1e-10
    assert roads.gap(network, demand, flow) == pytest.approx(result["gap"], abs=1e-13)
    assert roads.imbalance(network, demand, flow) < 1e-13
    assert result["objective"] == pytest.approx(known.objective, rel=1e-9)
    assert roads.beckmann(network, flow) == pytest.approx(result["objective"], rel=1e-13)


@pytest.mark.parametrize("name", WITH_FLOW_FILE)
def test_the_tightest_gap_gives_the_published_flows(name, data):
    known = roads.KNOWN[name]
    network, demand = known.read(data)
    result = wd.assign(network, demand, gap=1e-14)
    assert result.converged
    assert roads.gap(network, demand, result.flow) < 1.5e-14

    published = wd.read_flows(known.file(data, "flow"))
    np.testing.assert_array_equal(published.head, network.head)
    np.testing.assert_allclose(result.cost, roads.link_costs(network, published.flow), rtol=1e-7)
    # Flows are unique only where they change the time.
    sensitive = (
        roads.link_times(network, published.flow + 1) - roads.link_times(network, published.flow) > 1e-6
    )
    np.testing.assert_allclose(result.flow[sensitive], published.flow[sensitive], atol=1e-2)


@pytest.mark.parametrize("name", WITH_FLOW_FILE)
@pytest.mark.parametrize(
    ("method", "gap"),
    [("frank-wolfe", 1e-4), ("conjugate-frank-wolfe", 1e-4), ("biconjugate-frank-wolfe", 1e-6)],
)
def test_frank_wolfe_reaches_its_gap(name, method, gap, data):
    known = roads.KNOWN[name]
    network, demand = known.read(data)
    result = wd.assign(network, demand, method=method, gap=gap)
    assert result.gap <= gap
    assert roads.gap(network, demand, result.flow) == pytest.approx(result.gap, abs=1e-12)
    assert roads.imbalance(network, demand, result.flow) < 1e-12
    assert 0 <= result.objective - known.objective <= result.gap * result.total_cost


def test_conjugate_directions_save_iterations(data):
    network, demand = roads.KNOWN["SiouxFalls"].read(data)
    plain, conjugate, biconjugate = (
        wd.assign(network, demand, method=f"{form}frank-wolfe", gap=1e-4).iterations
        for form in ("", "conjugate-", "biconjugate-")
    )
    assert plain > 3 * conjugate > 3 * biconjugate


def test_tripled_demand_converges(data):
    network, demand = roads.KNOWN["Barcelona"].read(data)
    result = wd.assign(network, demand.scaled(3), gap=1e-10)
    assert roads.gap(network, demand.scaled(3), result.flow) < 1.01e-10
