"""Sweeps: the overhead for each scenario against the bare executor, and the gain from a second worker."""

import multiprocessing
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster

import wardrop as wd
from measure import ours, timed
from sweeps import scaled

KINDS = ["threads", "processes", "dask"]


@pytest.fixture(scope="module")
def city():
    return dict(zip(("network", "demand"), wd.synthetic_city(45), strict=True))


@contextmanager
def started(kind, workers):
    """An executor whose workers have done their imports."""
    if kind == "dask":
        local = {"processes": True, "host": "127.0.0.1", "dashboard_address": None}
        with (
            LocalCluster(n_workers=workers, threads_per_worker=1, **local) as cluster,
            Client(cluster) as client,
        ):
            client.run(wd.synthetic_city)
            yield client
    else:
        spawn = multiprocessing.get_context("spawn")
        with (
            ThreadPoolExecutor(workers) if kind == "threads" else ProcessPoolExecutor(workers, spawn) as pool
        ):
            wd.sweep(wd.synthetic_city, [{}] * 8, measure=len, executor=pool)
            yield pool


def nothing(x, **_):
    return x


@pytest.mark.parametrize("kind", KINDS)
def test_overhead_for_each_scenario(benchmark, record, city, kind):
    count = 500

    def sweep(out=None):
        return wd.sweep(nothing, [{"x": x} for x in range(count)], shared=city, executor=executor, out=out)

    def saved():
        with tempfile.TemporaryDirectory() as folder:
            sweep(folder)

    def bare(count, **arguments):
        futures = [executor.submit(nothing, x, **arguments) for x in range(count)]
        return [future.result() for future in futures]

    with started(kind, 2) as executor:
        table, seconds = ours(benchmark, sweep, rounds=3)
        values, empty = timed(lambda: bare(count), rounds=3)
        _, resending = timed(lambda: bare(count // 10, **city))
        _, saving = timed(saved)
    each = 1000 / count
    record(
        ms=each * seconds,
        saved_ms=each * saving,
        bare_ms=each * empty,
        ratio=seconds / empty,
        bare_with_city_ms=10 * each * resending,
    )
    assert table["value"].tolist() == values


@pytest.mark.parametrize("kind", KINDS)
def test_gain_from_a_second_worker(benchmark, record, city, kind):
    scenarios = [{"factor": 1 + step / 50} for step in range(16)]

    def sweep():
        return wd.sweep(scaled, scenarios, shared=city, executor=executor)

    loop, in_turn = timed(lambda: [scaled(**city, **own, threads=1).objective for own in scenarios], rounds=3)
    with started(kind, 1) as executor:
        _, one = timed(sweep, rounds=3)
    with started(kind, 2) as executor:
        table, two = ours(benchmark, sweep, rounds=3)
    record(links=len(city["network"].link_id), loop=in_turn, one=one, two=two, gain=one / two)
    assert table["objective"].tolist() == loop
