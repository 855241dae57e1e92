"""One day's pricing and assignment with perfect information (section 4.5), as a mixed-integer programme."""

from __future__ import annotations

import itertools
import math
import threading
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from wardrop._arrays import Floats
from wardrop._extras import import_extra
from wardrop.reservation._design import Design

#: Waits are told apart at these shares of a slot. Each counts as the most favourable one in its range.
_WAITS = np.array([0, 0.025, 0.05, 0.08, 0.12, 0.17, 0.24, 0.35, 1])
_MOST_NODES = 200


@dataclass(frozen=True)
class Outcome:
    #: No prices and assignments give this day a higher penalised surplus.
    bound: float
    #: The failures beyond the target's share of reservations, in the best solution found.
    excess_failures: float


class Setting:
    """What all days share. Time is in slots."""

    def __init__(self, design: Design) -> None:
        lots, demand, customers = design.lots, design.demand, design.customers
        self.count, self.horizon, self.target = len(lots), design.horizon, design.target_failure_rate
        self.mean_stay = -1 / math.log(customers.late_probability) if customers.late_probability else 0.0
        self._choke_fee = np.broadcast_to(
            demand.potential / demand.sensitivity - demand.travel_cost, self.count
        )
        self._fall = np.broadcast_to((2 - design.consumer_weight) / demand.sensitivity, self.count)

        apart = np.abs(lots.position[:, None] - lots.position)
        if lots.wrap is not None:
            apart = np.minimum(apart % lots.wrap, -apart % lots.wrap)
        distance = np.linalg.norm(apart, axis=2) * (1 - 1e-9) - np.eye(self.count)
        #: For each lot: all lots from itself to the farthest, and the disutility of reaching each.
        self.nearest = distance.argsort(axis=1, kind="stable")
        radii = np.maximum(np.sort(distance, axis=1), 0)
        self.walking = np.array(
            [[customers._region.cost(lot, r) for r in row] for lot, row in enumerate(radii)]
        )
        #: Level 0 is no wait, and level m any wait up to _WAITS[m] that is longer than the level before.
        self.shortest_wait = np.append(0, _WAITS[:-1])
        hours = customers.slot_length * self.shortest_wait
        self.waiting = np.array(
            [[customers._time.cost(lot, wait) for wait in hours] for lot in range(self.count)]
        )

    def surplus(self, lot: int, disutility: Any, low: Any, high: Any) -> Floats:
        """A lot's greatest weighted surplus at this disutility, for occupancies from `low` to `high`."""
        margin, fall = self._choke_fee[lot] - disutility, self._fall[lot]
        occupancy = np.clip(margin / fall, low, high)
        return np.asarray(self.horizon * occupancy * (margin - fall * occupancy / 2))

    def unconstrained(self) -> float:
        """The surplus if failures did not matter."""
        return float(sum(self.surplus(lot, 0, 0, 1) for lot in range(self.count)))


