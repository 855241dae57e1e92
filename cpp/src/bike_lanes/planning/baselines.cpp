#include <algorithm>

#include "bike_lanes/planning/layout.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::bike_lanes {
namespace {

/// The greedy heuristic's screen tightens by this share of the tolerance at a time.
constexpr double screening_step = 0.05;
constexpr double least_screening_step = 1e-4;

/// Takes `pairs` by falling `merit` until one does not fit.
Choice take_best(const Layout& layout, std::vector<std::int32_t> pairs, VectorView merit,
                 const Limits& limits) {
    std::ranges::sort(pairs, {}, [&](Index pair) { return std::pair(-merit[pair], pair); });
    Choice taken = layout.nothing(), next = taken;
    double length = 0;
    for (const Index pair : pairs) {
        length += layout.add(next, pair);
        if (!limits.affords(length)) break;
        layout.add(taken, pair);
    }
    return taken;
}

}  // namespace

Plan demand_baseline(const City& city, double budget, const Control& control) {
    const Limits limits{budget, infinity};
    validate(limits);
    const Layout layout(city);
    const Choice choice = take_best(layout, layout.candidates, city.today().mode_trips.col(1), limits);
    return {.outcome = city.evaluate(layout.lanes(choice), city.today(), control), .evaluations = 1};
}

Trials try_each_path(const City& city, const Control& control) {
    Monitor monitor(control);
    const Layout layout(city);
    const Vector zeros = Vector::Zero(city.trips().size());
    Trials trials{zeros, zeros, zeros};
    parallel_for(std::ssize(layout.candidates), monitor.threads(), monitor, [&](Index at, int) {
        const Index pair = layout.candidates[at];
        if (monitor.should_stop()) {
            trials.riders_per_length[pair] = std::numeric_limits<double>::quiet_NaN();
            return;
        }
        Choice choice = layout.nothing();
        layout.add(choice, pair);
        const Outcome alone = city.evaluate(layout.lanes(choice), city.today(), inner_control(monitor));
        trials.riders_per_length[pair] = (alone.ridership - city.today().ridership) / alone.length;
        trials.worst_delay[pair] = alone.worst_delay;
        trials.total_delay[pair] = alone.total_delay;
        monitor.report({.stage = "path tried", .step = at + 1, .total = std::ssize(layout.candidates)});
    });
    return trials;
}

Plan greedy_baseline(const City& city, const Limits& limits, const Trials& trials, const Control& control) {
    validate(limits);
    const Vector& delay = limits.on_total ? trials.total_delay : trials.worst_delay;
    require_size("pair", "trials", std::min(delay.size(), trials.riders_per_length.size()),
                 city.trips().size());
    Monitor monitor(control);
    const Layout layout(city);
    std::vector<std::int32_t> pairs = layout.candidates;
    Plan plan{city.today()};
    plan.finished =
        std::erase_if(pairs, [&](Index pair) { return std::isnan(trials.riders_per_length[pair]); }) == 0;

    const double step = std::max(screening_step * limits.tolerance, least_screening_step);
    for (Choice last; !pairs.empty();) {
        if (monitor.should_stop()) {
            plan.finished = false;
            break;
        }
        if (const Choice choice = take_best(layout, pairs, trials.riders_per_length, limits);
            choice != last) {
            const Outcome outcome = city.evaluate(layout.lanes(choice), city.today(), inner_control(monitor));
            ++plan.evaluations;
            if (limits.kept_by(outcome)) {
                plan.outcome = outcome;
                break;
            }
            last = choice;
        }
        const double slowest = delay[std::ranges::max(pairs, {}, [&](Index pair) { return delay[pair]; })];
        std::erase_if(pairs, [&](Index pair) { return delay[pair] >= slowest - step; });
    }
    return plan;
}

}  // namespace wardrop::bike_lanes
