#pragma once

#include "assignment/evidence.hpp"
#include "assignment/pricing.hpp"

namespace wardrop::assignment {

/// What a solver works with. It starts from feasible path flows, and leaves the solution loaded and each
/// pair's least cost up to date.
struct Solve {
    Solution& solution;
    const Options& options;
    Monitor& monitor;
    Pricing& pricing;
    Evidence& evidence;
};

Status solve_by_newton(const Solve& solve);
Status solve_by_frank_wolfe(const Solve& solve);

}  // namespace wardrop::assignment
