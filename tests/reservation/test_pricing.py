import math

import numpy as np
import pytest
from scipy.optimize import minimize

import wardrop as wd
from wardrop import reservation
from wardrop.reservation import SQUARE_MILE, Customers, DemandCurve, ServiceRule

BENCHMARK = DemandCurve(1.04, 0.0421)


@pytest.mark.parametrize(
    ("density", "demand", "printed"),
    [
        (6721, BENCHMARK, [84.50, 2.02, 69.08, 2.84, 4.63, 1.00, 76.31, 7.61, 83.92]),
        (8000, DemandCurve(1.2, 0.0421), [99.41, 2.37, 75.05, 2.83, 4.89, 1.17, 105.63, 10.49, 116.12]),
        (6721, DemandCurve(1.5, 0.02), [100, 22.59, 81.46, 3.35, 25, 21.17, 225, 190.51, 415.51]),
    ],
)
def test_tables_2_and_3(density, demand, printed):
    p = reservation.price(density / SQUARE_MILE, demand)
    found = [
        100 * p.occupancy,
        p.base_price,
        p.region_flexibility,
        60 * p.time_flexibility,
        p.customer_cost,
        p.fee,
    ]
    found += [p.consumer_surplus, p.producer_surplus, p.social_surplus]
    assert np.ravel(found) == pytest.approx(printed, abs=0.01)


def test_table_4_and_the_real_discounts():
    six = reservation.price(reservation.six_lots().local_density, BENCHMARK)
    assert 100 * six.occupancy == pytest.approx([84.35, 83.88, 81.26, 85.81, 85.65, 83.62], abs=0.01)
    assert six.base_price == pytest.approx([2.07, 2.22, 3.05, 1.60, 1.65, 2.30], abs=0.01)
    assert six.region_flexibility == pytest.approx([69.80, 72.05, 82.89, 62.04, 62.95, 73.24], abs=0.01)
    assert six.total_surplus == pytest.approx(501.80, abs=0.01)
    one = reservation.price(6721 / SQUARE_MILE, BENCHMARK)
    assert (one.time_discount[0] / 6, 100 * one.region_discount[0]) == pytest.approx(
        (0.246, 1.382), abs=0.001
    )


def test_table_8():
    p = reservation.price(np.array([17079, 4934]) / SQUARE_MILE, DemandCurve([0.911, 0.734], [0.053, 0.048]))
    assert 100 * p.occupancy == pytest.approx([72.22, 54.48], abs=0.15)
    assert p.social_surplus == pytest.approx([46.33, 30.80], abs=0.4)


def test_demand_from_an_elasticity():
    demand = DemandCurve.from_elasticity(-0.3, 2.58, 0.8)
    assert (demand.potential, demand.sensitivity) == pytest.approx((1.04, 0.0421), abs=1e-5)


SHAPES = [
    lambda x: x**2,
    lambda x: x**1.5,
    lambda x: x,
    math.expm1,
    lambda x: 0.3 * x + x**3,
    lambda x: max(x - 0.4, 0) ** 2,
]


