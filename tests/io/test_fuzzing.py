"""The fuzzer's targets still fit the readers, and what has crashed or stalled a parser now gets an error."""

import importlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import wardrop as wd


@pytest.fixture
def targets(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "fuzz")
    return importlib.import_module("targets")


def test_every_seed_is_a_valid_file(targets, tmp_path):
    for name, target in targets.TARGETS.items():
        for seed in list(target.seeds(tmp_path)):
            assert targets.attempt(target, seed, tmp_path), (name, seed)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('<c r="xfd1048576">', "reach to row 1,048,576 and column 16,384"),
        ("<c\nr='XFD1048576' s='/'>", "reach to row 1,048,576 and column 16,384"),
        ('</row><row r="900000000"><c>', "reach to row 900,000,000"),
        ('<c r="ZZ60000">', "reach to row 60,000"),
        ('<c r="D99999999999999">', "names no cell"),
        (f'<c r="{"Z" * 4000}2">', "names no cell"),
    ],
    ids=range(6),
)
def test_a_far_cell_of_a_sheet_however_it_is_written(targets, file, cell, message):
    with pytest.raises(wd.InputError, match=message):
        targets.read_sheet(file(targets.samples.SHEET.replace('<c r="D2">', cell)))


def as_npy(values):
    content = io.BytesIO()
    np.save(content, values)
    return content.getvalue()


@pytest.mark.parametrize(
    ("member", "change", "message"),
    [
        ("flow.npy", lambda old: old.replace(b"(3,), }" + b" " * 9, b"(9999999999,), }"), "damaged"),
        ("flow.npy", lambda old: old.replace(b"(3,), } ", b"(3L,), }"), "damaged"),
        ("flow.npy", lambda old: old.replace(b"}   ", b"}\n  "), "damaged"),
        ("time.npy", lambda _: as_npy([True] * 3), "time does not fit"),
        ("classes/0/1.npy", lambda _: as_npy([1.0]), "flow does not fit"),
        ("classes/0/1.npy", lambda _: as_npy([np.inf] * 3), "flow is negative or infinite"),
        ("wardrop.json", lambda old: old.replace(b'"gap": ', b'"gap": NaN, "x": '), "gap is NaN"),
        (
            "wardrop.json",
            lambda old: old.replace(b'"iterations": ', b'"iterations": 9'),
            "seconds does not fit",
        ),
    ],
)
def test_a_saved_result_that_does_not_add_up(targets, tmp_path, member, change, message):
    path = targets.samples.saved_results(tmp_path)[0]
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with pytest.raises(wd.InputError, match=message):
        wd.load_result(targets.zipped(path, members | {member: change(members[member])}))


@pytest.mark.parametrize(
    "change", [{"rows": 10**12, "values": {"mapping": []}}, {"seconds": "x"}, {"name": []}, {"error": [1, 2]}]
)
def test_a_sweeps_record_that_does_not_add_up(targets, tmp_path, change):
    path = targets.samples.sweep_records(tmp_path / "sweep")[0]
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    targets.zipped(path, members | {"wardrop.json": json.dumps(json.loads(members["wardrop.json"]) | change)})
    with pytest.raises(wd.InputError, match="cannot load") as error:
        wd.load_sweep(path.parent)
    assert "damaged" not in str(error.value), "it should name the cause"
