#pragma once

#include <vector>

#include "bike_lanes/estimation/jacobian.hpp"

namespace wardrop::bike_lanes {

/// Least squares on the counts, by the method of Levenberg and Marquardt. With origin totals, the trips are
/// unknowns too. The loss is twice the negative log posterior, at the likeliest variance of the counts.
class GaussNewton {
public:
    GaussNewton(const Problem& problem, double count_error, Monitor& monitor);

    /// One start: from the best multiple of `direction`, and the best trips so far.
    Fit run(const Vector& direction);
    /// One start, from these coefficients and trips.
    Fit run(const Fit& start);
    /// The inverse covariance of any estimator's coefficients.
    [[nodiscard]] Matrix information(const Fit& fit) const;

private:
    struct Point : Fit {
        Vector deviates;
        Vector residual;
        double variance = 0;
    };

    [[nodiscard]] Point solve(Point point, const Fit& near) const;
    [[nodiscard]] Point at(Vector coefficients, Vector deviates, const Fit& near) const;
    Point scan(const Vector& direction);
    Fit descend(Point point);
    [[nodiscard]] Point step(const Point& point, const Jacobian& jacobian, double damping) const;

    const Problem& problem_;
    Monitor& monitor_;
    TripPrior prior_;
    double least_variance_;
    /// A step that changes the loss by less ends a start.
    double settled_;
    Point best_;
    /// The sums of the coefficients that starts have begun or ended at.
    std::vector<double> levels_;
};

}  // namespace wardrop::bike_lanes
