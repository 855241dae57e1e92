"""How occupancy responds to what a reservation costs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from wardrop import _core
from wardrop._arrays import Floats, as_floats
from wardrop._errors import InputError
from wardrop._frozen import Input
from wardrop._ids import Ids, as_unique_ids
from wardrop.reservation._checks import common_shape, require_all
from wardrop.reservation._fields import as_field, frame

if TYPE_CHECKING:
    import pandas as pd

TRAVEL_COST = 3.12
ELASTICITY = -0.3
PRICE = 2.58
OCCUPANCY = 0.8


class DemandCurve(Input):
    """Occupancy is `potential - sensitivity * (fee + disutility + travel_cost)`.

    Give each for all lots, for each lot, or with one row a period and one column a lot (or one for all).

    Args:
        travel_cost: What each customer bears whatever the price, such as the drive.
        period: The names or times of the rows. Periods last one slot each and follow in this order.
    """

    potential: Floats
    sensitivity: Floats
    travel_cost: Floats
    period: Ids | None

    _core: _core.reservation.DemandCurve

    def __init__(
        self,
        potential: ArrayLike,
        sensitivity: ArrayLike,
        *,
        travel_cost: ArrayLike = TRAVEL_COST,
        period: ArrayLike | None = None,
    ) -> None:
        fields = _broadcastable(potential=potential, sensitivity=sensitivity, travel_cost=travel_cost)
        shape = common_shape(**fields)
        if period is not None and len(shape) < 2:
            raise InputError(
                "there are periods, so the demand must have one row a period and one column a lot"
            )
        self._set(
            **fields,
            period=as_unique_ids("period", "period", period, shape[0]) if len(shape) == 2 else None,
            _core=_core.reservation.DemandCurve(*map(np.atleast_2d, fields.values())),
        )

    @classmethod
    def from_elasticity(
        cls,
        elasticity: ArrayLike = ELASTICITY,
        price: ArrayLike = PRICE,
        occupancy: ArrayLike = OCCUPANCY,
        *,
        travel_cost: ArrayLike = TRAVEL_COST,
        period: ArrayLike | None = None,
    ) -> Self:
        """The line through today's price and occupancy with this elasticity (eq. 40).

        The elasticity is to price plus travel cost. The defaults are the paper's benchmark for San Francisco.
        """
        given = _broadcastable(
            elasticity=elasticity, price=price, occupancy=occupancy, travel_cost=travel_cost
        )
        slope, fee, share, trip = given.values()
        require_all("lot", "elasticity", slope, (slope < 0) & (slope > -1e6), "below zero")
        require_all("lot", "price", fee, (fee >= 0) & (fee <= 1e9), "from 0 to 1e9")
        require_all("lot", "occupancy", share, (share > 0) & (share <= 1), "a share above 0 and at most 1")
        require_all("lot", "travel_cost", trip, (trip >= 0) & (trip <= 1e9), "from 0 to 1e9")
        require_all("lot", "price plus travel_cost", fee + trip, fee + trip > 1e-9, "above zero")
        return cls(share * (1 - slope), -slope * share / (fee + trip), travel_cost=trip, period=period)

    def interpolated(self, period: ArrayLike) -> Self:
        """The demand at other times, on straight lines between periods that are numbers."""
        if self.period is None or any(isinstance(label, str) for label in self.period.tolist()):
            raise InputError("only a demand whose periods are numbers can be interpolated")
        known, wanted = as_floats("period", "period", self.period), as_floats("period", "period", period)
        for time in wanted[~((wanted >= known.min()) & (wanted <= known.max()))][:1]:
            raise InputError(
                f"period {time:g} lies outside the known ones, {known.min():g} to {known.max():g}"
            )
        order = known.argsort()
        weights = np.column_stack(
            [np.interp(wanted, known[order], unit[order]) for unit in np.eye(len(known))]
        )
        fields = {name: getattr(self, name) for name in ("potential", "sensitivity", "travel_cost")}
        changing = {name: field for name, field in fields.items() if field.ndim == 2}
        rows = {
            name: weights @ np.broadcast_to(field, (len(known), field.shape[1]))
            for name, field in changing.items()
        }
        return self.replace(**rows, period=wanted)

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "potential": self.potential,
            "sensitivity": self.sensitivity,
            "travel_cost": self.travel_cost,
        }
        return frame(columns, None, self.period)


def _broadcastable(**given: ArrayLike) -> dict[str, Floats]:
    fields = {name: as_field(name, values) for name, values in given.items()}
    common_shape(**fields)
    return fields
