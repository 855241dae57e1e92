#pragma once

#include "assignment/pricing.hpp"

namespace wardrop::assignment {

/// Gives a class these paths, with their flows if `with_flow`. Throws InputError for one that is no legal
/// route.
void take_paths(Solution& solution, int user_class, const Paths& paths, bool with_flow, Monitor& monitor);

/// Takes over the path flows of an earlier solution, scaled to the present trips.
void take_warm_start(Solution& solution, const WarmStart& start, Monitor& monitor);

/// Puts the trips of each pair that has no flow yet on its cheapest path. Pairs without a route keep no
/// paths; if they have trips, that is an InputError unless `skip_unreachable`.
void load_remaining(Solution& solution, Pricing& pricing, bool skip_unreachable, int threads);

}  // namespace wardrop::assignment
