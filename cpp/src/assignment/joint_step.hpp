#pragma once

#include "assignment/detours.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// One Newton step on all open detours at once, which never raises the objective.
///
/// Steps on single detours crawl where two of them share a steep link and differ on gentle ones; this one
/// crosses such a valley in one go. It starts from the solution's total flow, and updates it like the
/// balancer. Returns its work, as a number of steps on single detours.
double step_jointly(Solution& solution, Detours& detours, Monitor& monitor);

}  // namespace wardrop::assignment
