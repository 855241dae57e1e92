#include "bike_lanes/estimation/coefficient_step.hpp"

#include <algorithm>
#include <cmath>

#include "bike_lanes/estimation/spectrum.hpp"

namespace wardrop::bike_lanes {
namespace {

/// In scaled units. The prior is taken to reach this far past each bound, so that it is finite on them.
constexpr double barrier_margin = 1e-11;
constexpr int most_barrier_steps = 100;
constexpr double settled_strain = 1e-8;

}  // namespace

double bounds_loss(const Problem& problem, const Vector& coefficients) {
    double loss = 0;
    for (Index at = 0; at < problem.lower.size(); ++at) {
        for (const double room : {coefficients[at] - problem.lower[at], problem.upper[at] - coefficients[at]})
            loss -= 2 * std::log(std::max(room, 0.0) + barrier_margin);
    }
    return loss;
}

CoefficientStep step_coefficients(const Problem& problem, const Vector& start, const Matrix& curvature,
                                  const Vector& gradient) {
    CoefficientStep step{start, curvature};
    Vector& point = step.coefficients;
    for (int iteration = 0; iteration < most_barrier_steps; ++iteration) {
        Vector slope = gradient + curvature * (point - start);
        Vector stiffness = Vector::Zero(point.size());
        for (Index at = 0; at < problem.lower.size(); ++at) {
            const double below = 1 / (std::max(point[at] - problem.lower[at], 0.0) + barrier_margin);
            const double above = 1 / (std::max(problem.upper[at] - point[at], 0.0) + barrier_margin);
            slope[at] += above - below;
            stiffness[at] = below * below + above * above;
        }
        step.curvature = curvature;
        step.curvature.diagonal() += stiffness;
        // A coefficient at its bound is stiffer than the others by more than an eigensolver resolves.
        const Vector unit = step.curvature.diagonal().cwiseSqrt().cwiseInverse();
        const Matrix whitening =
            unit.asDiagonal() *
            Spectrum(unit.asDiagonal() * step.curvature * unit.asDiagonal()).full_whitening();
        const Vector target = point - whitening * (whitening.transpose() * slope);
        const Vector change =
            problem.nearest(problem.allowed.nearest(target, whitening).value_or(point)) - point;
        // This damping keeps Newton's method inside a logarithmic barrier, and makes it descend.
        const double strain = std::sqrt(change.dot(stiffness.cwiseProduct(change)));
        point += change / (1 + strain);
        if (!(strain * strain > settled_strain)) break;
    }
    return step;
}

}  // namespace wardrop::bike_lanes
