#pragma once

#include <vector>

#include "assignment/detours.hpp"
#include "assignment/evidence.hpp"
#include "assignment/pricing.hpp"

namespace wardrop::assignment {

/// The relative error in the cost of a path.
inline constexpr double path_rounding = 4e-16;

/// Measures a bundle's excess cost, drops its empty paths, adds each shortest path that beats its pair's
/// others by more than this share of its cost, and lists the swaps. Given paths are neither dropped nor added
/// to.
Shortfall survey(const Priced& priced, const Solution& solution, double worth_adding,
                 std::vector<Swap>& swaps);

}  // namespace wardrop::assignment
