"""Threads, limits, progress and interruption."""

import os
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import roads
import wardrop as wd


@pytest.fixture(scope="module")
def city():
    return wd.synthetic_city(24)


def run_python(code):
    prelude = "import os, signal, sys, threading, wardrop as wd\ncity = wd.synthetic_city(24)\n"
    finished = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", prelude + textwrap.dedent(code)],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"search": "dijkstra"},
        {"method": "biconjugate-frank-wolfe", "gap": 1e-3},
        {"modes": wd.ModeChoice({"bus": -1}, 0.2), "gap": 1e-5},
    ],
    ids=str,
)
def test_any_number_of_threads_gives_the_same_bits(city, options):
    one, *others = (wd.assign(*city, threads=threads, **options) for threads in (1, 2, 3))
    for other in others:
        np.testing.assert_array_equal(other.flow, one.flow)
        np.testing.assert_array_equal(other.paths.flow, one.paths.flow)
        np.testing.assert_array_equal(other.history.gap, one.history.gap)


def test_the_baseline_instructions_give_the_same_bits(city, monkeypatch):
    widest = wd.assign(*city)
    monkeypatch.setenv("WARDROP_NO_AVX2", "1")
    np.testing.assert_array_equal(wd.assign(*city).flow, widest.flow)


def test_solves_can_run_side_by_side_from_one_warm_start(city):
    network, demand = city
    start = wd.assign(network, demand)

    def solve(factor):
        return wd.assign(network, demand.scaled(factor), warm_start=start, threads=1).flow

    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(
            list(pool.map(solve, [0.9, 1.1, 1.2])), [solve(0.9), solve(1.1), solve(1.2)]
        )


@pytest.mark.parametrize("method", ["newton", "frank-wolfe"])
@pytest.mark.parametrize(("limit", "value", "iterations"), [("max_iterations", 2, 2), ("time_limit", 0, 0)])
def test_a_limit_gives_feasible_flows_with_their_true_gap(city, method, limit, value, iterations):
    with pytest.warns(wd.ConvergenceWarning, match=f"{limit} ran out") as caught:
        result = wd.assign(*city, method=method, **{limit: value})
    assert caught[0].filename == __file__
    assert (result.converged, result.iterations) == (False, iterations)
    assert roads.gap(*city, result.flow) == pytest.approx(result.gap, abs=1e-13)
    assert roads.imbalance(*city, result.flow) < 1e-14


def test_a_gap_that_rounding_forbids_ends_all_the_same(city, recwarn):
    result = wd.assign(*city, gap=0)
    assert result.gap < 1e-15
    assert result.iterations < 300


def test_progress_follows_the_history_and_its_exception_ends_the_solve(city):
    seen = []
    result = wd.assign(*city, progress=seen.append)
    assert [(now.step, now.gap) for now in seen] == list(enumerate(result.history.gap))
    assert (np.diff(result.history.objective) <= 0).all()
    with pytest.raises(ZeroDivisionError):
        wd.assign(*city, progress=lambda now: 1 / (2 - now.step))


def test_out_of_time_each_pair_still_gets_its_cheapest_path(city):
    with pytest.warns(wd.ConvergenceWarning, match="time_limit ran out, so some pairs have fewer"):
        paths = wd.shortest_paths(*city, 5, time_limit=0)
    np.testing.assert_array_equal(paths.links, wd.shortest_paths(*city, time_limit=0).links)


def test_ctrl_c_ends_a_long_task_on_whichever_thread_has_it():
    code = """
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        try:
            wd.shortest_paths(city[0], wd.Demand([1, 1], [30, 64], 1), 10**9, threads=3)
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert run_python(code) == "interrupted"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_solves_after_its_parent():
    code = """
        objective = wd.assign(*city, threads=2).objective
        if os.fork() == 0:
            signal.alarm(60)
            os._exit(wd.assign(*city, threads=2).objective != objective)
        print(os.wait()[1], wd.assign(*city, threads=2).objective == objective)
    """
    assert run_python(code) == "0 True"


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads through /proc")
def test_one_thread_starts_no_other():
    code = """
        before = os.listdir("/proc/self/task")
        result = wd.assign(*city, threads=1)
        result.skims(threads=1), wd.Derivatives(result, threads=1).gradient(flow=1)
        print(os.listdir("/proc/self/task") == before)
    """
    assert run_python(code) == "True"
