import networkx as nx
import numpy as np
import pandas as pd
import pytest

import wardrop as wd

LINKS = "From,To,Free Flow Time,Capacity\nA,B,2,100\nA,B,0,50\n\nB,7.0,3,80\n"
NODES = "node_id,zone_id,x_coord,y_coord\n1,10,0,0\n2,,1e4,0\n3,30,2e4,0\n4,30,3e4,0\n"
ENDS = "link_id,from_node_id,to_node_id"


@pytest.fixture
def gmns(file):
    def write(links, nodes=NODES, **others):
        for name, content in {"node": nodes, **others}.items():
            file(content, f"net/{name}.csv")
        return file(links, "net/link.csv").parent

    return write


def links(network, *names):
    return list(zip(*(getattr(network, name).tolist() for name in names), strict=True))


def test_a_plain_table_keeps_parallel_links_and_zero_times(file):
    for source in (file(LINKS), pd.read_csv(file(LINKS))):
        network = wd.read_network(source)
        assert links(network, "link_id", "tail", "head", "free_flow_time", "capacity", "alpha", "power") == [
            (1, "A", "B", 2, 100, 0.15, 4),
            (2, "A", "B", 0, 50, 0.15, 4),
            (3, "B", "7", 3, 80, 0.15, 4),
        ]


def test_a_networks_own_frame_reads_back():
    network = wd.Network(
        [5, 9],
        [9, 5],
        [1, 2],
        [3, np.inf],
        [0.5, 0],
        [2, 3],
        length=4,
        toll=[0, 5],
        background_flow=6,
        delay=["conical", "bpr"],
        closed=[0, 1],
        link_id=["x", "y"],
    )
    pd.testing.assert_frame_equal(wd.read_network(network.to_frame()).to_frame(), network.to_frame())


def test_other_headings_can_be_mapped(file):
    path = file("von;nach;Zeit;Kap;capacity;id\n1;2;1,5;900;1;x\n2;1;2;800;1;x\n")
    columns = {"tail": "von", "head": "nach", "free_flow_time": "zeit", "capacity": "Kap", "link_id": None}
    network = wd.read_network(path, columns=columns)
    assert links(network, "link_id", "free_flow_time", "capacity") == [(1, 1.5, 900), (2, 2, 800)]


@pytest.mark.parametrize(
    ("headings", "values", "options", "minutes"),
    [
        ("length (km),speed [km/h]", "2,60", {}, 2),
        ("Length_ft,speed_mph", "5280,30", {}, 2),
        ("length,speed", "1200,10", {"length_unit": "metres", "speed_unit": "m/s"}, 2),
        ("length (m),speed (km/h)", "2,60", {"length_unit": "km"}, 2),
        ("time (s),toll", "120,0", {}, 2),
        ("time,toll", "0.5,0", {"time_unit": "h"}, 30),
    ],
)
def test_units_come_from_headings_or_options(file, headings, values, options, minutes):
    network = wd.read_network(file(f"a,b,capacity,{headings}\n1,2,900,{values}\n"), **options)
    assert network.free_flow_time == pytest.approx([minutes], rel=1e-14)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("a,b,capacity,length,speed\n1,2,9,1,50\n", {}, "their units are needed.*--length-unit"),
        ("a,b,capacity,time (days)\n1,2,9,1\n", {}, "unit of free_flow_time.*'days'"),
        ("a,b,time\n1,2,9\n", {}, "no column capacity.*--default capacity"),
        ("a,b,capacity\n1,2,9\n", {}, "no column free_flow_time"),
        (LINKS.replace("80", "0"), {}, r"line 5: link 3 \(B -> 7\) has .*capacity 0.*--invalid-links close"),
        (LINKS.replace("80", "-1"), {}, "line 5: link 3 .*capacity is -1"),
        (LINKS, {"length_unit": "furlong"}, "one of m, km, ft, mi"),
        (LINKS, {"defaults": {"colour": 1}}, "'colour'"),
        (LINKS, {"no_through": "zones"}, "every node is a zone"),
        (LINKS, {"columns": {"capacity": "cap"}}, "no column 'cap'"),
    ],
)
def test_faults_name_their_cause(file, content, options, message):
    with pytest.raises(wd.InputError, match=message):
        wd.read_network(file(content), **options)


