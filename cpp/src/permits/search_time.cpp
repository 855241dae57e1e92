#include "permits/search_time.hpp"

#include <unsupported/Eigen/SpecialFunctions>

namespace wardrop::permits {

Tangent search_time(const Lots& lots, Index lot, double searches) {
    const double spaces = lots.spaces[lot];
    const double base = lots.search_time[lot];
    const double growth = base * lots.search_growth[lot];
    if (spaces == 0) return {base + growth, 0};
    if (spaces == infinity || searches < 1e-100) return {base, 0};

    const double room_left = Eigen::numext::igammac(spaces, searches);
    const double overflowing = Eigen::numext::igamma(spaces + 1, searches);
    const double occupancy = searches / spaces * room_left + overflowing;
    const double rise = growth * std::pow(occupancy, lots.search_power[lot]);
    return {base + rise, lots.search_power[lot] * rise / occupancy * room_left / spaces};
}

}  // namespace wardrop::permits
