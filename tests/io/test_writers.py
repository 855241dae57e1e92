import csv
import json
import pickle
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest

import wardrop as wd

VERSION_1 = Path(__file__).with_name("saved_version_1.npz")


def strict(path):
    return json.loads(path.read_text(), parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


@pytest.fixture
def result():
    """Two parallel roads with times 1 + x and 2 + x share 3 trips as 2 and 1; the way back is closed."""
    network = wd.Network(
        [5414342274, 5414342274, 7], [7, 7, 5414342274], [1, 2, 1], [1, 2, 1], 1, 1,
        length=4, closed=[0, 0, 1], link_id=["=A1", "[red]x\x1b[0m", "Straße"],
        nodes=wd.Nodes([7, 5414342274], [8.5, 8.25], [50, 51]),
    )  # fmt: skip
    return wd.assign(network, wd.Demand([5414342274], [7], [3]), gap=1e-12)


def rich_result():
    """One of everything that a saved result can hold. saved_version_1.npz was made from this."""
    network = wd.Network(
        ["a", "a", (1, 2), "a"], [(1, 2), (1, 2), 10**20, 10**20],
        [1, 2, 1, 9], [1, 2, np.inf, 1], 1, [1, 1, 2, 4],
        toll=[1, 0, 0, 0], length=2, distance_weight=0.5, delay=["bpr", "bpr", "bpr", "conical"],
        link_id=["p", "q", "r", "s"], zones={"home": "a", 2: [10**20], "empty": [(1, 2)]}, no_through=["a"],
        nodes=wd.Nodes(["a"], 1, 2), turns=wd.Turns(["q"], ["r"], 0.25),
    )  # fmt: skip
    demand = wd.Demand(["home"], [2], [3])
    cars = wd.UserClass(
        demand, "cars", value_of_time=2, modes=wd.ModeChoice({"bus": -3, "none": -np.inf}, 0.5)
    )
    paths = wd.Paths(["home"], [2], [["q", "r"]])
    trucks = wd.UserClass(demand.scaled(0.1), "trucks", car_equivalents=2, allowed=[0, 1, 1, 1], paths=paths)
    return wd.assign(network, [cars, trucks], gap=1e-12, method="biconjugate-frank-wolfe")


def test_csv_holds_no_formula_and_reads_back(result, tmp_path):
    path = tmp_path / "links.CSV"
    wd.write_result(result, path)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    assert [row["link_id"] for row in rows] == ["'=A1", "[red]x\x1b[0m", "Straße"]
    assert [float(row["flow"]) for row in rows] == result.flow.tolist() == pytest.approx([2, 1, 0])
    again = wd.read_network(path, defaults={"capacity": 1})
    assert again.link_id.tolist() == result.network.link_id.tolist()


def test_every_kind_of_formula_is_disarmed(tmp_path):
    names = ["+1", "-x", "@SUM(A1)", "a\r=1", "'=1"]
    wd.write_result(pd.DataFrame({"=name": pd.Categorical(names), "value": -1.5}), tmp_path / "table.csv")
    frame = pd.read_csv(tmp_path / "table.csv")
    assert frame["'=name"].tolist() == ["'+1", "'-x", "'@SUM(A1)", "a\n=1", "''=1"]
    assert (frame["value"] == -1.5).all()


def test_json_is_strict_and_says_where_it_came_from(result, tmp_path):
    wd.write_result(result, tmp_path / "links.json")
    document = strict(tmp_path / "links.json")
    assert (document["format_version"], document["wardrop_version"]) == (1, wd.__version__)
    assert (document["options"]["method"], document["gap"]) == ("newton", result.gap)
    assert [link["cost"] for link in document["links"]] == [pytest.approx(3), pytest.approx(3), None]
    assert document["links"][0]["tail"] == 5414342274


def test_geojson(result, tmp_path):
    path = tmp_path / "links.geojson"
    wd.write_result(result, path)
    document = strict(path)
    assert (document["type"], "crs" in document) == ("FeatureCollection", False)
    first = document["features"][0]
    assert first["geometry"] == {"type": "LineString", "coordinates": [[8.25, 51], [8.5, 50]]}
    assert (first["properties"]["link_id"], first["properties"]["flow"]) == ("=A1", pytest.approx(2))

    projected = wd.assign(result.network.replace(nodes=wd.Nodes([7], 1e6, 1e6)), wd.Demand([7], [7], [1]))
    with pytest.warns(wd.DataWarning, match="lack coordinates|not longitudes") as caught:
        wd.write_result(projected, path)
    assert len(caught) == 2
    with pytest.warns(wd.DataWarning, match="3 links"):
        wd.write_result(projected, path, crs=3735)
    assert strict(path)["crs"]["properties"]["name"] == "urn:ogc:def:crs:EPSG::3735"


def test_tntp_flows_read_back_exactly(result, tmp_path):
    wd.write_result(result, tmp_path / "flow.tntp")
    flows = wd.read_flows(tmp_path / "flow.tntp")
    assert np.array_equal(
        [flows.tail, flows.flow, flows.cost], [result.network.tail, result.flow, result.cost]
    )
    with pytest.raises(wd.InputError, match="whole numbers"):
        wd.write_result(rich_result(), tmp_path / "flow.tntp")


def test_omx_skims(result, tmp_path):
    wd.write_result(result.skims(), tmp_path / "skims.omx")
    with h5py.File(tmp_path / "skims.omx") as file:
        assert (file.attrs["OMX_VERSION"], file.attrs["SHAPE"].tolist()) == (b"0.2", [2, 2])
        assert file["lookup/zone_id"][()].tolist() == [7, 5414342274]
        assert file["data/distance"][()].tolist() == [[0, np.inf], [4, 0]]
        assert file["data/time"][1, 0] == pytest.approx(3)
    wd.write_result(rich_result().skims("cars"), tmp_path / "skims.omx")
    with h5py.File(tmp_path / "skims.omx") as file:
        assert file["lookup/zone_id"][()].tolist() == [b"home", b"2", b"empty"]


def test_a_failed_write_leaves_the_old_file_and_no_other(result, tmp_path, monkeypatch):
    def fill_the_disk(self, path, **_):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "links.csv"
    path.write_text("old")
    monkeypatch.setattr(pd.DataFrame, "to_csv", fill_the_disk)
    with pytest.raises(wd.InputError, match="No space left"):
        wd.write_result(result, path)
    with pytest.raises(wd.InputError, match="must end in .csv, .json, .geojson, .tntp"):
        wd.write_result(result, tmp_path / "links.xlsx")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def assert_same(loaded, result, skims=slice(None), **tolerance):
    pd.testing.assert_frame_equal(loaded.to_frame(), result.to_frame(), **tolerance)
    pd.testing.assert_frame_equal(loaded.network.to_frame(), result.network.to_frame())
    pd.testing.assert_frame_equal(
        loaded.skims("cars").to_frame()[skims], result.skims("cars").to_frame()[skims], **tolerance
    )
    pd.testing.assert_frame_equal(
        loaded.classes["cars"].to_frame(), result.classes["cars"].to_frame(), **tolerance
    )
    assert loaded.network.zones == result.network.zones
    assert loaded.select_link("q").flow == pytest.approx(result.select_link("q").flow)


def test_a_saved_result_comes_back_whole(tmp_path):
    result = rich_result()
    wd.save_result(result, tmp_path / "result.npz")
    loaded = wd.load_result(tmp_path / "result.npz")
    assert_same(loaded, result, check_exact=True)
    assert (loaded.gap, loaded.history.gap.tolist()) == (result.gap, result.history.gap.tolist())
    assert not loaded.flow.flags.writeable


def test_a_file_of_version_1_still_opens():
    loaded = wd.load_result(VERSION_1)
    # Two routes tie in cost and length, and a new solve may take its time and toll from either.
    assert_same(loaded, rich_result(), skims=["cost", "distance"], rtol=1e-8)
    classes = [own.user_class for own in loaded.classes.values()]
    assert wd.assign(loaded.network, classes, warm_start=loaded).iterations == 0


def edited(path, change):
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old))
    return path


def test_other_files_are_refused(tmp_path, result):
    path = tmp_path / "result.npz"
    for content in (pickle.dumps(result), VERSION_1.read_bytes()[:-30], b""):
        path.write_bytes(content)
        with pytest.raises(wd.InputError, match="not a saved Wardrop assignment"):
            wd.load_result(path)
    np.save(tmp_path / "objects.npy", np.array([None]))
    changes = {
        "format version 2": lambda name, old: old.read(name).replace(
            b'"format_version": 1', b'"format_version": 2'
        ),
        "flow does not fit": lambda name, old: old.read("turn_flow.npy" if name == "flow.npy" else name),
        "not that of plain numbers": lambda name, old: (
            (tmp_path / "objects.npy").read_bytes() if "/" in name else old.read(name)
        ),
    }
    for message, change in changes.items():
        with pytest.raises(wd.InputError, match=message):
            wd.load_result(edited(path, change))
