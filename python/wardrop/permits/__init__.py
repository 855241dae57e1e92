"""Tradable permits for sharing reserved parking (Yu, Gao, Song and Du 2025).

Times are minutes, values of time are money an hour, and costs are money.
"""

from wardrop.permits._allocation import Allocation, allocate
from wardrop.permits._city import City
from wardrop.permits._comparison import Comparison, compare
from wardrop.permits._equilibrium import equilibrium
from wardrop.permits._example import example_city
from wardrop.permits._inputs import Groups, Links, Lots
from wardrop.permits._result import Equilibrium
from wardrop.permits._studies import Frontier, Sweep, frontier, sweep
from wardrop.permits._trials import Trials, evaluate

__all__ = [
    "Allocation",
    "City",
    "Comparison",
    "Equilibrium",
    "Frontier",
    "Groups",
    "Links",
    "Lots",
    "Sweep",
    "Trials",
    "allocate",
    "compare",
    "equilibrium",
    "evaluate",
    "example_city",
    "frontier",
    "sweep",
]
