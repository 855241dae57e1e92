"""Reading demand and networks, against pandas.read_csv on the same records as CSV."""

import numpy as np
import pandas as pd
import pytest

import wardrop as wd
from measure import ours, timed

ROUNDS = 15


@pytest.mark.parametrize("form", ["tntp", "csv"])
def test_austins_trips(benchmark, record, data, tmp_path, form):
    tntp, csv = data / "tntp" / "Austin" / "Austin_sdb_trips.txt", tmp_path / "trips.csv"
    # Austin's trips are whole numbers, and written as such they are the quickest for pandas.
    wd.read_demand(tntp).to_frame().to_csv(csv, index=False, float_format="%g")
    demand, seconds = ours(benchmark, lambda: wd.read_demand(tntp if form == "tntp" else csv), ROUNDS)
    frame, peer = timed(lambda: pd.read_csv(csv), ROUNDS)
    assert np.array_equal(demand.to_frame(), frame)
    record(pairs=len(frame), seconds=seconds, pandas_seconds=peer, ratio=seconds / peer)


@pytest.mark.parametrize("form", ["long", "square"])
def test_a_full_synthetic_matrix(benchmark, record, tmp_path, form):
    zones, path = np.arange(1, 1501), tmp_path / "trips.csv"
    matrix = pd.DataFrame(
        np.random.default_rng(0).exponential(2, (1500, 1500)).round(4) + 1, zones, zones
    ).round(4)
    table = (
        matrix if form == "square" else matrix.stack().rename_axis(["origin", "destination"]).rename("trips")
    )
    table.to_csv(path)
    demand, seconds = ours(benchmark, lambda: wd.read_demand(path), 3)
    _, peer = timed(lambda: pd.read_csv(path), 3)
    assert np.array_equal(demand.trips, matrix.to_numpy().ravel())
    record(pairs=len(demand.trips), seconds=seconds, pandas_seconds=peer, ratio=seconds / peer)


def test_chicago_regionals_links(benchmark, record, data):
    path = data / "tntp" / "Chicago-Regional" / "ChicagoRegional_net.tntp"
    network, seconds = ours(benchmark, lambda: wd.read_network(path), ROUNDS)
    frame, peer = timed(lambda: pd.read_csv(path, sep="\t", skiprows=8), ROUNDS)
    assert np.array_equal(network.capacity, frame["capacity"])
    record(links=len(frame), seconds=seconds, pandas_seconds=peer, ratio=seconds / peer)
