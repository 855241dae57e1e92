import numpy as np
import pandas as pd
import pytest

import wardrop as wd
from park_and_ride import published
from wardrop.park_and_ride import Attributes, access_times, bellevue, calibrate, equilibrium, size


def test_bellevues_attributes_give_the_papers_figures():
    region = bellevue()
    assert region.lots.utility == pytest.approx(published.UTILITIES, abs=5e-5)
    assert region.access_time == pytest.approx([4.26, 4.78, 5.54, 5.40, 5.97, 6.73, 4.70], abs=0.005)
    assert region.attributes.to_frame().iloc[6, :4].tolist() == pytest.approx(
        [0.5061, 2.8, 0.8991, 1.1037], abs=2e-4
    )


def test_attributes_are_weighted_with_or_without_a_reference():
    table = pd.DataFrame({"routes": [2, 6], "minutes": [10, 5], "note": ["a", "b"]})
    weights = {"routes": 1, "minutes": -0.5}
    assert Attributes(table, weights).utility.tolist() == [-3, 3.5]
    assert Attributes(table, weights, reference=1).utility.tolist() == [0.5, 2.75]


def test_access_times_weigh_areas_by_households():
    assert access_times([1, 3], [[0, 8, 2], [4, 0, 2]]).tolist() == [3, 2, 2]


@pytest.mark.parametrize("interaction", [0, 1.5])
def test_calibrated_lots_reproduce_the_counts(interaction):
    spaces, occupied = [500, 40, 120, np.inf], [480, 3, 120, 77]
    lots = calibrate(spaces, occupied, commuters=2000, exponent=0.8, interaction=interaction)
    assert equilibrium(lots, spaces).flow == pytest.approx(occupied, rel=1e-12)


def test_lots_counted_exactly_full_are_feasible_as_they_are():
    random = np.random.default_rng(0)
    for _ in range(200):
        spaces = random.integers(5, 2000, 12)
        lots = calibrate(spaces, spaces, commuters=spaces.sum() * random.uniform(1.01, 20))
        assert size(lots, 0, spaces).whole.capacity.tolist() == spaces.tolist()


@pytest.mark.parametrize(
    ("overfull", "spaces", "flow"), [("expand", 130, 130), ("cap", 100, 100), ("keep", 100, 130)]
)
def test_overfull_and_empty_lots_are_reported(overfull, spaces, flow):
    with pytest.warns(wd.DataWarning) as warnings:
        lots = calibrate(
            [100, 20, 50], [130, 0, 25], commuters=900, overfull=overfull, lot_id=["a", "b", "c"]
        )
    assert "lot a is over 100 % full; the 30 extra cars" in str(warnings[0].message)
    assert "lot b is empty" in str(warnings[1].message)
    assert equilibrium(lots, [spaces, 20, 50]).flow == pytest.approx([flow, 0.5, 25], rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: calibrate([10, 10], [5, -1], commuters=100), "lot 2: occupied is -1"),
        (lambda: calibrate([10, 0], [5, 0], commuters=100), "lot 2: spaces is 0"),
        (lambda: calibrate([10, 10], [5, 5], commuters=10), "more than the 10 who park"),
        (lambda: calibrate([10], [5], commuters=None), "commuters is None"),
        (lambda: calibrate([10], [5], commuters=50, empty=0), "empty is 0"),
        (lambda: Attributes({"a": [1]}, {"b": 1}), "there is no attribute 'b'"),
        (lambda: Attributes({"a": [1, np.nan]}, {"a": 1}), "lot 2: a is nan"),
        (lambda: Attributes({"a": [0, 1]}, {"a": 1}, reference=1), "lot 1: a is 0"),
        (lambda: Attributes({"a": [1]}, {"a": 1}, reference="x"), "reference is 'x'"),
        (lambda: access_times([1, 2], [[1, 2]]), "2 rows"),
        (lambda: access_times([0], [[1]]), "no households"),
        (lambda: access_times([1], [[-1]]), "a travel time is -1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(wd.InputError, match=message):
        call()
