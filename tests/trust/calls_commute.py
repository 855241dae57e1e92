"""The morning commute."""

from commute.reference import random_corridors
from trust import Call
from wardrop import commute

COLUMNS = [2500.0, 3000], [0.4, 0.3], [1800.0, 1320], [6.0, 7.5], [0.001, 0.002]
CORRIDORS = commute.Corridors(*COLUMNS)


def every_policy(corridors):
    comparison = commute.compare(corridors, 0.6 * corridors.potential_drivers.sum(), max_nodes=3)
    return comparison, comparison.trading.profile(corridors.origin_id[-1])


def calls():
    yield Call(commute.Corridors, *COLUMNS, transit_power=[1, 1.1], origin_id=[7, 8]).then(every_policy)
    yield Call(commute.two_origins, 1)
    yield Call(commute.equilibrium, CORRIDORS, 2000, [500.0, 200]).then(commute.efficiency)
    yield Call(commute.equilibrium, CORRIDORS, 2000, {2: 200.0}).named("by id")
    yield Call(commute.proportional, CORRIDORS, 2000, 1000)
    yield Call(commute.trade, CORRIDORS, 2000, 1000)
    yield Call(commute.allocate, CORRIDORS, 2000)
    yield Call(commute.first_best, CORRIDORS, 2000)
    yield Call(commute.compare, CORRIDORS, 2000, 1000)
    result = commute.equilibrium(CORRIDORS, 2000, 500)
    yield Call(commute.efficiency, result)
    yield Call(result.profile, 1)


def repeated():
    yield Call(commute.Corridors, *COLUMNS).then(every_policy)


def long_solves():
    corridors = random_corridors(0, 200_000, power=2)
    spaces = 0.7 * corridors.potential_drivers.sum()
    yield Call(commute.trade, corridors, spaces, spaces / 2)
    yield Call(commute.allocate, corridors, spaces)
    corridors = random_corridors(0, 3000, power=2)
    yield Call(commute.allocate, corridors, 0.7 * corridors.potential_drivers.sum()).named("searching")