def test_invalid_links_can_be_closed_or_freed(file):
    path = file("a,b,time,capacity\n1,2,inf,5\n1,2,1,0\n1,2,1,5\n")
    with pytest.warns(wd.DataWarning, match="line 2.*and 1 more.*are closed"):
        assert wd.read_network(path, invalid_links="close").closed.tolist() == [True, True, False]
    with pytest.warns(wd.DataWarning, match="taken as zero"):
        network = wd.read_network(path, invalid_links="free")
    assert links(network, "free_flow_time", "capacity") == [(0, 5), (1, np.inf), (1, 5)]


def test_gmns_by_the_standard(gmns):
    folder = gmns(
        f"{ENDS},directed,dir_flag,length,free_speed,capacity,lanes,allowed_uses\n"
        'a,1,2,true,-1,1,30,900,2,"Auto, bike"\nb,2,3,false,1,2,60,800,1,\nc,3,4,,1,1,,,0,walk;bike\n',
        config="long_length,speed\nMiles,MPH\n",
    )
    network = wd.read_network(folder)
    assert links(network, "link_id", "tail", "head", "closed") == [
        ("a", 1, 2, False),
        ("b", 2, 3, False),
        ("c", 3, 4, True),
        ("b:reverse", 3, 2, False),
    ]
    assert network.free_flow_time[[0, 1, 3]] == pytest.approx(2)
    assert network.capacity.tolist() == [1800, 800, 0, 800]
    assert network.zones == {10: (1,), 30: (3, 4)}
    assert network.nodes.x.tolist() == [0, 1e4, 2e4, 3e4]
    changed = wd.read_network(
        folder / "link.csv", capacity_per_lane=False, capacity_factor=3, no_through="zones"
    )
    assert (changed.capacity[0], changed.no_through.tolist()) == (2700, [1, 3, 4])
    with pytest.raises(wd.InputError, match="line 4: link c"):
        wd.read_network(folder, allowed_use="bike")


@pytest.mark.parametrize(
    ("headings", "values", "expected"),
    [
        ("VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1", "1,30,900,2,1.5,1700,0.2,3", (1.5, 1700, 0.2, 3)),
        ("VDF_fftt1,VDF_cap1,VDF_alpha1,VDF_beta1", "1,30,900,2,,,0.2,3", (2, 1800, 0.2, 3)),
        ("vdf_fftt,vdf_alpha,vdf_beta,vdf_length_mi", "1000,30,900,2,1.5,0.2,3,0.62", (1.5, 1800, 0.2, 3)),
        ("vdf_alpha,vdf_beta", "1000,30,900,2,0.2,3", (2, 1800, 0.2, 3)),
        ("link_type_name", "1000,30,900,2,primary", (2, 1800, 0.15, 4)),
    ],
)
def test_gmns_dialects(gmns, headings, values, expected):
    network = wd.read_network(gmns(f"{ENDS},length,free_speed,capacity,lanes,{headings}\n1,1,2,{values}\n"))
    assert links(network, "free_flow_time", "capacity", "alpha", "power")[0] == pytest.approx(expected)


def test_blanks_of_osm2gmns_are_filled_aloud_or_by_defaults(gmns):
    folder = gmns(f"{ENDS},length,free_speed,capacity,lanes,link_type_name\n1,1,2,1000,,,,primary\n")
    with pytest.warns(wd.DataWarning, match="line 2: (speed|capacity|lanes) is missing on 1 of 1 links"):
        assert links(wd.read_network(folder), "free_flow_time", "capacity") == [(1, 2000)]
    network = wd.read_network(folder, defaults={"speed": 30, "capacity": 500, "lanes": 3})
    assert links(network, "free_flow_time", "capacity") == [(2, 1500)]


