import numpy as np
import pytest

import wardrop as wd

LOTS = "lot,utility,spaces,occupied,upper,access_time (s)\nA,1,200,150,,120\nB,2,,,300,240\n"


def test_a_blank_in_a_column_of_lots_that_is_not_needed_only_warns(file):
    with pytest.warns(
        wd.DataWarning, match="line 3: (spaces|occupied) is missing, so that column is not used"
    ):
        region = wd.read_park_and_ride(file(LOTS), commuters=900, upper_factor=2)
    assert (region.spaces, region.occupied) == (None, None)
    assert region.upper.tolist() == [400, 300]
    assert region.access_time.tolist() == [2, 4]


@pytest.mark.parametrize("need", [{"recalibrate": True}, {"lower_factor": 0.5}, {"weights": {"spaces": 1}}])
def test_a_blank_in_a_column_of_lots_that_is_needed_is_an_error(file, need):
    with pytest.raises(wd.InputError, match="line 3: spaces is missing"):
        wd.read_park_and_ride(file(LOTS), commuters=900, upper_factor=2, **need)


def test_meters_that_each_have_a_period_of_their_own_need_no_square_of_memory():
    count = np.arange(200_000)
    with pytest.raises(wd.InputError, match="lot 1 has no row for period 0"):
        wd.read_meters({"lot": count, "period": count, "x": count, "y": count})
