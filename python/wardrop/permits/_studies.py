"""Many searches at once: equity against welfare, and both against the number of permits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from wardrop._arrays import as_floats, as_integer
from wardrop._control import ProgressCallback
from wardrop._errors import ConvergenceWarning, DataWarning, InfeasibleError, InputError, listing, warn
from wardrop._frozen import Result
from wardrop.permits._allocation import OBJECTIVES, Objective, Searcher
from wardrop.permits._city import City
from wardrop.permits._trials import Trial, Trials, feasible, try_all

if TYPE_CHECKING:
    import pandas as pd

_WEIGHTS = (0.25, 0.5, 0.75)
_SWEEP_POINTS = 11


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Trials):
    """Allocations that no other one tried beats on both counts, from the fairest to the highest welfare."""

    #: False only if every allocation was tried.
    heuristic: bool
    seed: int


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """For each number of permits, the best allocation found for each objective."""

    lowest_gini: Trials
    highest_welfare: Trials
    #: False only if every allocation of every number was tried.
    heuristic: bool
    seed: int

    @property
    def converged(self) -> bool:
        return self.lowest_gini.converged

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        parts = {"gini": self.lowest_gini, "welfare": self.highest_welfare}
        frames = [trials.to_frame().assign(objective=objective) for objective, trials in parts.items()]
        return pd.concat(frames).set_index(["permits", "objective"]).sort_index()


def frontier(
    city: City,
    total: int | None = None,
    *,
    points: int = 12,
    method: str = "direct",
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Frontier:
    """At most `points` allocations that trade equity for welfare. It takes five searches as in `allocate`."""
    points = as_integer("points", points, lowest=2, highest=1000)
    searcher = Searcher(city, method, evaluations, seed, threads, time_limit, progress)
    total = searcher.total(total)
    searches = [searcher.run(total, Objective(*weights)) for weights in OBJECTIVES.values()]
    searcher.require_feasible(searches[0].trials)
    best = _undominated(trial for found in searches for trial in found.trials)
    if len(best) > 1:
        gini, welfare = np.ptp([(trial.gini or 0, trial.welfare) for trial in best], axis=0)
        searches += [
            searcher.run(total, Objective(share / gini, (1 - share) / welfare)) for share in _WEIGHTS
        ]
        best = _undominated(trial for found in searches for trial in found.trials)
        # Weighted searches only reach the frontier's corners; blends of neighbours fill in between.
        best = _undominated([*best, *_blends(searcher, _thinned(best, points), total, points)])
    converged = _finished(all(found.finished for found in searches))
    if converged and not best:
        raise InfeasibleError(
            f"no allocation that was tried of {total:,} permits leaves internal people better off on "
            "average, so their benefits have no Gini; issue another number"
        )
    return Frontier._of(
        city, _thinned(best, points), converged, heuristic=searches[0].heuristic, seed=searcher.seed
    )


def _undominated(trials: Iterable[Trial]) -> list[Trial]:
    kept: list[Trial] = []
    ranked = sorted((trial for trial in trials if trial.gini is not None), key=lambda t: (t.gini, -t.welfare))
    for trial in ranked:
        if not kept or trial.welfare > kept[-1].welfare + 1e-8 * abs(trial.welfare):
            kept.append(trial)
    return kept


def _thinned(trials: list[Trial], count: int) -> list[Trial]:
    """Both ends, and others at even distances along the frontier."""
    if len(trials) <= count:
        return trials
    figures = np.array([(trial.gini or 0, trial.welfare) for trial in trials])
    along = ((figures - figures[0]) / np.ptp(figures, axis=0)).sum(axis=1)
    nearest = np.abs(along - np.linspace(0, 2, count)[:, None]).argmin(axis=1)
    return [trials[at] for at in np.unique(nearest)]


def _blends(searcher: Searcher, trials: list[Trial], total: int, count: int) -> list[Trial]:
    if len(trials) < 2:
        return []
    steps = min(count, 10) + 1
    rows = np.concatenate([np.linspace(one.permits, other.permits, steps) for one, other in pairwise(trials)])
    used = rows.max(axis=0) > 0
    rows[:, used] = feasible(rows[:, used], rows.max(axis=0)[used].round(), total)
    return try_all(searcher.solver, rows)


def sweep(
    city: City,
    totals: Iterable[int] | None = None,
    *,
    method: str = "direct",
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Sweep:
    """The fairest and the best allocation of each of `totals`, as in the paper's Figures 5 and 6.

    By default, eleven totals from one permit for each internal car owner to one for each reserved space.
    """
    searcher = Searcher(city, method, evaluations, seed, threads, time_limit, progress)
    if isinstance(totals, Iterable) and not isinstance(totals, str | bytes | np.ndarray):
        totals = list(totals)
    wanted = _usual_totals(city) if totals is None else as_floats("entry", "totals", totals).tolist()
    if not wanted:
        raise InputError("totals is empty; it must have at least one number of permits")
    goals = [Objective(*weights) for weights in OBJECTIVES.values()]
    best: list[list[Trial]] = []
    finished, heuristic = True, False
    for total in sorted({searcher.total(total) for total in wanted}):
        searches = [searcher.run(total, goal) for goal in goals]
        finished &= all(found.finished for found in searches)
        heuristic |= searches[0].heuristic
        tried = [trial for found in searches for trial in found.trials]
        best.append([min(tried, key=goal.score) for goal in goals])
    searcher.require_feasible([pair[0] for pair in best])
    converged = _finished(finished)
    if converged and (failed := [int(pair[0].permits.sum()) for pair in best if not pair[0].solved]):
        warn(
            f"there is no equilibrium with {listing(failed)} permits; `allocate` gives the cause", DataWarning
        )
    fairest, richest = (Trials._of(city, trials, converged) for trials in zip(*best, strict=True))
    return Sweep(fairest, richest, heuristic, searcher.seed)


def _usual_totals(city: City) -> list[int]:
    groups, lots = city.groups, city.lots
    highest = min(np.floor(groups.people[groups.internal]).sum(), lots.spaces[lots.reserved].sum())
    owners = groups.people[groups.internal & groups.car].sum()
    return [
        round(total)
        for total in np.linspace(owners if 0 < owners < highest else highest / 2, highest, _SWEEP_POINTS)
    ]


def _finished(finished: bool) -> bool:
    if not finished:
        warn("some of the searches stopped short", ConvergenceWarning)
    return finished
