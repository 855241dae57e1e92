"""Transit incentives: a million scenarios in one call, against a loop over single ones."""

import numpy as np

from measure import ours, timed
from wardrop import incentives


def test_grid_against_a_loop(benchmark, record):
    last_mile, target = np.linspace(0.01, 1.8, 1000), np.linspace(0, 4, 1000)[:, None]
    grid, seconds = ours(
        benchmark, lambda: incentives.compare(incentives.Suburb(last_mile), target), rounds=3
    )
    row, loop = timed(
        lambda: [incentives.compare(incentives.Suburb(x), target[200, 0]).adopt for x in last_mile]
    )
    record(seconds=seconds, speedup=1000 * loop / seconds)
    assert grid.adopt[200].tolist() == row
