"""Everything that a plan is made for."""

from __future__ import annotations

from functools import cached_property

from wardrop import _core
from wardrop._arrays import Floats, Mask, read_only
from wardrop._control import make_control
from wardrop._demand import Demand
from wardrop._errors import InputError, require_type
from wardrop._frozen import Input
from wardrop.assignment import Paths
from wardrop.bike_lanes._parameters import Congestion, Utilities
from wardrop.bike_lanes._routes import PathSet, UsedStreets, between_zones, cycling_paths_of, driving_paths_of
from wardrop.bike_lanes._streets import Streets

METRES_PER_KM = 1000


class City(Input):
    """Streets, the trips on them by all modes, and each pair's paths.

    Args:
        driving_paths: The paths that drivers may use, or how many of the quickest to generate for each pair.
        cycling_paths: One for each pair; by default the shortest. They are the candidates for lanes.
        congestion, utilities: By default Chicago's.
    """

    streets: Streets
    demand: Demand
    driving_paths: Paths
    cycling_paths: Paths
    congestion: Congestion
    utilities: Utilities
    #: The demand without trips inside a zone. Results for pairs are in this order.
    pairs: Demand
    #: For each pair, the kilometres of its cycling path.
    distance: Floats

    _kept: Mask
    _driving: PathSet
    _cycling: PathSet
    _slope: Floats
    _lane_slope: Floats

    def __init__(
        self,
        streets: Streets,
        demand: Demand,
        *,
        driving_paths: Paths | int = 3,
        cycling_paths: Paths | None = None,
        congestion: Congestion | None = None,
        utilities: Utilities | None = None,
    ) -> None:
        pairs, kept = between_zones(streets, demand)
        congestion = Congestion() if congestion is None else congestion
        utilities = Utilities() if utilities is None else utilities
        require_type("utilities", utilities, Utilities)
        if utilities.driving_time >= 0:
            raise InputError(
                f"the utility of driving_time is {utilities.driving_time:g}; it must be below zero"
            )
        driving = driving_paths_of(streets, pairs, driving_paths)
        cycling = cycling_paths_of(streets, pairs, cycling_paths)
        self._set(
            streets=streets,
            demand=demand,
            driving_paths=driving,
            cycling_paths=cycling,
            congestion=congestion,
            utilities=utilities,
            pairs=pairs,
            _kept=kept,
            _driving=PathSet(streets, pairs, driving, "driving"),
            _cycling=PathSet(streets, pairs, cycling, "cycling"),
            _slope=streets.slope(congestion),
            _lane_slope=streets.slope(congestion, True),
        )
        self._set(distance=read_only(self._cycling.incidence @ streets.length / METRES_PER_KM))

    def __repr__(self) -> str:
        return (
            f"City({len(self.streets.length):,} segments, {len(self.pairs.trips):,} pairs, "
            f"{len(self._driving.pair):,} driving paths, {self.pairs.total:,.8g} trips)"
        )

    @cached_property
    def _used(self) -> UsedStreets:
        return UsedStreets(self.streets, self._driving.segment, self._cycling.segment)

    @cached_property
    def _native(self) -> _core.bike_lanes.City:
        core, used, at = _core.bike_lanes, self._used, self._used.segments
        driving, driving_time, cycling, coverage, distance = self.utilities._vector()
        return core.City(
            used.network._native,
            self.pairs._on(used.network),
            used.native(self._driving),
            used.native(self._cycling),
            core.Streets(
                self._slope[at], self._lane_slope[at], self.streets.has_lane[at], self.streets.buildable[at]
            ),
            core.Utilities(driving, driving_time, cycling, coverage, distance / METRES_PER_KM),
            make_control(),
        )
