#include "wardrop/bike_lanes/city.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bike_lanes/linear_roads.hpp"
#include "wardrop/numerics/checks.hpp"

namespace wardrop::bike_lanes {
namespace {

double relative_change(double now, double before) {
    return before > 0 ? (now - before) / before : 0;
}

}  // namespace

City::City(const Network& network, const Demand& demand, assignment::Paths driving, assignment::Paths cycling,
           Streets streets, const Utilities& utilities, const Control& control)
    : network_(network),
      demand_(demand),
      driving_(std::move(driving)),
      cycling_(std::move(cycling)),
      streets_(std::move(streets)),
      utilities_(utilities) {
    const Index link_count = network.link_count();
    require_size("link", "slope", streets_.slope.size(), link_count);
    require_size("link", "lane_slope", streets_.lane_slope.size(), link_count);
    require_size("link", "has_lane", streets_.has_lane.size(), link_count);
    require_size("link", "eligible", streets_.eligible.size(), link_count);
    require_each("link", "slope", streets_.slope, rule::non_negative);
    require_each("link", "lane_slope", streets_.lane_slope, rule::non_negative);
    for (const double value : {utilities.driving, utilities.cycling, utilities.distance})
        require("a utility", value, rule::finite);
    require("coverage", utilities.coverage, {-100, 100, "between -100 and 100"});
    require("driving_time", utilities.driving_time, {-rule::largest, -rule::smallest, "below zero"});
    require_paths("driving path", driving_, demand, network);
    require_paths("cycling path", cycling_, demand, network);
    require_size("pair", "cycling paths", cycling_.pair.size(), demand.pair_count());
    distance_ = sum_along(cycling_, links().length);
    today_ = solve(Mask::Constant(link_count, false), nullptr, control);
}

double City::cycling_utility(Index pair, double coverage) const {
    return utilities_.cycling + utilities_.coverage * coverage + utilities_.distance * distance_[pair];
}

double City::log_odds(Index pair, double coverage, double driving_time) const {
    const double driving = utilities_.driving + utilities_.driving_time * driving_time;
    return cycling_utility(pair, coverage) - std::max(driving, 0.0) -
           std::log1p(std::exp(-std::abs(driving)));
}

double City::alpha_change(Index link) const {
    return (streets_.lane_slope[link] - streets_.slope[link]) * alpha_per_slope(links(), link);
}

Outcome City::evaluate(MaskView built, const Outcome& near, const Control& control) const {
    require_size("link", "built", built.size(), network_.link_count());
    for (Index link = 0; link < built.size(); ++link) {
        if (built[link] && !can_build(link)) throw InputError("link", link, "it cannot get a new lane");
    }
    if (!built.any()) return today_;
    Outcome outcome = solve(built, &near, control);
    outcome.worst_delay = -infinity;
    for (Index path = 0; path < outcome.path_time.size(); ++path) {
        outcome.worst_delay =
            std::max(outcome.worst_delay, relative_change(outcome.path_time[path], today_.path_time[path]));
    }
    outcome.total_delay = relative_change(outcome.flow.dot(outcome.time), today_.flow.dot(today_.time));
    return outcome;
}

Vector City::driving_times(VectorView drivers, const Control& control) const {
    const assignment::Assignment solved = linear_equilibrium(
        network_, streets_.slope,
        {.demand = Demand(demand_.origin(), demand_.destination(), drivers), .paths = driving_},
        today_.solution, control);
    return least_by_pair(driving_, sum_along(driving_, solved.time), drivers.size());
}

Outcome City::solve(MaskView built, const Outcome* near, const Control& control) const {
    const Index pair_count = demand_.pair_count();
    Outcome outcome;
    outcome.built = built;
    outcome.length = built.select(links().length, 0).sum();

    assignment::ModeChoice modes{Matrix::Zero(pair_count, 2),
                                 Vector::Constant(pair_count, utilities_.driving), -utilities_.driving_time};
    outcome.coverage = Vector::Zero(pair_count);
    for (Index pair = 0; pair < pair_count; ++pair) {
        for (const Index link : links_of(cycling_, pair)) {
            if (built[link] || streets_.has_lane[link]) outcome.coverage[pair] += share(pair, link);
        }
        modes.utility(pair, 0) = cycling_utility(pair, outcome.coverage[pair]);
    }

    assignment::Assignment solved =
        linear_equilibrium(network_, Vector(built.select(streets_.lane_slope, streets_.slope)),
                           {.demand = demand_, .modes = std::move(modes), .paths = driving_},
                           near ? near->solution : nullptr, control);
    outcome.flow = std::move(solved.flow);
    outcome.time = std::move(solved.time);
    outcome.mode_trips = std::move(solved.classes[0].mode_trips);
    outcome.ridership = outcome.mode_trips.col(1).sum();
    outcome.gap = std::max(solved.history.back().gap, solved.history.back().mode_residual);
    outcome.solution = std::move(solved.solution);

    outcome.path_time = sum_along(driving_, outcome.time);
    outcome.pair_time = least_by_pair(driving_, outcome.path_time, pair_count);
    return outcome;
}

}  // namespace wardrop::bike_lanes
