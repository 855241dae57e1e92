#pragma once

#include "wardrop/assignment/user_class.hpp"
#include "wardrop/network/network.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// The `count` cheapest loopless routes of each entry of the class's demand, cheapest first, at no assigned
/// flow (Yen 1971). An entry gets fewer if there are no more, and none if it is intrazonal. A route passes a
/// node twice only where turn penalties or bans make the two passages differ. A time limit does not cut it
/// short.
Paths shortest_paths(const Network& network, const UserClass& user_class, int count,
                     const Control& control = {});

}  // namespace wardrop::assignment
