"""`wardrop assign` and the plots."""

import numpy as np
import pytest

import wardrop as wd
from wardrop import plot


@pytest.fixture
def files(tmp_path):
    (tmp_path / "links.csv").write_text(
        "tail,head,free_flow_time,capacity,alpha,power\na,b,10,100,1,1\na,b,20,400,1,1\n"
    )
    (tmp_path / "trips.csv").write_text("origin,destination,trips\na,b,1000\nb,b,3\n")
    return tmp_path / "links.csv", tmp_path / "trips.csv"


@pytest.mark.parametrize(
    ("flags", "flow"),
    [
        ((), 400),
        (("--method", "frank-wolfe"), 400),
        (("--optimum", "system"), 1100 / 3),
        (("--demand-factor", 0.1), 100),
    ],
)
def test_the_solving_options(command, files, flags, flow):
    result = command("assign", *files, *flags, "--json").json
    assert result["links"][0]["flow"] == pytest.approx(flow)
    assert result["history"][-1]["gap"] == result["gap"]


def test_unreachable_trips_stop_the_command_unless_skipped(command, files):
    files[1].write_text("origin,destination,trips\na,b,1000\nb,a,3\n")
    refused = command("assign", *files)
    assert (refused.status, refused.out) == (2, "")
    assert "pair b -> a: no route" in refused.err
    skipped = command("assign", *files, "--unreachable", "skip", "--json")
    assert skipped.json["unreachable"] == [{"origin": "b", "destination": "a", "trips": 3}]
    assert "warning: 3 trips have no route" in skipped.err


def test_not_converging_is_status_4_with_the_result(command):
    finished = command("assign", "--max-iterations", 1, "--json")
    assert (finished.status, finished.json["converged"]) == (4, False)


def test_a_network_without_coordinates_gets_the_convergence_plot(command, files, tmp_path):
    assert command("assign", *files, "--plot", tmp_path / "plot.svg").status == 0
    assert "relative gap" in (tmp_path / "plot.svg").read_text()


def test_the_plots_show_the_results():
    network, demand = wd.synthetic_city(9)
    before = wd.assign(network, demand)
    after = wd.assign(network.replace(capacity=network.capacity / 2), demand, method="frank-wolfe", gap=1e-3)

    lines = plot.convergence({"$x$": before, "_after": after}).axes[0]
    np.testing.assert_array_equal(lines.lines[1].get_ydata(), after.history.gap)
    assert [text.get_text() for text in lines.get_legend().get_texts()] == [r"\$x\$", "_after"]
    bands = plot.flow_map(before).axes[0].collections[1]
    np.testing.assert_allclose(np.sort(bands.get_array()), np.sort(before.flow / network.capacity))
    bands = plot.flow_difference_map(before, after).axes[0].collections[1]
    np.testing.assert_allclose(np.sort(bands.get_array()), np.sort(after.flow - before.flow))


def test_a_map_says_which_coordinates_it_lacks():
    network, demand = wd.Network([1, 2], [2, 3], 1, 1), wd.Demand([1], [3], [1])
    with pytest.raises(wd.InputError, match="a map needs coordinates"):
        plot.flow_map(wd.assign(network, demand))
    partly = network.replace(nodes=wd.Nodes([1, 2], [0, 1], [0, 1]))
    with pytest.warns(wd.DataWarning, match="1 links are not on the map, .* no coordinates: 3"):
        plot.flow_map(wd.assign(partly, demand))
