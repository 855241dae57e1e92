import pandas as pd
import pytest

import wardrop as wd
from wardrop import permits
from wardrop.cli._permits_input import write_example

TABLES = ("roads", "lots", "groups", "walks", "transit")


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_example(tmp_path).split()[3:]


@pytest.fixture(scope="module")
def price():
    return permits.equilibrium(permits.example_city()).price


def test_equilibrium_built_in_and_from_its_files(command, files, price):
    for arguments in ([], files):
        result = command("permits", "equilibrium", *arguments, "--json").json
        assert result["converged"]
        assert result["residual"] <= 1e-8
        assert (result["price"], result["permits"]) == (pytest.approx(price), 2600)
        assert result["permits_used"] == pytest.approx(2600, abs=1e-6)
        assert sum(group["payment"] for group in result["groups"]) == pytest.approx(0, abs=1e-4)
        assert max(lot["occupancy"] for lot in result["lots"]) <= 1


def test_data_frames_in_other_units(files, price):
    tables = {name: pd.read_csv(f"{name}.csv") for name in TABLES}
    tables["walks"]["Time (s)"] = 60 * tables["walks"].pop("time (min)")
    tables["groups"]["VOT (¥/min)"] = tables["groups"].pop("value_of_time") / 60
    tables["groups"] = tables["groups"].drop(columns="may_ride")
    tables["lots"]["bays"] = tables["lots"].pop("spaces")
    city = wd.read_permits(**tables, columns={"spaces": "bays"})
    assert permits.equilibrium(city).price == pytest.approx(price)


def test_compare_is_the_default(command):
    rows = {
        row.pop("measure"): row for row in command("permits", "--bookings", 500, "--json").json["measures"]
    }
    assert rows["external_in_reserved_lots"]["paid_booking"] == pytest.approx(500)
    assert rows["gini"]["no_sharing"] is None
    assert "cost_gini" in command("permits").out


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("compare", 23),
        ("compare --view lorenz", 23),
        ("equilibrium --table lots --policy paid-booking", 19),
        ("allocate --evaluations 30", 26),
        ("frontier --evaluations 100 --points 2", 2),
        ("sweep --evaluations 30 --totals 2400:2800:200", 6),
    ],
)
def test_each_command_writes_its_table_and_plot(command, tmp_path, line, rows):
    finished = command("permits", *line.split(), "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.svg")
    assert finished.status == 0
    assert len(pd.read_csv(tmp_path / "a.csv")) == rows
    assert "<svg" in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "status", "message"),
    [
        ("lots", "SP2,street,70", "SP2,street,-70", 2, "lots.csv, line 13: lot SP2: spaces is -70"),
        ("lots", "SP2,", "SP9,", 2, "line 13: lot SP9"),
        ("lots", "DP,public,inf", "DP,public,10", 3, "too few spaces: 990 people"),
        ("groups", ",o2,d8,", ",o2,d9,", 2, "line 27"),
        ("transit", "T2,S3", "T9,S3", 2, "o2-d1-carless (o2 -> d1): it has no way"),
    ],
)
def test_faults_in_files(command, files, tmp_path, name, old, new, status, message):
    path = tmp_path / f"{name}.csv"
    path.write_text(path.read_text().replace(old, new))
    finished = command("permits", *files)
    assert finished.status == status
    assert message in finished.err


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("equilibrium --max-iterations 1", 4),
        ("equilibrium --bookings 5", 2),
        ("--lots lots.csv", 2),
        ("sweep --totals 5:1:1", 2),
        ("sweep --time-limit 0 --json", 4),
        ("frontier --time-limit 0 --json", 4),
        ("allocate --objective fun", 2),
    ],
)
def test_exit_status(command, line, status):
    assert command("permits", *line.split()).status == status


def test_inputs_are_not_overwritten(command, files):
    assert "also uses it as lots" in command("permits", *files, "--out", "lots.csv").err


def test_a_misspelt_node_draws_a_warning(files, tmp_path):
    path = tmp_path / "walks.csv"
    path.write_text(path.read_text().replace("GP1,", "GPI,"))
    with pytest.warns(wd.DataWarning, match=r"walks.csv, line \d+: nobody can use this link, since 'GPI'"):
        wd.read_permits(**{name: f"{name}.csv" for name in TABLES})
