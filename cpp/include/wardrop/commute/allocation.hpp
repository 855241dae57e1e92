#pragma once

#include <cstdint>

#include "wardrop/commute/equilibrium.hpp"

namespace wardrop::commute {

struct AllocationOptions {
    /// The search ends once (total cost - bound) / total cost is at most this.
    double gap = 1e-9;
    std::int64_t max_nodes = 200'000;
};

struct Allocation {
    Equilibrium equilibrium;
    /// No allocation costs less.
    double bound = 0;
    std::int64_t nodes = 0;
    /// True when a transit cost is curved. The search then runs on an interpolation and proves nothing,
    /// so the bound is the first-best cost.
    bool heuristic = false;
    bool converged = true;
};

/// The reservations whose equilibrium has the least total cost (eqs. 15 to 18). The problem has local optima;
/// branch and bound over the ending time and the reservations finds the global one.
Allocation allocate(const Corridors& corridors, double spaces, const AllocationOptions& options = {},
                    const Control& control = {});

}  // namespace wardrop::commute
