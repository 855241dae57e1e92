#pragma once

#include "assignment/detours.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// A Newton step on the number of drivers of all pairs, which foresees how routes will respond and never
/// raises the objective. The detours must have been scattered, and are out of date afterwards.
void step_modes(Solution& solution, Detours& detours, const std::vector<std::vector<Swap>>& swaps,
                Monitor& monitor);

}  // namespace wardrop::assignment
