#pragma once

#include "wardrop/assignment/user_class.hpp"
#include "wardrop/network/network.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

struct RankedPaths : Paths {
    /// False if a time limit or a request cut the search short. Each entry then still has its cheapest
    /// routes, at least one.
    bool complete = true;
};

/// The `count` cheapest loopless routes of each entry of the class's demand, cheapest first, at no assigned
/// flow (Yen 1971). An entry gets fewer if there are no more, and none if it is intrazonal. A route passes a
/// node twice only where turn penalties or bans make the two passages differ.
RankedPaths shortest_paths(const Network& network, const UserClass& user_class, int count,
                           const Control& control = {});

}  // namespace wardrop::assignment
