"""Order and units change nothing. The defining programmes are in test_mechanisms.py."""

import numpy as np
import pytest

from wardrop import incentives

COUNT = 300
MONEY = [
    "congestion_fee",
    "public_subsidy",
    "private_subsidy",
    "public_cost",
    "welfare_gain",
    "transit_revenue",
    "ride_hailing_revenue",
    "enterprise_profit",
]


def compared(spread, goal, order=slice(None), money=1):
    """Random scenarios, with all money in another unit."""
    distance, margin, level = np.random.default_rng(0).uniform(0.1, 1.5, (3, COUNT))[:, order]
    costs = {
        "driving_cost": 0.76,
        "ride_hailing_cost": 1.07,
        "transit_fare": 0.2,
        "enterprise_margin": margin,
    }
    costs = {name: money * cost for name, cost in costs.items()}
    if spread:
        suburb = incentives.SpreadSuburb(0.5 + distance, money * 0.4, **costs)
    else:
        # Valuations run from 0 to 1 in any unit, so it is the preference that carries it.
        suburb = incentives.Suburb(distance, driving_preference=1 + money, **costs)
    aim = {"budget": money * level / 10} if goal == "adoption" else {"target": level**5}
    return incentives.compare(suburb, goal=goal, **aim)


@pytest.mark.parametrize("goal", ["cost", "welfare", "adoption"])
@pytest.mark.parametrize("spread", [False, True])
class TestEveryMechanism:
    def test_order_changes_nothing(self, spread, goal):
        order = np.random.default_rng(1).permutation(COUNT)
        one, two = compared(spread, goal).to_frame(), compared(spread, goal, order).to_frame()
        assert np.array_equal(one.loc[order + 1].to_numpy(), two.to_numpy())

    @pytest.mark.parametrize("money", [1e-3, 1e6])
    def test_money_scales_the_results(self, spread, goal, money):
        one, two = compared(spread, goal), compared(spread, goal, money=money)
        assert len(set(one.adopt)) > 1
        assert np.array_equal(one.adopt, two.adopt)
        one, two = one.to_frame(), two.to_frame()
        assert np.allclose(two[MONEY] / money, one[MONEY], rtol=1e-9, atol=1e-11)
        assert np.allclose(two["adoption"], one["adoption"], rtol=1e-9, atol=0)
