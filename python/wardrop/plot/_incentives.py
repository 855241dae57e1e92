"""Where each incentive mechanism wins."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wardrop import incentives
from wardrop._arrays import as_number
from wardrop._errors import InputError
from wardrop.incentives._comparison import Goal, aim_of
from wardrop.incentives._suburbs import Commuters, as_suburb
from wardrop.plot._figure import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 500
_COLOURS = {
    "indirect": "#6baed6",
    "indirect, though the enterprise prefers direct": "#c6dbef",
    "hybrid, at no public cost": "#a1d99b",
    "hybrid, at a public cost": "#41ab5d",
    "direct": "#fdae6b",
    "out of reach": "#eeeeee",
}


def incentives_regions(
    suburb: Commuters,
    target: float | None = None,
    *,
    goal: Goal = "cost",
    budget: float | None = None,
    hybrid: bool = True,
) -> Figure:
    """The mechanism to adopt, over the last mile (or the valuation) and the target (or the budget).

    The suburb is one scenario, which gives the other parameters. With a target or budget, a dot marks it.
    """
    if math.prod(as_suburb(suburb).shape) != 1:
        raise InputError(f"the plot is of one scenario, but the suburb has shape {suburb.shape}")
    across = "last_mile" if isinstance(suburb, incentives.Suburb) else "valuation"
    upward, given = aim_of(goal, target, budget)
    mark = None if given is None else as_number(upward, given)
    if mark is not None and not 0 <= mark <= 1e9:
        raise InputError(f"{upward} is {mark:g}; it must be from 0 to 1e9")

    low, high = (limit.item() for limit in suburb._both_modes())
    centres = (np.arange(_POINTS) + 0.5) / _POINTS
    scan = suburb.replace(
        **{name: value.item() for name, value in suburb._arguments().items()}
        | {across: low + (high - low) * centres}
    )
    if goal == "adoption":
        # The direct mechanism wins from the budget that buys the enterprise's own adoption.
        matched = incentives.direct(scan, incentives.indirect_for_adoption(scan).adoption_gain)
        top = 1.3 * max(matched.public_cost.max(), mark or 0) or 0.1
    else:
        top = 1.3 * max(float(np.median(scan.highest_target)), mark or 0)
    levels = top * centres[:, None]
    options: dict[str, ArrayLike] = {upward: levels}
    region = _regions(incentives.compare(scan, goal=goal, hybrid=hybrid, **options))

    figure = new_figure(7.5, 5.6)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    axes = figure.add_subplot()
    colours = ListedColormap(list(_COLOURS.values()))
    axes.imshow(
        region,
        colours,
        vmin=0,
        vmax=len(_COLOURS) - 1,
        origin="lower",
        extent=(low, high, 0, top),
        aspect="auto",
        interpolation="nearest",
    )
    if mark is not None:
        axes.plot(getattr(suburb, across).item(), mark, "o", color="k", clip_on=False)
    axes.set_xlabel(
        "last mile, in lengths of the transit trip" if across == "last_mile" else "valuation of travel"
    )
    axes.set_ylabel("budget" if goal == "adoption" else "target: relative rise in riders")
    aims = {
        "cost": "the least public cost",
        "welfare": "the most commuter welfare",
        "adoption": "the most riders",
    }
    axes.set_title(f"The mechanism to adopt for {aims[goal]}", fontsize="medium")
    shown = [
        Patch(color=colour, label=name)
        for at, (name, colour) in enumerate(_COLOURS.items())
        if (region == at).any()
    ]
    figure.legend(handles=shown, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _regions(result: incentives.Comparison) -> NDArray[np.int_]:
    """Positions in _COLOURS."""
    indirect, hybrid = result.adopt == "indirect", result.adopt == "hybrid"
    contested = result.indirect.enterprise_profit < result.direct.enterprise_profit
    costly = np.asarray(result.hybrid is not None and result.hybrid.public_cost > 0)
    cases = [indirect & ~contested, indirect, hybrid & ~costly, hybrid, result.adopt == "direct"]
    return np.select(cases, range(len(cases)), len(cases))