class Day:
    """One draw of who would reserve at which occupancy, and how long each would stay."""

    def __init__(self, setting: Setting, random: np.random.Generator) -> None:
        self._setting = setting
        shape = setting.count, setting.horizon
        #: A slot is reserved if the lot's occupancy exceeds this.
        self.threshold = random.random(shape)
        self.stay = random.exponential(setting.mean_stay, shape)

    def solve(self, penalty: float, seconds: float, stop: threading.Event) -> Outcome:
        setting, programme = self._setting, _Programme()
        users: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
        reserved, parked = [], []
        slack = self._slack(penalty)
        for lot in range(setting.count):
            sold, reaches, waits = self._add_prices(programme, lot, slack, penalty)
            reserved += sold
            for slot, rank in enumerate(self.threshold[lot].argsort().argsort()):
                if rank < len(sold):
                    parked += self._add_customer(
                        programme, users, (lot, slot), sold[rank], reaches, waits, penalty
                    )
        for columns in {tuple(columns) for columns in users.values() if len(columns) > 1}:
            programme.at_most(columns, (), 1)
        ceiling = setting.unconstrained() + penalty * setting.target * self.stay.size
        bound, values = programme.maximise(seconds, stop)
        excess = (
            0.0 if values is None else (1 - setting.target) * values[reserved].sum() - values[parked].sum()
        )
        return Outcome(min(bound, ceiling), float(excess))

    def _slack(self, penalty: float) -> float:
        """The most surplus that an optimum can give up: all that the rigid system would pay in penalties."""
        failures = 0
        for stays in self.stay:
            # However many reserve, each failure lies within a stay that outlasts its slot.
            failures += int(np.minimum(np.floor(stays), np.arange(len(stays))[::-1]).sum())
        return penalty * (failures + self._setting.target * self.stay.size) + 1e-9

    def _add_prices(self, programme: _Programme, lot: int, slack: float, penalty: float) -> list[list[int]]:
        """A lot's choice of how many slots to sell, how many lots to reach and how long to keep waiting.

        Returns the columns that say, for each of the three, that it is at least 1, 2 and so on.
        """
        setting = self._setting
        edges = np.concatenate([[0], np.sort(self.threshold[lot]), [1]])[:, None, None]
        disutility = setting.walking[lot][:, None] + setting.waiting[lot]
        surplus = setting.surplus(lot, disutility, edges[:-1], edges[1:])
        options = np.argwhere(surplus >= surplus.max() - slack)
        choices = np.array([programme.column(surplus[tuple(option)]) for option in options])
        programme.equal(choices.tolist(), (), 1)
        ladders = []
        for axis, gain in enumerate((-penalty * (1 - setting.target), 0, 0)):
            ladder = [programme.column(gain, whole=True) for _ in range(options[:, axis].max())]
            for level, column in enumerate(ladder, start=1):
                programme.equal(
                    [*choices[options[:, axis] == level], *ladder[level : level + 1]], [column], 0
                )
            ladders.append(ladder)
        return ladders

    def _add_customer(
        self,
        programme: _Programme,
        users: defaultdict[tuple[int, int], list[int]],
        booking: tuple[int, int],
        reserved: int,
        reaches: list[int],
        waits: list[int],
        penalty: float,
    ) -> list[int]:
        """One column for each lot and wait that the customer could get. `users` gains where it is when."""
        setting, slot = self._setting, booking[1]
        moments = np.add.outer(np.arange(setting.horizon), _WAITS[:-1]).ravel()
        columns = np.empty((len(reaches) + 1, len(waits) + 1), dtype=int)
        for rank, level in itertools.product(*map(range, columns.shape)):
            columns[rank, level] = column = programme.column(penalty)
            # Wherever in its range the wait lies, the car is there from the latest start to the earliest end.
            start, end = slot + _WAITS[level], slot + setting.shortest_wait[level] + self.stay[booking]
            for moment in range(*np.searchsorted(moments, (start, end))):
                users[setting.nearest[booking[0], rank], moment].append(column)
        programme.at_most(columns.ravel(), [reserved], 0)
        for rank, column in enumerate(reaches, start=1):
            programme.at_most(columns[rank:].ravel(), [column], 0)
        for level, column in enumerate(waits, start=1):
            programme.at_most(columns[:, level:].ravel(), [column], 0)
        return list(columns.ravel())


class _Programme:
    """Columns from 0 to 1, and rows that add some and subtract others, for HiGHS."""

    def __init__(self) -> None:
        self._gains: list[float] = []
        self._whole: list[int] = []
        self._rows: list[tuple[Any, Any, float, float]] = []

    def column(self, gain: float, *, whole: bool = False) -> int:
        if whole:
            self._whole.append(len(self._gains))
        self._gains.append(gain)
        return len(self._gains) - 1

    def at_most(self, added: Any, subtracted: Any, limit: float) -> None:
        self._rows.append((added, subtracted, -math.inf, limit))

    def equal(self, added: Any, subtracted: Any, value: float) -> None:
        self._rows.append((added, subtracted, value, value))

    def maximise(self, seconds: float, stop: threading.Event) -> tuple[float, Floats | None]:
        """A bound on the maximum, and the best solution found."""
        highspy = import_extra("highspy", "milp")
        solver, count = highspy.Highs(), len(self._gains)
        options = {
            "output_flag": False,
            "mip_rel_gap": 1e-4,
            "mip_max_nodes": _MOST_NODES,
            "time_limit": seconds,
        }
        # The bound matters, not the solution: without restarts and strong branching it comes twice as fast.
        options |= {"mip_allow_restart": False, "mip_pscost_minreliable": 0}
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.addVars(count, np.zeros(count), np.ones(count))
        solver.changeColsCost(count, np.arange(count), -np.array(self._gains))
        solver.changeColsIntegrality(len(self._whole), self._whole, np.ones(len(self._whole), dtype=np.uint8))
        for added, subtracted, lowest, highest in self._rows:
            signs = [1.0] * len(added) + [-1.0] * len(subtracted)
            solver.addRow(lowest, highest, len(signs), [*added, *subtracted], signs)
        solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
        solver.run()
        info, solution = solver.getInfo(), solver.getSolution()
        values = np.array(solution.col_value) if solution.value_valid else None
        if not self._whole:
            return (math.inf if values is None else -info.objective_function_value), values
        return (-info.mip_dual_bound if info.valid else math.inf), values
