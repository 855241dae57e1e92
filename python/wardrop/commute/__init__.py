"""The morning commute from many origins to a centre with too little parking (Liu, Zhang and Yang 2016).

Times are hours after the start of work, capacities are vehicles an hour, and costs are money.
"""

from wardrop.commute._comparison import Comparison, compare, efficiency
from wardrop.commute._corridors import Corridors
from wardrop.commute._examples import five_origins, two_origins
from wardrop.commute._results import Allocation, Equilibrium, FirstBest, Profile, Trade
from wardrop.commute._solvers import allocate, equilibrium, first_best, proportional, trade

__all__ = [
    "Allocation",
    "Comparison",
    "Corridors",
    "Equilibrium",
    "FirstBest",
    "Profile",
    "Trade",
    "allocate",
    "compare",
    "efficiency",
    "equilibrium",
    "first_best",
    "five_origins",
    "proportional",
    "trade",
    "two_origins",
]
