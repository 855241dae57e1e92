#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace wardrop {

/// A function's value and derivative at one point. With no slope given, the search bisects.
struct Tangent {
    double value;
    double slope = 0;
};

struct RootOptions {
    /// The search ends once a step is no longer than absolute + relative * |x|.
    double absolute_tolerance = 0;
    double relative_tolerance = 2 * std::numeric_limits<double>::epsilon();
    /// It also ends once |value| is at most this.
    double value_tolerance = 0;
    int max_iterations = 200;
};

struct Root {
    double x;
    int iterations;
    bool converged;
};

/// Where `function` (double to Tangent) crosses zero from below in the finite range [low, high], by Newton
/// steps from `guess`. A step that leaves the bracket or fails to shrink is replaced by bisection, so any
/// single crossing is found. Without a crossing, the result tends to the nearer end.
template <class Function>
Root find_root(Function&& function, double low, double high, double guess, const RootOptions& options = {}) {
    double x = std::clamp(guess, low, high);
    double last_step = std::numeric_limits<double>::infinity();
    double step_before_last = last_step;
    for (int iteration = 1; iteration <= options.max_iterations; ++iteration) {
        const Tangent tangent = function(x);
        if (std::abs(tangent.value) <= options.value_tolerance) return {x, iteration, true};
        (tangent.value < 0 ? low : high) = x;

        const double tolerance = options.absolute_tolerance + options.relative_tolerance * std::abs(x);
        double next = x - tangent.value / tangent.slope;
        const bool trusted = std::isfinite(tangent.slope) && next >= low && next <= high &&
                             std::abs(next - x) <= std::max(tolerance, 0.5 * step_before_last);
        if (!trusted) next = 0.5 * low + 0.5 * high;

        step_before_last = last_step;
        last_step = std::abs(next - x);
        x = next;
        if (last_step <= tolerance) return {x, iteration, true};
    }
    return {x, options.max_iterations, false};
}

/// The step in [0, longest] that minimises a convex function, given its derivative along the direction
/// (double to Tangent).
template <class Derivative>
double line_search(Derivative&& derivative, double longest, double guess, const RootOptions& options = {}) {
    if (derivative(longest).value <= 0) return longest;
    return find_root(derivative, 0, longest, guess, options).x;
}

}  // namespace wardrop
