"""Equilibria under given lanes, and the checks of input."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import nnls

import wardrop as wd
from bike_lanes import reference
from bike_lanes.cases import small_city
from wardrop import bike_lanes as bl

LINE = bl.Streets(
    ["a", "b", "c"], ["b", "c", "d"], [500, 700, 600], [9, 3, 7], 1, segment_id=["ab", "bc", "cd"]
)
TRIPS = wd.Demand(["a"], ["d"], 1000)


@pytest.mark.parametrize("seed", range(4))
def test_an_outcome_satisfies_the_papers_equations(seed):
    city = small_city(seed, pairs=15)
    built = city.streets.buildable & (np.random.default_rng(seed).random(48) < 0.4)
    outcome, today = bl.evaluate(city, built), bl.evaluate(city)
    driving, pair = reference.incidence(city, city.driving_paths)
    time = reference.segment_times(city, built, outcome.flow)
    path_time = driving @ time
    pair_time = np.array([path_time[pair == at].min() for at in range(15)])
    trips = reference.mode_trips(city, built, pair_time)

    assert outcome.time == pytest.approx(time, rel=1e-12)
    assert outcome.mode_trips == pytest.approx(trips, rel=1e-7)
    # The flows are those of the drivers, on quickest paths alone.
    quickest = path_time <= pair_time[pair] * (1 + 1e-7)
    system = np.vstack([driving.T, pair == np.arange(15)[:, None]])[:, quickest]
    assert nnls(system, np.r_[outcome.flow, trips[:, 0]])[1] < 1e-4
    assert outcome.ridership == pytest.approx(trips[:, 1].sum())
    assert outcome.length == pytest.approx(city.streets.length[built].sum() / 1000)
    assert outcome.worst_delay == pytest.approx((path_time / (driving @ today.time)).max() - 1)
    assert outcome.total_delay == pytest.approx(
        trips[:, 0] @ pair_time / (today.flow @ today.time) - 1, abs=1e-8
    )


def test_lanes_are_given_by_id_or_by_truth_values():
    city = bl.City(LINE, TRIPS)
    by_id, by_mask = bl.evaluate(city, ["ab"]), bl.evaluate(city, [True, False, False])
    assert by_id.ridership == by_mask.ridership > by_id.ridership_today
    assert by_id.coverage == pytest.approx([500 / 1800])
    assert by_id.to_frame().index[by_id.to_frame()["built"]].tolist() == ["ab"]
    assert by_id.pairs_frame()["cycling"].sum() == pytest.approx(1000 * by_id.mode_shares["cycling"])


def test_a_plan_survives_pickling_and_is_read_only():
    plan = pickle.loads(pickle.dumps(bl.plan(bl.City(LINE, TRIPS), 2, 1)))
    assert plan.lanes.tolist() == ["ab", "cd"]
    assert plan.paths.tolist() == [True]
    assert plan.baselines["demand"].ridership == pytest.approx(bl.evaluate(plan.city, plan.lanes).ridership)
    assert not plan.flow.flags.writeable


def test_trips_within_a_zone_are_left_out_with_a_warning_and_empty_pairs_stay():
    with pytest.warns(wd.DataWarning, match="40 trips begin and end in one zone"):
        city = bl.City(LINE, wd.Demand(["a", "a", "c"], ["a", "d", "d"], [40, 1000, 0]))
    assert bl.plan(city, 2, 1).mode_trips.sum(axis=1) == pytest.approx([1000, 0])


def paths(*links):
    return wd.Paths(["a"] * len(links), ["d"] * len(links), links)


WHOLE = ["ab", "bc", "cd"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LINE.replace(width=[9, -3, 7]), r"segment bc \(b -> c\): width is -3"),
        (lambda: LINE.replace(length=[1, 1, np.nan]), "segment cd .*length is nan"),
        (lambda: LINE.replace(has_lane=True), "segment bc .*above its bike lane's 3 m"),
        (
            lambda: bl.City(LINE, TRIPS, driving_paths=paths(["ab", "cd"])),
            "path a -> d: .*gap between segments ab",
        ),
        (
            lambda: bl.City(LINE, TRIPS, cycling_paths=paths(["ab", "bc"])),
            "cycling path a -> d: it ends at node c",
        ),
        (lambda: bl.City(LINE, TRIPS, cycling_paths=paths(["ab", "x"])), "segment x is not among"),
        (
            lambda: bl.City(LINE, TRIPS, cycling_paths=paths(WHOLE, WHOLE)),
            "pair a -> d: it has 2 cycling paths",
        ),
        (lambda: bl.City(LINE, wd.Demand(["d"], ["a"], 5)), "pair d -> a: it has no driving path"),
        (
            lambda: bl.City(LINE, TRIPS, congestion=bl.Congestion(width=-1)),
            "segment ab .*must not be negative",
        ),
        (lambda: bl.City(LINE, TRIPS, utilities=bl.Utilities(driving_time=0.1)), "must be below zero"),
        (lambda: bl.evaluate(bl.City(LINE, TRIPS), ["bc"]), "segment bc .*3 m wide"),
        (lambda: bl.evaluate(bl.City(LINE, TRIPS), ["x"]), "segment x is not among"),
        (lambda: bl.plan(bl.City(LINE, TRIPS), -1), "budget is -1"),
        (lambda: bl.plan(bl.City(LINE, TRIPS), 1, np.nan), "tolerance is nan"),
        (lambda: bl.estimate_congestion(LINE, TRIPS, bl.Counts(["ab", "x"], 5)), "count number 2: segment x"),
        (lambda: bl.Counts(["ab"], -5), "count on segment ab: flow is -5"),
        (lambda: bl.estimate_utilities(bl.City(LINE, TRIPS), 900, 200), "pair a -> d: .*exceed"),
    ],
)
def test_bad_input_names_its_record(make, message):
    with pytest.raises(wd.InputError, match=message):
        make()


def test_every_reader_takes_a_dataframe():
    streets = wd.read_streets(LINE.to_frame().reset_index())
    assert streets.width.tolist() == [9, 3, 7]
    assert wd.read_paths(paths(WHOLE).to_frame(), streets=streets)[0].tolist() == WHOLE
    assert wd.read_counts(pd.DataFrame({"segment": ["bc"], "count": [7]})).flow.tolist() == [7]
    assert wd.read_origin_totals(pd.DataFrame({"origin": ["a"], "trips": [7]})).trips.tolist() == [7]
    times = pd.DataFrame({"origin": ["a"], "destination": ["d"], "time (s)": [90]})
    assert wd.read_travel_times(times).time == pytest.approx([1.5])
    assert wd.read_lanes(pd.DataFrame({"segment_id": ["cd"]}), streets).tolist() == ["cd"]