def test_against_a_numerical_solution_of_the_programme():
    """The cases reach every bound: a full lot, an empty one, no flexibility, and a whole slot's wait."""
    reached = set()
    for seed in range(50):
        random = np.random.default_rng(seed)
        slot, weight, density = (
            random.uniform(0.25, 2),
            random.choice([0, 0.5, 1]),
            10 ** random.uniform(-4, -2),
        )
        potential, sensitivity = random.uniform(0.05, 2), random.uniform(0.02, 0.2)
        rule = ServiceRule(
            10 ** random.uniform(-1, 0.5), random.uniform(0.02, 0.3), random.uniform(-0.3, 0.8)
        )
        per_hour, per_100_m = 10 ** random.uniform(-2, 1.5), 10 ** random.uniform(-1, 1)
        wait, walk = (SHAPES[0], SHAPES[0]) if seed % 2 else random.choice(SHAPES, 2)
        costs = {
            "time_disutility": per_hour if seed % 2 else lambda t, a=per_hour, f=wait: a * f(t),
            "region_disutility": per_100_m / 1e4
            if seed % 2
            else lambda r, a=per_100_m, f=walk: a * f(r / 100),
        }

        def objective(v, a=per_hour, b=per_100_m, f=wait, g=walk, line=(potential, sensitivity), w=weight):
            share, hours, hundreds = np.maximum(v, 0)
            fee = (line[0] - share) / line[1] - 3.12 - a * f(hours) - b * g(hundreds)
            return share * fee + w * share**2 / (2 * line[1])

        slopes = np.array([-1, rule.time_weight / slot, rule.region_weight * math.sqrt(density) * 100])
        prices = reservation.price(
            density,
            DemandCurve(potential, sensitivity),
            customers=Customers(slot_length=slot, **costs),
            rule=rule,
            consumer_weight=weight,
            horizon=1,
        )
        ours = np.ravel([prices.occupancy, prices.time_flexibility, prices.region_flexibility / 100])
        limit = {"type": "ineq", "fun": lambda v, s=slopes, r=rule: s @ v + r.allowance}
        best = 0
        for start in ([0.5, slot / 2, 0.5], [0.05, slot / 10, 0.1]):
            found = minimize(
                lambda v, f=objective: -f(v),
                start,
                bounds=[(0, 1), (0, slot), (0, 30)],
                constraints=limit,
                tol=1e-12,
            )
            best = max(best, -found.fun if limit["fun"](found.x) > -1e-9 else 0)
        assert ours[0] == 0 or limit["fun"](ours) > -1e-12
        assert prices.objective == pytest.approx(objective(ours), rel=1e-5, abs=1e-7)
        assert prices.objective == pytest.approx(best, rel=1e-5, abs=1e-6)
        reached |= {
            name
            for name, is_so in {
                "full": ours[0] == 1,
                "empty": ours[0] == 0,
                "rigid": ours[0] > 0 == ours[1:].sum(),
                "slot": ours[1] == slot,
            }.items()
            if is_so
        }
    assert reached == {"full", "empty", "rigid", "slot"}


def test_customers_choose_the_flexibility_that_the_discounts_aim_at():
    def walking(metres):
        return np.expm1(metres / 90)

    prices = reservation.price(
        0.002, customers=Customers(region_disutility=lambda metres: math.expm1(metres / 90))
    )
    metres = np.linspace(0, 300, 300_001)
    chosen = metres[np.argmin(walking(metres) - prices.region_discount * metres)]
    assert chosen == pytest.approx(prices.region_flexibility[0], abs=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Customers(time_disutility=math.sqrt), "time_disutility bends downwards"),
        (lambda: Customers(region_disutility=lambda metres: -metres), "convex and not fall"),
        (lambda: Customers(time_disutility=math.exp), r"time_disutility\(0\) is 1"),
        (lambda: Customers(time_disutility=lambda hours: math.nan), "must be a cost"),
        (lambda: Customers(region_disutility=0), "region_disutility is 0"),
        (lambda: Customers(late_probability=1), "late_probability is 1"),
        (lambda: DemandCurve(1, -0.04), "sensitivity is -0.04"),
        (lambda: DemandCurve([1, 1], [1, 1, 1]), "shapes do not agree"),
        (lambda: DemandCurve.from_elasticity(0.3), "elasticity is 0.3; it must be below zero"),
        (lambda: DemandCurve.from_elasticity(occupancy=80), "occupancy is 80"),
        (lambda: ServiceRule(-1, 1, 0), "time_weight is -1"),
        (lambda: reservation.price(0), "density is 0"),
        (lambda: reservation.price(0.01, consumer_weight=2), "consumer_weight is 2"),
        (lambda: reservation.price(0.01, wd.Demand(1, 2, 3)), "must be of type .*DemandCurve"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(wd.InputError, match=message):
        build()
