#pragma once

#include <optional>
#include <vector>

#include "wardrop/bike_lanes/city.hpp"

namespace wardrop::bike_lanes {

/// Drivers on links whose slopes are `features * coefficients` (Zhang 2023, eqs. 3.3 and 3.4).
struct CongestionModel {
    /// Of its costs only free-flow times and background flows count; it may have no turns.
    Network network;
    /// Trips by car. With origin totals, only a guess at how each origin's drivers divide.
    Demand demand;
    /// At least one for each pair, in the pairs' order.
    assignment::Paths paths;
    /// A row for each link and a column for each coefficient. A row of zeros is never congested.
    Matrix features;
    /// Further rows whose slopes must be positive too, such as those of roads under new lanes.
    Matrix other_features = {};
};

struct Observations {
    /// For each count: its link, and the vehicles there with the background flow.
    IndexVector counted_link;
    Vector count;
    /// Optional: the drivers from each origin, and for each pair the position of its origin among those.
    Vector origin_total = {};
    IndexVector origin_of_pair = {};
    /// Optional, and held out of the fit: some pairs, their times, and the weight of each.
    IndexVector timed_pair = {};
    Vector time = {};
    Vector time_weight = {};
};

enum class Estimator {
    /// The exact estimator (eq. 3.15), by damped Gauss-Newton steps on the equilibrium's derivative.
    gauss_newton,
    /// Problem 3.18, by block coordinate descent (appendix B.1.2).
    wls_a,
};

struct EstimationOptions {
    Estimator method = Estimator::gauss_newton;
    /// Optional bounds for each coefficient. Gauss-Newton also takes them as a weak prior, which draws what
    /// the counts leave open towards their middle.
    Vector lower = {};
    Vector upper = {};
    /// The least standard deviation to assume for a count, and that of an origin's total.
    double count_error = 1;
    /// The λ of WLS-A. Observed times choose among several.
    std::vector<double> penalties = {2500};
    int starts = 6;
    std::uint64_t seed = 0;
    Control control = {};
};

/// Estimates with their standard errors, which are infinite where the data say nothing.
struct Estimate {
    Vector value;
    Vector standard_error;
    /// Those too uncertain to be of use.
    Mask unidentified;
    Index iterations = 0;
    bool converged = false;
};

struct CongestionEstimate : Estimate {
    /// For each pair.
    Vector trips;
    /// For each link, without the background flow.
    Vector flow;
    /// The relative gap of those flows. WLS-A's are only near an equilibrium.
    double gap = 0;
    /// The mean relative error of the observed times (eq. B.6c).
    std::optional<double> time_error = std::nullopt;
    /// The λ that WLS-A chose.
    std::optional<double> penalty = std::nullopt;
    /// False if time ran out.
    bool finished = true;
};

/// The coefficients under which the drivers' equilibrium comes closest to the counts, with every slope
/// positive: a local optimum, the best of all starts. One is unidentified if its error alone could change the
/// total delay by more than all of it. Throws InputError.
CongestionEstimate estimate_congestion(const CongestionModel& model, const Observations& observations,
                                       const EstimationOptions& options = {});

/// The values are those of Utilities, in its order.
struct UtilityEstimate : Estimate {
    double log_likelihood = 0;
};

/// The logit model most likely to give `mode_trips`, which has each pair's trips by car, by bike and by other
/// modes, at the times that those drivers cause (section 3.3.3). The city's own utilities play no part.
UtilityEstimate estimate_utilities(const City& city, MatrixView mode_trips, const Control& control = {});

}  // namespace wardrop::bike_lanes
