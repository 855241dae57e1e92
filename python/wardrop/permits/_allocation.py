"""Who should be given the permits."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from wardrop import _core
from wardrop._arrays import Floats, as_choice, as_integer, as_seed
from wardrop._control import ProgressCallback
from wardrop._errors import ConvergenceWarning, InfeasibleError, InputError, warn
from wardrop._frozen import Result
from wardrop._stopwatch import Stopwatch
from wardrop.permits._city import City
from wardrop.permits._equilibrium import Solver, controls
from wardrop.permits._inputs import frame
from wardrop.permits._kriging import Kriging, surrogate_search
from wardrop.permits._result import Equilibrium
from wardrop.permits._trials import Trial, Trials, try_all

if TYPE_CHECKING:
    import pandas as pd

Objective = _core.permits.Objective

#: The weights of the Gini and of welfare.
OBJECTIVES = {"gini": (1, 0), "welfare": (0, 1)}
METHODS = ("direct", "kriging")


@dataclass(frozen=True, eq=False, repr=False)
class Allocation(Result):
    """The best allocation that a search found."""

    objective: str
    method: str
    #: The permits of each group.
    allocation: Floats
    gini: float | None
    welfare: float
    price: float
    evaluations: int
    #: False only if every allocation was tried.
    heuristic: bool
    converged: bool
    seed: int = field(repr=False)
    equilibrium: Equilibrium = field(repr=False)
    #: The allocations that were tried, in order.
    trials: Trials = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        groups = self.equilibrium.city.groups
        names = ("origin", "destination", "car", "internal", "people")
        columns = {name: getattr(groups, name) for name in names}
        return frame("group", groups.group_id, columns | {"permits": self.allocation.astype(np.int64)})


@dataclass(frozen=True)
class Found:
    trials: list[Trial]
    evaluations: int
    exhaustive: bool
    finished: bool

    @property
    def heuristic(self) -> bool:
        return not (self.exhaustive and all(trial.solved for trial in self.trials))


class Searcher:
    """Runs any number of searches on one city, within one time limit."""

    def __init__(
        self,
        city: City,
        method: str,
        evaluations: int | None,
        seed: int,
        threads: int | None,
        time_limit: float | None,
        progress: ProgressCallback | None,
    ) -> None:
        self.solver = Solver(city, controls(threads, time_limit, progress))
        self._silent = Solver(city, controls(threads, time_limit, None))
        self._watch = Stopwatch(time_limit, progress)
        self._method = as_choice("method", method, METHODS)
        self.seed = as_seed(seed)
        self._most = np.floor(city.groups.people) * city.groups.internal
        usual = np.clip(30 * np.count_nonzero(self._most), 600, 6000)
        self._evaluations = as_integer("evaluations", usual if evaluations is None else evaluations, 1, 10**6)

    def total(self, total: int | None) -> int:
        if total is None and not self.solver.city.groups.permits.any():
            raise InputError("the groups hold no permits, so say how many to issue, with total")
        count = as_integer("total", self.solver.city.groups.permits.sum() if total is None else total)
        if count > self._most.sum():
            people = f"{self._most.sum():,.0f} internal people"
            raise InputError(f"total is {count:,}; it must be at most one permit for each of the {people}")
        return count

    def run(self, total: int, objective: Objective) -> Found:
        city, before = self.solver.city, self.solver.cost_before()
        if self._method == "kriging" and 0 < total < self._most.sum():
            return self._krige(total, objective)
        start = city.groups.permits if city.groups.permits.sum() == total else np.zeros(0)
        options = _core.permits.SearchOptions(objective, self._evaluations, self.seed, start)
        with city.groups._naming():
            search = _core.permits.search(city._native, before, total, options, self.solver.control())
        return Found(search.trials, search.evaluations, search.exhaustive, search.finished)

    def require_feasible(self, trials: list[Trial]) -> None:
        """If the spaces were too few in every trial, say why."""
        if self._watch.seconds_left() > 0 and not any(trial.solved for trial in trials):
            self.solver.tradable(trials[-1].permits)

    def _krige(self, total: int, objective: Objective) -> Found:
        eligible, trials = self._most > 0, list[Trial]()

        def score(batch: Floats) -> Floats | None:
            allocations = np.zeros((len(batch), len(eligible)))
            allocations[:, eligible] = batch
            trials.extend(try_all(self._silent, allocations))
            self._watch.report("allocation", len(trials), self._evaluations)
            scores = [objective.score(trial) for trial in trials[-len(batch) :]]
            return None if self._watch.seconds_left() == 0 else np.array(scores)

        most = self._most[eligible]
        surrogate_search(score, most, total, self._evaluations, self.seed, Kriging(len(most)))
        return Found(trials, len(trials), False, self._watch.seconds_left() > 0)


def allocate(
    city: City,
    total: int | None = None,
    *,
    objective: str = "gini",
    method: str = "direct",
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: ProgressCallback | None = None,
) -> Allocation:
    """Whole permits for the internal groups, `total` in all: by default as many as they hold.

    Args:
        objective: "gini" for the lowest Gini of internal people's benefits, or "welfare" for the highest.
        method: "direct", or "kriging" for the paper's, which needs the `kriging` extra.
        evaluations: The most equilibria to solve; by default 30 for each internal group, from 600 to 6,000.
    """
    goal = Objective(*OBJECTIVES[as_choice("objective", objective, OBJECTIVES)])
    searcher = Searcher(city, method, evaluations, seed, threads, time_limit, progress)
    found = searcher.run(searcher.total(total), goal)
    best = min(found.trials, key=goal.score)
    # The time limit is on the search: what it found still gets its equilibrium, or the cause of having none.
    result = Solver(city, controls(threads, None, None)).tradable(np.array(best.permits))
    converged = found.finished and result.converged
    if not converged:
        solved = sum(trial.solved for trial in found.trials)
        warn(f"the search stopped short, with {solved:,} allocations solved", ConvergenceWarning)
    elif objective == "gini" and result.gini is None:
        raise InfeasibleError(
            f"no allocation that was tried of {result.permits:,} permits leaves internal people better off "
            "on average, so their benefits have no Gini; issue another number, or allocate for welfare"
        )
    assert result.welfare is not None
    return Allocation(
        objective=objective,
        method=method,
        allocation=result.allocation,
        gini=result.gini,
        welfare=result.welfare,
        price=result.price,
        evaluations=found.evaluations,
        heuristic=found.heuristic,
        converged=converged,
        seed=searcher.seed,
        equilibrium=result,
        trials=Trials._of(city, found.trials, converged),
    )
