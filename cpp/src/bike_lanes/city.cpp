#include "wardrop/bike_lanes/city.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "wardrop/numerics/checks.hpp"

namespace wardrop::bike_lanes {
namespace {

constexpr double equilibrium_gap = 1e-11;
/// A BPR time is a multiple of the free-flow time, so a slope needs one above zero.
constexpr double least_free_flow_time = 1e-12;

void require_paths(const char* item, const assignment::Paths& paths, Index pair_count, Index link_count) {
    const Index count = paths.pair.size();
    require_size(item, "first", paths.first.size(), count + 1);
    if (paths.first[0] != 0 || paths.first[count] != paths.link.size() ||
        !std::is_sorted(paths.first.begin(), paths.first.end())) {
        throw InputError("the offsets of paths must rise from 0 to their number of links");
    }
    require_indices(item, "pair", paths.pair, pair_count);
    require_indices("path link", "link", paths.link, link_count);
}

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
      utilities_(utilities),
      distance_(Vector::Zero(demand.pair_count())) {
    const Index link_count = network.link_count();
    if (network.turn_count() > 0) throw InputError("the bike-lane model has no turn penalties or bans");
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
    require_paths("driving path", driving_, demand.pair_count(), link_count);
    require_paths("cycling path", cycling_, demand.pair_count(), link_count);
    require_size("pair", "cycling paths", cycling_.pair.size(), demand.pair_count());
    for (Index pair = 0; pair < demand.pair_count(); ++pair) {
        if (cycling_.pair[pair] != pair) throw InputError("cycling path", pair, "it is out of order");
        for (const Index link : links_of(cycling_, pair)) distance_[pair] += links().length[link];
    }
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
    return (streets_.lane_slope[link] - streets_.slope[link]) /
           std::max(links().free_flow_time[link], least_free_flow_time);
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

Outcome City::solve(MaskView built, const Outcome* near, Control control) const {
    const Index link_count = network_.link_count(), pair_count = demand_.pair_count();
    Outcome outcome;
    outcome.built = built;
    outcome.length = built.select(links().length, 0).sum();

    const Vector free_flow_time = links().free_flow_time.cwiseMax(least_free_flow_time);
    const Network roads(
        network_.node_count(),
        {.tail = links().tail,
         .head = links().head,
         .free_flow_time = free_flow_time,
         .capacity = Vector::Ones(link_count),
         .alpha = built.select(streets_.lane_slope, streets_.slope).cwiseQuotient(free_flow_time),
         .power = Vector::Ones(link_count),
         .background_flow = links().background_flow},
        {.zones = network_.zones(), .no_through = network_.no_through()});

    assignment::ModeChoice modes{Matrix::Zero(pair_count, 2),
                                 Vector::Constant(pair_count, utilities_.driving), -utilities_.driving_time};
    outcome.coverage = Vector::Zero(pair_count);
    for (Index pair = 0; pair < pair_count; ++pair) {
        for (const Index link : links_of(cycling_, pair)) {
            if (built[link] || streets_.has_lane[link]) outcome.coverage[pair] += share(pair, link);
        }
        modes.utility(pair, 0) = cycling_utility(pair, outcome.coverage[pair]);
    }

    control.time_limit = infinity;
    std::vector<assignment::UserClass> classes;
    classes.push_back({.demand = demand_, .modes = std::move(modes), .paths = driving_});
    assignment::Assignment solved = assignment::assign(roads, classes,
                                                       {.gap = equilibrium_gap,
                                                        .search = Search::dijkstra,
                                                        .warm_start = {near ? near->solution : nullptr},
                                                        .control = std::move(control)});
    outcome.flow = std::move(solved.flow);
    outcome.time = std::move(solved.time);
    outcome.mode_trips = std::move(solved.classes[0].mode_trips);
    outcome.ridership = outcome.mode_trips.col(1).sum();
    outcome.gap = std::max(solved.history.back().gap, solved.history.back().mode_residual);
    outcome.solution = std::move(solved.solution);

    outcome.path_time = Vector::Zero(driving_.pair.size());
    outcome.pair_time = Vector::Constant(pair_count, infinity);
    for (Index path = 0; path < driving_.pair.size(); ++path) {
        for (const Index link : links_of(driving_, path)) outcome.path_time[path] += outcome.time[link];
        double& quickest = outcome.pair_time[driving_.pair[path]];
        quickest = std::min(quickest, outcome.path_time[path]);
    }
    return outcome;
}

}  // namespace wardrop::bike_lanes
