"""Park-and-ride: where commuters park, and how large each lot should be (Wang and He, 2023)."""

from wardrop.park_and_ride._attributes import Attributes, access_times
from wardrop.park_and_ride._calibration import calibrate
from wardrop.park_and_ride._equilibrium import Equilibria, Equilibrium, equilibria, equilibrium
from wardrop.park_and_ride._lots import Lots
from wardrop.park_and_ride._region import Region, bellevue
from wardrop.park_and_ride._rivals import rival_plans
from wardrop.park_and_ride._simulation import BEHAVIOURS, Simulation, simulate
from wardrop.park_and_ride._sizing import Plan, WholePlan, size
from wardrop.park_and_ride._subsets import Subsets, best_subsets
from wardrop.park_and_ride._sweep import Sweep, sweep

__all__ = [
    "BEHAVIOURS",
    "Attributes",
    "Equilibria",
    "Equilibrium",
    "Lots",
    "Plan",
    "Region",
    "Simulation",
    "Subsets",
    "Sweep",
    "WholePlan",
    "access_times",
    "bellevue",
    "best_subsets",
    "calibrate",
    "equilibria",
    "equilibrium",
    "rival_plans",
    "simulate",
    "size",
    "sweep",
]
