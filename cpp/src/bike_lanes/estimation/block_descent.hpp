#pragma once

#include <functional>
#include <vector>

#include "bike_lanes/estimation/problem.hpp"

namespace wardrop::bike_lanes {

/// WLS-A: alternates the quadratic programme B.4 in the path flows with the linear one B.5 in the
/// coefficients.
class BlockDescent {
public:
    BlockDescent(const Problem& problem, Monitor& monitor);

    [[nodiscard]] Fit run(Vector coefficients, double penalty, Index most_iterations) const;

private:
    /// From path flows to a value, and to its gradient if one is asked for.
    using Smooth = std::function<double(const Vector& path_flow, Vector* gradient)>;

    [[nodiscard]] double loss(const Vector& coefficients, const Vector& path_flow, double penalty) const;
    /// For each path, the time of its pair's quickest.
    [[nodiscard]] Vector least_times(const Vector& path_time) const;
    [[nodiscard]] Vector trips_of(const Vector& path_flow) const;

    [[nodiscard]] Vector flow_block(const Vector& coefficients, const Vector& start, double penalty) const;
    [[nodiscard]] Vector minimise(const Smooth& function, const Vector& start, int steps) const;
    [[nodiscard]] Vector projected(Vector path_flow) const;
    [[nodiscard]] Vector coefficient_block(const Vector& start, const Vector& path_flow) const;

    const Problem& problem_;
    Monitor& monitor_;
    /// The flows of each group of paths, a pair's or an origin's, have a fixed sum.
    std::vector<std::vector<std::int32_t>> groups_;
    Vector sums_;
    /// The paper's start, the best fit without the penalty, which is the same for any coefficients.
    Vector fitted_;
};

}  // namespace wardrop::bike_lanes
