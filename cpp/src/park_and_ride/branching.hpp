#pragma once

#include <vector>

#include "relaxation.hpp"

namespace wardrop::park_and_ride {

/// Cuts that together cover the domain and part the two corners of its relaxation at a slice, or none if the
/// corners are as good as equal. `error` is how far the bound is above the best plan.
std::vector<Cut> choose_cuts(const Problem& problem, const Domain& domain, const Slice& slice,
                             const Relaxed& relaxed, Index open_count, double error);

/// Of the lots that only one of the two corners opens, the one to branch on; or -1.
Index disputed_lot(const Slice& slice, const Relaxed& relaxed);

}  // namespace wardrop::park_and_ride
