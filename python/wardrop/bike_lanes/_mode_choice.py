"""Estimates the utilities of the modes by maximum likelihood (Zhang 2023, section 3.3.3)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from wardrop._arrays import Floats
from wardrop._control import make_control
from wardrop._errors import ConvergenceWarning, InputError, naming, require_type, warn
from wardrop._frozen import Result
from wardrop.bike_lanes._checks import amounts
from wardrop.bike_lanes._city import METRES_PER_KM, City
from wardrop.bike_lanes._identification import standard_errors, warn_of_unidentified
from wardrop.bike_lanes._parameters import Utilities
from wardrop.bike_lanes._traffic import Traffic

if TYPE_CHECKING:
    import pandas as pd

_MOST_ITERATIONS = 200
#: The rise in log-likelihood that a last Newton step may still promise, for each trip.
_SETTLED = 1e-15
#: A standard error that moves a typical utility by this much leaves the parameter open.
_LARGEST_ERROR = 10


@dataclass(frozen=True, eq=False, repr=False)
class UtilityEstimate(Result):
    utilities: Utilities
    #: In the order of the utilities, for independent trips; infinite where the data say nothing.
    standard_error: Floats
    unidentified: tuple[str, ...]
    log_likelihood: float
    #: McFadden's, against equal shares of the three modes.
    r_squared: float
    converged: bool

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        values = pd.Series(self.utilities.to_dict()).rename_axis("parameter")
        return values.to_frame("estimate").assign(standard_error=self.standard_error)


def estimate_utilities(
    city: City, drivers: ArrayLike, cyclists: ArrayLike, *, threads: int | None = None
) -> UtilityEstimate:
    """The logit model that best explains today's modes, at the driving times that today's drivers cause.

    Args:
        city: With the estimated congestion. Its own utilities play no part.
        drivers, cyclists: For each entry of the city's demand. Its other trips go by other modes.
    """
    require_type("city", city, City)
    make_control(threads)
    demand, streets = city.demand, city.streets
    with naming("pair", demand._pair_name):
        driving = amounts("pair", "drivers", drivers, len(demand.trips))
        cycling = amounts("pair", "cyclists", cyclists, len(demand.trips))
        for index in np.flatnonzero(driving + cycling > demand.trips * (1 + 1e-9)).tolist():
            both = f"{driving[index]:g} drivers and {cycling[index]:g} cyclists"
            problem = f"{both} exceed its {demand.trips[index]:g} trips"
            raise InputError(problem, item="pair", index=index)
    chosen = np.column_stack([driving, cycling, np.maximum(demand.trips - driving - cycling, 0)])[city._kept]

    flow = Traffic(streets, city.pairs, city._driving, threads).solve(city._slope, chosen[:, 0].copy()).flow
    time = streets.free_flow_time + city._slope * (flow + streets.background_flow)
    covered = city._cycling.incidence @ (streets.length * streets.has_lane) / METRES_PER_KM
    attributes = np.zeros((len(chosen), 3, 5))
    attributes[:, 0, 0] = attributes[:, 1, 2] = 1
    attributes[:, 0, 1] = city._driving.least(city._driving.incidence @ time)
    attributes[:, 1, 3] = covered / np.maximum(city.distance, 1e-300)
    attributes[:, 1, 4] = city.distance
    scale = np.abs(attributes).max(axis=(0, 1))
    scale[scale == 0] = 1

    values, information, log_likelihood, converged = _maximise(attributes / scale, chosen)
    if not converged:
        warn(f"the likelihood was still rising after {_MOST_ITERATIONS} steps", ConvergenceWarning)
    utilities, errors = Utilities(*(values / scale)), standard_errors(information)
    cause = "an attribute hardly varies between pairs, or a mode is never or always chosen"
    return UtilityEstimate(
        utilities,
        errors / scale,
        warn_of_unidentified(utilities.to_dict(), errors > _LARGEST_ERROR, "observed modes", cause),
        log_likelihood,
        float(1 + log_likelihood / (chosen.sum() * np.log(3))),
        converged,
    )


def _maximise(attributes: Floats, chosen: Floats) -> tuple[Floats, Floats, float, bool]:
    """Newton's method on the concave log-likelihood. Attributes are by pair, mode and parameter."""

    def log_shares(values: Floats) -> Floats:
        utility = attributes @ values
        return np.asarray(utility - np.logaddexp.reduce(utility, axis=1, keepdims=True))

    values, trips = np.zeros(attributes.shape[2]), chosen.sum(axis=1, keepdims=True)
    for _ in range(_MOST_ITERATIONS):
        share, log_likelihood = np.exp(log_shares(values)), float(np.sum(chosen * log_shares(values)))
        centred = attributes - np.einsum("pm,pmk->pk", share, attributes)[:, None]
        gradient = np.einsum("pm,pmk->k", chosen, centred)
        information = np.einsum("pm,pmj,pmk->jk", trips * share, centred, centred)
        step = np.linalg.lstsq(information, gradient, rcond=1e-13)[0]
        if gradient @ step <= _SETTLED * trips.sum():
            return values, information, log_likelihood, True
        while np.sum(chosen * log_shares(values + step)) < log_likelihood - 1e-13 * trips.sum():
            step /= 2
        values = values + step
    return values, information, log_likelihood, False
