#pragma once

#include "bike_lanes/estimation/problem.hpp"

namespace wardrop::bike_lanes {

/// Twice the negative logarithm of the prior that bounds stand for: a Beta(2, 2) density between them. The
/// likeliest coefficients under it are close to their mean under a flat one, which is the best guess.
/// Zero without bounds.
double bounds_loss(const Problem& problem, const Vector& coefficients);

struct CoefficientStep {
    Vector coefficients;
    /// Half the second derivative of what they minimise.
    Matrix curvature;
};

/// The allowed coefficients start + d that minimise dᵀ curvature d + 2 gradientᵀd + the bounds' loss.
CoefficientStep step_coefficients(const Problem& problem, const Vector& start, const Matrix& curvature,
                                  const Vector& gradient);

}  // namespace wardrop::bike_lanes
