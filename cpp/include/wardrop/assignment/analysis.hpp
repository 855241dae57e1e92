#pragma once

#include <vector>

#include "wardrop/assignment/assign.hpp"

namespace wardrop::assignment {

// These have no partial result, so only an exception from a callback ends them early.

struct PathFlows {
    Paths paths;
    /// What each path costs its class, without marginal tolls.
    Vector cost;
};

/// A class's paths that carry flow, or all those that it was given, in the order of its demand.
PathFlows path_flows(const Solution& solution, int user_class, const Control& control = {});

/// Totals along the cheapest route from each zone (row) to each zone (column): zero on the diagonal and
/// infinite where there is no route. Time includes turn penalties.
struct Skims {
    Matrix cost;
    Matrix time;
    Matrix distance;
    Matrix toll;
};

/// Searches the whole network, even for a class with given paths. At a system optimum the routes are those of
/// least marginal cost.
Skims skims(const Solution& solution, int user_class, IndexView zones, const Control& control = {});

/// One class's traffic over some chosen links, in vehicles.
struct Selection {
    /// On each link of the network.
    Vector flow;
    /// For each entry of the demand.
    Vector trips;
};

/// For each class, the traffic that uses any of `links`, or all of them if `require_all`.
/// It rests on path flows, which are one of many that give the same link flows.
std::vector<Selection> select_link(const Solution& solution, IndexView links, bool require_all = false,
                                   const Control& control = {});

}  // namespace wardrop::assignment
