import re

import numpy as np
import pytest

import wardrop as wd

NET = """<NUMBER OF ZONES> 2 ~ two of them
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 3
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;
\t1\t3\t1e+003\t5\t2.5\t0.15\t4\t0\t7\t1\t;
~ a comment
\t3.00000\t9\t500\t6\t0\t1\t0\t0\t0\t1;
\t9\t2\t250\t7\t1.250\t0.5\t16.83\t0\t0\t1
"""
TRIPS = """<NUMBER OF ZONES> 4
<TOTAL OD FLOW> 17
<END OF METADATA>

Origin 1
  1 : 0.0;  2 :  6.5;
Origin\t3
~ none
Origin 2.0
1:1e+001 2 : 0.25
"""


@pytest.mark.parametrize(
    "content",
    [NET, NET.replace("\n", "\r\n"), NET.replace("\t", "  "), NET.replace("\t", " "), NET.encode("utf-16")],
)
def test_a_network(file, content):
    network = wd.read_network(file(content, "net.txt"), toll_weight=0.5, distance_weight=2)
    frame = network.to_frame()[
        ["tail", "head", "capacity", "length", "free_flow_time", "alpha", "power", "toll"]
    ]
    assert frame.to_numpy().tolist() == [
        [1, 3, 1000, 5, 2.5, 0.15, 4, 7],
        [3, 9, 500, 6, 0, 1, 0, 0],
        [9, 2, 250, 7, 1.25, 0.5, 16.83, 0],
    ]
    assert (network.zone_id.tolist(), network.no_through.tolist()) == ([1, 2], [1, 2])
    assert (network.toll_weight, network.distance_weight) == (0.5, 2)


def test_the_header_says_whether_the_ninth_column_is_a_toll(file):
    assert wd.read_network(file(NET.replace("toll", "lanes"))).toll.tolist() == [0, 0, 0]
    assert wd.read_network(file(re.sub("~\tinit.*", "", NET))).toll.tolist() == [7, 0, 0]


def test_an_empty_field_does_not_shift_the_columns(file):
    network = wd.read_network(file(NET.replace("\t6\t", "\t\t")))
    assert (network.length.tolist(), network.alpha.tolist()) == ([5, 0, 7], [0.15, 1, 0.5])


def test_trips_lose_their_zeros_and_keep_their_zones(file):
    demand = wd.read_demand(file(TRIPS))
    assert demand.to_frame().to_numpy().tolist() == [[1, 2, 6.5], [2, 1, 10], [2, 2, 0.25]]
    assert demand.zone_id.tolist() == [1, 2, 3, 4]
    assert wd.read_demand(file(TRIPS.replace("1 : 0.0", "70 : 0.0"))).zone_id.tolist() == [1, 2, 3, 70]


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (wd.read_network, NET.replace("500", "-500"), "line 10: link 2 .*capacity is -500"),
        (
            wd.read_network,
            NET.replace("\t6\t", " "),
            "line 10: the row has 9 values, where the others have 10",
        ),
        (wd.read_network, NET.replace("> 2", "> 1000000000"), "1,000,000,000 zones are more than the limit"),
        (wd.read_network, NET.replace("> 2", "> two"), "line 1: <NUMBER OF ZONES> is 'two'"),
        (wd.read_network, TRIPS, "is a trip table"),
        (wd.read_demand, NET, "is a network"),
        (wd.read_demand, TRIPS.replace("> 4", "> 1e9"), "1,000,000,000 zones are more than the limit"),
        (wd.read_demand, TRIPS.replace("6.5", "nan"), "line 6: pair 1 -> 2 has trips missing or NaN"),
        (wd.read_demand, TRIPS.replace("6.5", "6,5"), "line 6: expected a number of trips.*'6,5'"),
        (wd.read_demand, TRIPS.replace("Origin 1\n", ""), "line 5: expected 'Origin'"),
        (wd.read_demand, TRIPS.removesuffix(" 0.25\n"), "line 10: .*found nothing"),
    ],
)
def test_faults_are_named_with_their_line(file, read, content, message):
    with pytest.raises(wd.InputError, match=message):
        read(file(content))


def test_a_file_that_was_cut_short_draws_a_warning(file):
    with pytest.warns(wd.DataWarning, match="2 links, but its header says 3"):
        wd.read_network(file(NET[: NET.index("\t9\t2\t")]))
    with pytest.warns(wd.DataWarning, match="6.5 trips, but its header says 17"):
        wd.read_demand(file(TRIPS[: TRIPS.index("Origin 2")]))


@pytest.mark.parametrize(
    "content", ["Node\tX\tY\t;\n7 \t1.5 \t \t-2\t;\n3 \t4 \t \t5\t;\n", "7 1.5 -2\n3 4 5\n"]
)
def test_nodes_with_a_header_or_without(file, content):
    nodes = wd.read_network(file(NET), nodes=file(content, "nodes.tntp")).nodes
    assert (nodes.node_id.tolist(), nodes.x.tolist(), nodes.y.tolist()) == ([7, 3], [1.5, 4], [-2, 5])


@pytest.mark.parametrize(
    ("name", "links", "pairs"),
    [
        ("SiouxFalls", 76, 528),
        ("Anaheim", 914, 1406),
        ("Barcelona", 2522, 7922),
        ("Chicago-Sketch", 2950, 93135),
        ("Berlin-Center", 28376, 49688),
        ("Austin", 18710, 234003),
        ("Braess-Example", 5, 1),
        ("Chicago-Regional", 39018, None),
    ],
)
def test_the_public_networks(data, name, links, pairs):
    files = {path.stem.rpartition("_")[2]: path for path in (data / "tntp" / name).iterdir()}
    network = wd.read_network(files["net"], nodes=files.get("node"))
    rows = [line.replace(";", "").split() for line in files["net"].read_text().splitlines()]
    expected = np.array([row for row in rows if row and row[0][0].isdigit()], dtype=float)
    names = ("tail", "head", "capacity", "length", "free_flow_time", "alpha", "power", "toll")
    assert len(network.link_id) == links
    assert np.array_equal([getattr(network, name) for name in names], expected.T[[0, 1, 2, 3, 4, 5, 6, 8]])
    if pairs:
        demand = wd.read_demand(files["trips"])
        assert (demand.origin != demand.destination).sum() == pairs
        assert np.array_equal(demand.zone_id, network.zone_id)
    if "flow" in files:
        flows = wd.read_flows(files["flow"])
        assert np.array_equal(
            [flows.tail, flows.head, flows.flow, flows.cost], np.loadtxt(files["flow"], skiprows=1).T
        )
