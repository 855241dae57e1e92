"""Plots of bike-lane plans and estimates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wardrop._errors import require_type
from wardrop.bike_lanes import CongestionEstimate, Frontier, Outcome
from wardrop.plot._figure import new_figure
from wardrop.plot._roads import draw_links, link_ends

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BASELINE_MARKERS = {"fixed-time": "s", "greedy": "x", "demand": "+"}


def bike_lanes_map(outcome: Outcome) -> Figure:
    """Today's lanes and the new ones, beside the change in each segment's driving time."""
    from matplotlib.collections import LineCollection

    require_type("outcome", outcome, Outcome)
    streets = outcome.city.streets
    road = streets.length > 0
    ends = link_ends(streets.network)
    figure = new_figure(11, 5.4)
    lanes, times = figure.subplots(1, 2)
    for shown, colour, width, label in (
        (road, "0.82", 0.5, None),
        (streets.has_lane, "tab:blue", 1.0, "today's lanes"),
        (outcome.built, "tab:orange", 2.2, f"new lanes, {outcome.length:,.1f} km"),
    ):
        lanes.add_collection(LineCollection(list(ends[shown]), colors=colour, linewidths=width, label=label))
    lanes.autoscale()
    lanes.set_aspect("equal")
    lanes.set_axis_off()
    lanes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=2, frameon=False)
    lanes.set_title(f"Riders: {outcome.ridership_today:,.0f} today, {outcome.ridership:,.0f} with the plan")

    change = 100 * outcome.time_change[road]
    largest = max(float(np.abs(change).max(initial=0)), 0.1)
    label = "change in driving time (%)"
    draw_links(times, ends[road], np.sqrt(np.abs(change)), change, "coolwarm", (-largest, largest), label)
    times.set_title(
        f"Driving: {outcome.worst_delay:+.1%} on the worst path, {outcome.total_delay:+.1%} in all"
    )
    return figure


def bike_lanes_frontier(frontier: Frontier) -> Figure:
    """Riders won by budget for each tolerance, and against the delay beside any baselines."""
    require_type("frontier", frontier, Frontier)
    figure = new_figure(11, 4.5)
    by_budget, by_delay = figure.subplots(1, 2, sharey=True)
    limit = frontier.plans[0].limit

    def won(plans: list[Outcome]) -> list[float]:
        return [plan.ridership - plan.ridership_today for plan in plans]

    def delay(plans: list[Outcome]) -> list[float]:
        return [100 * getattr(plan, f"{limit}_delay") for plan in plans]

    for tolerance in sorted({plan.tolerance for plan in frontier.plans}):
        own = [plan for plan in frontier.plans if plan.tolerance == tolerance]
        budgets = [plan.budget if plan.budget < np.inf else plan.length for plan in own]
        by_budget.plot(budgets, won([*own]), "o-", label=f"{100 * tolerance:g} %")
        by_delay.plot(delay([*own]), won([*own]), "o")
    for method in frontier.plans[0].baselines:
        others: list[Outcome] = [plan.baselines[method] for plan in frontier.plans]
        by_delay.plot(
            delay(others), won(others), _BASELINE_MARKERS[method], c="0.35", mfc="none", label=method
        )
    by_budget.set(xlabel="budget (km)", ylabel="riders won")
    by_budget.legend(title="tolerance", frameon=False)
    by_delay.set(xlabel=f"{limit} delay (%)")
    if frontier.plans[0].baselines:
        by_delay.legend(title="baselines", frameon=False)
    return figure


def bike_lanes_fit(estimate: CongestionEstimate) -> Figure:
    """The fitted flows against the counts."""
    require_type("estimate", estimate, CongestionEstimate)
    figure = new_figure(5.5, 5)
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color="0.7", linewidth=0.8)
    axes.plot(estimate.counts.flow, estimate.fitted, ".", markersize=4)
    axes.set(
        xlabel="counted vehicles", ylabel="fitted vehicles", title=f"Flow error {estimate.flow_error:.2g}"
    )
    return figure
