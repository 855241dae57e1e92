#pragma once

#include <cstdint>

#include "problem.hpp"

namespace wardrop::park_and_ride {

/// The paper's Algorithm 2: the best pattern of low and high lots at each step of a grid in s, with the grid
/// then refined around the best step. The problem must be feasible. Throws InputError at once if there are
/// too many patterns.
Solution enumerate(const Problem& problem, std::int64_t steps, Monitor& monitor);

}  // namespace wardrop::park_and_ride
