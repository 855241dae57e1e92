from typing import Any

from wardrop._arrays import Floats, Mask
from wardrop._core.assignment import Paths
from wardrop._core.network import Demand, Network
from wardrop._core.numerics import Control

class Streets:
    def __init__(self, slope: Floats, lane_slope: Floats, has_lane: Mask, eligible: Mask, /) -> None: ...

class Utilities:
    def __init__(
        self, driving: float, driving_time: float, cycling: float, coverage: float, distance: float, /
    ) -> None: ...

class Outcome:
    def fields(self) -> dict[str, Any]: ...

class Limits:
    def __init__(self, budget: float, tolerance: float, on_total: bool, /) -> None: ...
    def kept_by(self, outcome: Outcome, /) -> bool: ...

class SearchOptions:
    def __init__(
        self, effort: float, seed: int, most_enumerated: int, rivals: list[Mask], control: Control, /
    ) -> None: ...

class Plan:
    outcome: Outcome
    optimal: bool
    finished: bool
    evaluations: int

class Trials:
    riders_per_length: Floats

class Ceilings:
    flow: Floats
    pair_time: Floats

class City:
    today: Outcome
    def __init__(
        self,
        network: Network,
        demand: Demand,
        driving: Paths,
        cycling: Paths,
        streets: Streets,
        utilities: Utilities,
        control: Control,
        /,
    ) -> None: ...
    def evaluate(self, built: Mask, near: Outcome, control: Control, /) -> Outcome: ...

def search(city: City, limits: Limits, options: SearchOptions, /) -> Plan: ...
def ridership_bound(city: City, limits: Limits, /) -> float: ...
def ceilings(city: City, /) -> Ceilings: ...
def fixed_time_baseline(city: City, budget: float, options: SearchOptions, /) -> Plan: ...
def demand_baseline(city: City, budget: float, control: Control, /) -> Plan: ...
def try_each_path(city: City, control: Control, /) -> Trials: ...
def greedy_baseline(city: City, limits: Limits, trials: Trials, control: Control, /) -> Plan: ...
