"""Order, names, units and threads change nothing. The defining conditions are in the solvers' own tests."""

import numpy as np
import pytest

import wardrop as wd
from bike_lanes.cases import small_city, vector
from wardrop import bike_lanes as bl

pytestmark = pytest.mark.filterwarnings("ignore:the counts do not identify")

PER_SEGMENT = ("length", "width", "free_flow_time", "has_lane", "background_flow")


def shuffled(city, seed):
    """The same city, with its segments and pairs in another order and its nodes under other names."""
    random, streets, pairs = np.random.default_rng(seed), city.streets, city.pairs
    name = np.array([f"corner {number}" for number in random.permutation(16)])
    order, pair_order = random.permutation(48), random.permutation(len(pairs.trips))
    other = bl.Streets(
        name[streets.tail[order]],
        name[streets.head[order]],
        segment_id=streets.segment_id[order],
        **{column: getattr(streets, column)[order] for column in PER_SEGMENT},
    )
    ends = name[pairs.origin[pair_order]], name[pairs.destination[pair_order]]
    return bl.City(other, wd.Demand(*ends, pairs.trips[pair_order])), pair_order


def in_other_units(city, length, time, trips):
    """The same city, with each quantity's numbers multiplied by its factor."""
    streets, theta, beta = city.streets, city.congestion, city.utilities
    factors = zip(PER_SEGMENT, (length, length, time, 1, trips), strict=True)
    return bl.City(
        streets.replace(
            lane_width=3 * length, **{column: factor * getattr(streets, column) for column, factor in factors}
        ),
        city.demand.scaled(trips),
        congestion=bl.Congestion(*vector(theta) * time / trips / [1, length, length, 1]),
        utilities=beta.replace(driving_time=beta.driving_time / time, distance=beta.distance / length),
    )


def estimated_slopes(city, counts, **options):
    drivers, _ = bl.synthetic_counts(city)
    found = bl.estimate_congestion(city.streets, drivers, counts, **options)
    return city.streets.slope(found.congestion)[np.argsort(city.streets.segment_id)]


@pytest.mark.parametrize("seed", range(4))
def test_order_and_names_change_no_plan(seed):
    city = small_city(seed)
    other, pair_order = shuffled(city, seed)
    for method in ("search", "greedy", "demand"):
        one, two = (bl.plan(own, 4, 0.05, method=method, baselines=False) for own in (city, other))
        assert sorted(two.lanes) == sorted(one.lanes)
        assert two.mode_trips == pytest.approx(one.mode_trips[pair_order], rel=1e-7)
        assert (two.worst_delay, two.bound) == pytest.approx((one.worst_delay, one.bound), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("factors", [(1 / 0.3048, 60, 1), (1, 1 / 60, 1000)])
def test_units_scale_a_plan(seed, factors):
    city, (length, time, trips) = small_city(seed), factors
    one = bl.plan(city, 4, 0.05, baselines=False)
    two = bl.plan(in_other_units(city, *factors), 4 * length, 0.05, baselines=False)
    assert two.lanes.tolist() == one.lanes.tolist()
    assert (two.ridership, two.bound) == pytest.approx((trips * one.ridership, trips * one.bound), rel=1e-7)
    assert two.time == pytest.approx(time * one.time, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_order_names_and_units_change_no_estimate(seed):
    city = small_city(seed, pairs=60)
    _, counts = bl.synthetic_counts(city, 1, 5, seed=seed)
    slopes = estimated_slopes(city, counts)
    assert estimated_slopes(shuffled(city, seed)[0], counts) == pytest.approx(slopes, rel=1e-5)
    scaled = in_other_units(city, 3, 60, 10), counts.replace(flow=10 * counts.flow)
    assert estimated_slopes(*scaled, count_error=10) == pytest.approx(6 * slopes, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_order_names_and_units_change_no_utility(seed):
    city = small_city(seed, pairs=30)
    modes = bl.evaluate(city).mode_trips[:, :2] * np.random.default_rng(seed).uniform(0.7, 1, (30, 2))
    utilities = vector(bl.estimate_utilities(city, *modes.T).utilities)
    other, pair_order = shuffled(city, seed)
    assert vector(bl.estimate_utilities(other, *modes[pair_order].T).utilities) == pytest.approx(utilities)
    scaled = bl.estimate_utilities(in_other_units(city, 3, 60, 10), *10 * modes.T)
    assert vector(scaled.utilities) == pytest.approx(utilities / [1, 60, 1, 1, 3])


@pytest.fixture(scope="module")
def town():
    return bl.synthetic_city(12, 60)


def test_threads_change_no_bit_of_a_plan(town):
    one, two = (bl.plan(town, 4, 0.04, effort=0.1, threads=count) for count in (1, 2))
    for ours, theirs in zip((one, *one.baselines.values()), (two, *two.baselines.values()), strict=True):
        assert ours.flow.tolist() == theirs.flow.tolist()


@pytest.mark.parametrize(("method", "starts"), [("gauss-newton", 2), ("wls-a", 1)])
def test_threads_change_no_bit_of_an_estimate(town, method, starts):
    given = town.streets, *bl.synthetic_counts(town)
    one, two = (bl.estimate_congestion(*given, method=method, starts=starts, threads=own) for own in (1, 2))
    assert one.congestion.to_dict() == two.congestion.to_dict()
    assert one.standard_error.tolist() == two.standard_error.tolist()
