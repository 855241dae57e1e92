import sys
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wardrop as wd

LINKS = """link_id,from_node_id,to_node_id,length,free_speed,capacity
1,1,2,1000,50,900
2,2,1,1000,50,900
3,2,3,1000,50,0
4,3,2,1000,900,900
5,2,4,1000,50,900
5,1,2,1000,50,lots
7,5,2,1000,50,-900
8,2,9,1000,50,900
"""
NODES = "node_id,zone_id,x_coord,y_coord\n1,1,0,0\n2,,1000,0\n3,3,2000,0\n4,,0,1000\n5,5,0,2000\n6,6,0,3000\n"
NODES += "6,,0,0\n"
DEMAND = "o_zone_id,d_zone_id,volume\n1,3,10\n1,5,20\n1,77,30\n3,1,\n5,1,-2\n1,3,1\n"


@pytest.fixture
def folder(file):
    file(NODES, "net/node.csv")
    file(DEMAND, "net/demand.csv")
    return file(LINKS, "net/link.csv").parent


def test_every_fault_is_reported_at_once_with_its_line(folder):
    report = wd.check(folder, folder)
    found = {(row.severity, row.kind, row.place.rpartition("/")[2]) for row in report.to_frame().itertuples()}
    assert not report.ok
    assert found == {
        ("error", "impassable link", "link.csv, line 4"),
        ("warning", "implausible speed", "link.csv, line 5"),
        ("warning", "dead end", "link.csv, line 6"),
        ("error", "bad cell", "link.csv, line 7"),
        ("error", "repeated id", "link.csv, line 7"),
        ("error", "bad value", "link.csv, line 8"),
        ("warning", "disconnected zone", "link.csv, line 8"),
        ("warning", "disconnected zone", "link.csv"),
        ("warning", "dead end", "link.csv, line 9"),
        ("warning", "unlisted node", "link.csv, line 9"),
        ("error", "bad cell", "node.csv, line 8"),
        ("error", "unreachable pair", "demand.csv, line 3"),
        ("error", "unknown zone", "demand.csv, line 4"),
        ("error", "missing trips", "demand.csv, line 5"),
        ("error", "bad value", "demand.csv, line 6"),
        ("warning", "repeated pair", "demand.csv, line 7"),
    }


def test_an_unreadable_network_does_not_hide_the_demands_faults(folder):
    kinds = [finding.kind for finding in wd.check(folder / "absent.csv", folder).findings]
    assert kinds == ["bad input", "missing trips", "bad value", "repeated pair"]


def test_the_command(command, folder, tmp_path):
    finished = command("check", folder, "--out", tmp_path / "faults.csv")
    assert finished.status == 2
    assert "link.csv, line 6: link 5 (2 -> 4)" in finished.out
    assert len(pd.read_csv(tmp_path / "faults.csv")) == 16
    document = command("check", folder, "--json", "--unknown-zones", "skip", "--zones", "1-3,5").json
    assert (document["ok"], document["links"], document["zones"]) == (False, 8, 4)
    assert {"kind": "unknown zone", "severity": "warning"}.items() <= document["findings"][-1].items()


def test_sound_input_passes(command, file):
    links = file("von,nach,time,capacity\n1,2,1,1\n2,3,1,1\n")
    demand = file("q;z;trips\n1;3;2,5\n", "demand.csv")
    columns = [f"--column={pair}" for pair in ("tail=von", "head=nach", "origin=q", "destination=z")]
    finished = command("check", links, demand, *columns)
    assert (finished.status, finished.out.splitlines()[-1]) == (0, "nothing found")
    assert "2.5 trips" in finished.out


@pytest.mark.parametrize(
    "flags",
    [("--zones", "1-1000000000"), ("--default", "speed"), ("--column", "x"), ("--invalid-links", "no")],
)
def test_bad_options_are_refused(command, folder, flags):
    finished = command("check", folder, *flags)
    assert (finished.status, finished.out) == (2, "")
    assert finished.err.startswith("error: ")


@given(st.integers(0, 10**6))
def test_unreachable_pairs_are_those_that_a_search_of_the_turns_misses(seed):
    random = np.random.default_rng(seed)
    tail, head = random.integers(0, 7, (2, 16))
    closed, shut = random.random(16) < 0.1, set(random.choice(tail, 2).tolist())
    turns = [(a, b) for a in range(16) for b in range(16) if head[a] == tail[b]]
    bans = [turn for turn in turns if random.random() < 0.25]
    network = wd.Network(
        tail,
        head,
        1,
        1,
        link_id=range(16),
        closed=closed,
        no_through=shut,
        turns=wd.Turns([a for a, _ in bans], [b for _, b in bans]),
    )
    graph = nx.DiGraph(turn for turn in turns if turn not in bans and head[turn[0]] not in shut)
    graph.add_edges_from((f"from {node}", link) for link, node in enumerate(tail))
    graph.add_edges_from((link, f"to {node}") for link, node in enumerate(head))
    graph.remove_nodes_from(np.flatnonzero(closed))
    pairs = [(a, b) for a in network.node_id for b in network.node_id if a != b]
    graph.add_nodes_from(f"{end} {node}" for end in ("from", "to") for node in network.node_id)
    expected = {
        f"pair {a} -> {b} has trips 1" for a, b in pairs if not nx.has_path(graph, f"from {a}", f"to {b}")
    }
    frame = wd.check(network, wd.Demand(*zip(*pairs, strict=True), 1)).to_frame()
    assert set(frame[frame.kind == "unreachable pair"].record) == expected


def test_checks_on_several_threads_keep_their_own_warnings():
    def doubts(number):
        links = {"tail": ["a", "A"], "head": ["A", "a"], "time": [1, 1], "capacity": [1, 1]}
        report = wd.check({name: values[: 1 + number % 2] for name, values in links.items()})
        return sum(finding.kind == "doubtful input" for finding in report.findings)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(doubts, range(20))) == [0, 2] * 10
    finally:
        sys.setswitchinterval(interval)
