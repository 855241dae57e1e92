#pragma once

#include <algorithm>
#include <cmath>

#include "assignment/solution.hpp"

namespace wardrop::assignment {

/// One pair's choice between driving and all other modes together, in car equivalents.
struct Logit {
    Logit(const Traffic& traffic, const ModeChoice& modes, Index row)
        : total(traffic.car_equivalents * traffic.demand.trips()[row]),
          driving_utility(modes.driving_utility[row]),
          other_utility(traffic.other_utility[row]),
          sensitivity(modes.cost_sensitivity) {}

    /// The log of the odds of driving at this cost.
    [[nodiscard]] double log_odds(double cost) const {
        return driving_utility - other_utility - sensitivity * cost;
    }
    [[nodiscard]] double drivers(double cost) const { return total / (1 + std::exp(-log_odds(cost))); }

    /// The utility and entropy terms of the objective, in units of cost (Zhang 2023, eq. 3.26).
    [[nodiscard]] double objective(double driving) const {
        const auto term = [](double trips, double utility) {
            return trips > 0 && utility > -infinity ? trips * (std::log(trips) - utility) : 0;
        };
        return (term(driving, driving_utility) + term(total - driving, other_utility)) / sensitivity;
    }

    /// That objective's first and second derivative. The first is minus the cost at which so many would
    /// drive. Beyond shares that a double can tell from none and all, it goes on with the last slope of zero.
    [[nodiscard]] Tangent derivative(double driving) const {
        const double share = std::clamp(driving / total, fewest, 1 - fewest);
        const double advantage = std::clamp(driving_utility - other_utility, -1e60, 1e60);
        return {(std::log(share / (1 - share)) - advantage) / sensitivity,
                1 / (sensitivity * total * share * (1 - share))};
    }

    static constexpr double fewest = 0x1p-53;

    double total;
    double driving_utility;
    double other_utility;
    double sensitivity;
};

}  // namespace wardrop::assignment