def test_centroids_stand_for_their_zone_and_carry_no_through_traffic(gmns):
    nodes = "node_id,zone_id,node_type\n1,7.0,centroid\n2,7,\n3,0,\n4,0,\n5,8,\n"
    folder = gmns(f"{ENDS},vdf_fftt,capacity\n1,1,2,1,9\n", nodes)
    network = wd.read_network(folder)
    assert (network.zones, network.no_through.tolist()) == ({7: (1,), 8: (5,)}, [1])
    assert wd.read_network(folder, no_through="none").no_through.size == 0
    assert wd.read_network(folder, zones="nodes").zones is None


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1.1,50", "median link 1.1 m long|coordinates fit km"),
        ("1100,5000", "median free-flow speed"),
        ("1100,50\n2,2,1,9,1100,50\n3,2,1,9,1100,500", "line 4: link 3 .* 500 km/h"),
    ],
)
def test_implausible_lengths_and_speeds_draw_a_warning(gmns, row, message):
    nodes = "node_id,x_coord,y_coord\n1,8,50\n2,8,50.01\n"
    with pytest.warns(wd.DataWarning, match=message):
        wd.read_network(gmns(f"{ENDS},capacity,length,free_speed\n1,1,2,9,{row}\n", nodes))


def test_turns_come_with_their_lines(file):
    network = wd.read_network(
        file(LINKS), turns=file("from_link,to_link,penalty\n1,3,\n2,3,0.5\n", "turns.csv")
    )
    assert network.turns.penalty.tolist() == [np.inf, 0.5]
    with pytest.raises(wd.InputError, match="turns.csv, line 3: turn from link 1 to link 2"):
        wd.read_network(file(LINKS), turns=file("from_link,to_link\n1,3\n1,2\n", "turns.csv"))


def test_a_networkx_graph():
    graph = nx.grid_2d_graph(1, 2)
    nx.set_edge_attributes(graph, 3, "free_flow_time")
    network = wd.read_network(graph, defaults={"capacity": 10})
    assert links(network, "tail", "head", "capacity") == [((0, 0), (0, 1), 10), ((0, 1), (0, 0), 10)]
    with pytest.raises(wd.InputError, match=r"the graph, edge \(1, 2\): capacity is 'lots'"):
        wd.read_network(nx.DiGraph([(1, 2, {"time": 1, "capacity": "lots"})]))


def test_an_osmnx_graph():
    graph, a, b = nx.MultiDiGraph(crs="epsg:4326"), 5414342274, 61
    graph.add_nodes_from([(a, {"x": 8, "y": 50, "street_count": 3}), (b, {"x": 8, "y": 50.014})])
    way = {"osmid": [1, 2], "length": 1609.344, "reversed": False}
    graph.add_edge(a, b, **way, highway="primary", maxspeed="30 mph", lanes="4", oneway=False)
    graph.add_edge(
        a, b, **way, highway=["secondary", "x"], maxspeed=["50", "70"], lanes=["3", "2"], oneway=True
    )
    graph.add_edge(b, a, **way, highway="residential", maxspeed="DE:urban", oneway=False)
    with pytest.warns(wd.DataWarning, match="assumed from their class of road"):
        network = wd.read_network(graph)
    assert network.link_id.tolist() == [(a, b, 0), (a, b, 1), (b, a, 0)]
    assert network.free_flow_time == pytest.approx([2, 1.609344, 3.218688])
    assert network.capacity.tolist() == [2000, 1800, 600]
    assert network.nodes.node_id.tolist() == [a, b]
    nx.set_edge_attributes(graph, 90, "travel_time")
    assert wd.read_network(graph, defaults={"capacity": 1}).free_flow_time.tolist() == [1.5] * 3
