#pragma once

#include "wardrop/numerics/roots.hpp"
#include "wardrop/permits/city.hpp"

namespace wardrop::permits {

/// The minutes that a search of a public lot takes when it is searched this often, and their slope (eqs. 24
/// and 25). Its occupancy is E[min(Poisson(searches), spaces)] / spaces.
Tangent search_time(const Lots& lots, Index lot, double searches);

}  // namespace wardrop::permits
