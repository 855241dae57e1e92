#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <vector>

#include "wardrop/numerics/vector.hpp"

namespace wardrop::park_and_ride {

/// Logit choice among alternatives whose utilities change one at a time. Both a change and a draw take
/// logarithmic time. Utilities start at minus infinity, and one must be finite before a draw.
class LogitTree {
public:
    explicit LogitTree(Index count)
        : leaves_(std::bit_ceil(static_cast<std::size_t>(count))),
          utility_(count, -infinity),
          sums_(2 * leaves_) {}

    void set(Index alternative, double utility) {
        if (utility == utility_[alternative]) return;
        utility_[alternative] = utility;
        std::size_t node = leaves_ + alternative;
        double sum = sums_[node] = std::exp(utility - shift_);
        for (; node > 1; node /= 2) sums_[node / 2] = sum += sums_[node ^ 1];
    }

    /// The alternative at this point, in [0, 1), of the cumulative distribution.
    Index draw(double uniform) {
        if (!(sums_[1] > 1e-100 && sums_[1] < 1e100)) rescale();
        double rest = uniform * sums_[1];
        std::size_t node = 1;
        while (node < leaves_) {
            const double left = sums_[2 * node];
            // Rounding must not lead to an alternative without weight.
            const bool right =
                static_cast<bool>(static_cast<int>(rest >= left) & static_cast<int>(sums_[2 * node + 1] > 0));
            rest -= left * static_cast<double>(right);
            node = 2 * node + static_cast<std::size_t>(right);
        }
        return static_cast<Index>(node - leaves_);
    }

private:
    void rescale() {
        shift_ = *std::max_element(utility_.begin(), utility_.end());
        for (std::size_t leaf = 0; leaf < utility_.size(); ++leaf)
            sums_[leaves_ + leaf] = std::exp(utility_[leaf] - shift_);
        for (std::size_t node = leaves_ - 1; node > 0; --node)
            sums_[node] = sums_[2 * node] + sums_[2 * node + 1];
    }

    std::size_t leaves_;
    double shift_ = 0;
    std::vector<double> utility_;
    std::vector<double> sums_;
};

}  // namespace wardrop::park_and_ride
