import heapq

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import wardrop as wd
from park_and_ride import published
from wardrop.park_and_ride import Lots, bellevue, rival_plans, simulate

SMALL = Lots([1.0, 0.2, -0.5], congestion=4, information=2, commuters=60)
SPACES, MINUTES = np.array([12, 6, 30]), np.array([10.0, 25, 15])


def small(lots=SMALL, plans=None, **options):
    return simulate(lots, plans or {"plan": SPACES}, MINUTES, **({"time_weight": 0.05} | options))


def on_the_papers_time_scale(bounds, **options):
    region = bellevue(*bounds, commuters=7200)
    plans = rival_plans(region.lots, region.lower, region.upper)
    access_time = region.attributes.scaled["access_time"]
    return simulate(region.lots, plans, access_time, time_weight=2.5, time_scale=1, **options)


def one_morning(behaviour, random):
    """Section EC.5.1, line by line."""
    driving, parked, trips, welfare = np.zeros(3), np.zeros(3), [], 0
    for now in [*np.sort(random.uniform(0, 7200, random.poisson(60))), np.inf]:
        while trips and trips[0][0] <= now:
            _, lot, utility = heapq.heappop(trips)
            driving[lot] -= 1
            if parked[lot] < SPACES[lot]:
                parked[lot] += 1
                welfare += utility
        congestion, free = 4 * np.sqrt(driving / 60), 2 * (1 - parked / SPACES)
        seen = (SMALL.utility + 0.05 * MINUTES) * (behaviour in (1, 2, 3, 6, 7))
        seen -= 0.05 * MINUTES * (behaviour in (1, 2, 3, 5, 7, 8)) + congestion * (behaviour in (1, 3, 8))
        if behaviour in (1, 2, 4):
            seen = np.where(parked < SPACES, seen + free, -np.inf)
        lot = np.argmax(np.append(seen, 0) + random.gumbel(size=4))
        if lot < 3:
            arrival = now + 60 * (MINUTES[lot] + congestion[lot] / 0.05)
            heapq.heappush(trips, (arrival, lot, SMALL.utility[lot] - congestion[lot] + free[lot]))
            driving[lot] += 1
    return welfare


def test_table_4_within_one_per_cent():
    # One case here; bench/bench_park_and_ride.py runs all eight with the paper's 1,000 replications.
    result = on_the_papers_time_scale((0.25, 0.75), replications=200)
    assert result.plan == ("optimal", "no_congestion", "no_information")
    assert result.welfare == pytest.approx(np.array(published.SIMULATED[0.25, 0.75]), rel=0.01)
    assert result.gap_table().loc[9, "no_congestion gap"] == pytest.approx(18.08, abs=0.5)
    assert np.all(result.total_gap[1:] > result.total_gap_margin[1:])


def test_long_trips_agree_with_a_plain_simulation():
    result, random = small(replications=4000), np.random.default_rng(0)
    for behaviour in range(1, 10):
        plain = [one_morning(behaviour, random) for _ in range(120)]
        assert abs(np.mean(plain) - result.welfare[0, behaviour - 1]) < 3.5 * stats.sem(plain)


def test_intervals_cover_a_known_mean_19_times_in_20():
    lots = SMALL.replace(congestion=0, information=0)
    plans = {"all": np.inf, "two": [np.inf, 0, np.inf]}
    welfare, without = (
        60 * softmax([1, 0.2, -0.5, 0])[:3] @ lots.utility,
        60 * softmax([1, -0.5, 0])[:2] @ [1, -0.5],
    )
    runs = [small(lots, plans, behaviours=7, replications=30, seed=seed) for seed in range(600)]
    assert (
        0.92 < np.mean([abs(run.welfare[0, 0] - welfare) < run.welfare_margin[0, 0] for run in runs]) < 0.975
    )
    gap = 100 * (1 - without / welfare)
    assert 0.92 < np.mean([abs(run.gap[1, 0] - gap) < run.gap_margin[1, 0] for run in runs]) < 0.975


def test_random_numbers_are_common_to_plans_and_independent_of_threads():
    plans = {"a": SPACES, "b": SPACES, "c": SPACES + 1}
    one, three = (small(plans=plans, replications=150, threads=threads) for threads in (1, 3))
    assert np.array_equal(one.samples, three.samples)
    assert np.array_equal(one.samples[:, 0], one.samples[:, 1])
    assert np.corrcoef(one.samples[:, 0, 6], one.samples[:, 2, 6])[0, 1] > 0.9
    assert np.array_equal(small(behaviours=[7], replications=5).samples[:, 0, 0], one.samples[:5, 0, 6])
    assert not np.array_equal(small(replications=5, seed=1).samples[:, 0], one.samples[:5, 0])


def test_extreme_utilities_fill_the_lots_in_order():
    lots = Lots([2000, 1000, -2000], commuters=100)
    result = small(lots, behaviours=[1, 7], time_scale=0, replications=20)
    assert result.parked[0].tolist() == [18, 12]
    assert result.turned_away[0, 0] == 0
    assert result.turned_away[0, 1] == pytest.approx(88, abs=8)


def test_out_of_time_keeps_whole_replications():
    with pytest.warns(wd.ConvergenceWarning, match="after 2 of 1,000"):
        result = small(time_limit=0)
    assert not result.converged
    assert np.array_equal(result.samples, small(replications=2).samples)


def test_a_rival_without_a_feasible_plan_is_left_out():
    region = bellevue(0.15, 0.6)
    with pytest.warns(wd.DataWarning, match="no_congestion is left out"):
        assert list(rival_plans(region.lots, region.lower, region.upper)) == ["optimal", "no_information"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lots": SMALL.replace(commuters=None)}, "need commuters"),
        ({"lots": SMALL.replace(interaction=0.5)}, "zero in a simulation"),
        ({"plans": [1, 2, 3]}, "plans must map"),
        ({"plans": {"a": [1, -2, 3]}}, "lot 2: capacity is -2"),
        ({"behaviours": [10]}, "behaviour is 10"),
        ({"behaviours": []}, "no behaviours"),
        ({"replications": 1}, "replications is 1"),
        ({"time_weight": 0}, "time_weight is 0"),
        ({"duration": np.inf}, "duration is inf"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(wd.InputError, match=message):
        small(**options)
