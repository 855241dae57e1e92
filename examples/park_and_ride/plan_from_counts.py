"""From a table of lots, spaces and counts to a plan and a plot. The twelve lots are synthetic.

python examples/park_and_ride/plan_from_counts.py [FOLDER]

writes plan.csv, plan.png and sweep.png into the folder, which is the current one by default.
"""

import sys
from pathlib import Path

import numpy as np

import wardrop as wd
from wardrop import park_and_ride, plot

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
folder.mkdir(parents=True, exist_ok=True)

# The counts say who parks, but not who might: the number of commuters is an assumption.
# Reading calibrates a utility for each lot, and warns of the one that is overfull and the one that is empty.
region = wd.read_park_and_ride(Path(__file__).with_name("occupancy.csv"), commuters=3400)
lots = region.lots

today = park_and_ride.equilibrium(lots, region.spaces)
print(f"Today {today.flow.sum():,.0f} commuters park, and welfare is {today.welfare:.4f}.")

plan = park_and_ride.size(lots, region.lower, region.upper)
print(f"At best {plan.flow.sum():,.0f} park, and welfare is {plan.welfare:.4f} (gap {plan.gap:.0e}).")
print(f"Whole spaces lose at most {plan.whole.loss:.1e} of that.\n")
table = plan.to_frame().assign(today=region.spaces)
print(table[["today", "whole_spaces", "flow", "limit"]].round(1))
table.to_csv(folder / "plan.csv")
plot.save(plot.park_and_ride_plan(plan, today=region.spaces), folder / "plan.png")

# Does the plan survive if these utilities meet commuters who care less, or more, about free spaces?
sweep = park_and_ride.sweep(lots, region.lower, region.upper, "information", np.linspace(1, 4, 61))
plot.save(plot.park_and_ride_sweep(sweep), folder / "sweep.png")
