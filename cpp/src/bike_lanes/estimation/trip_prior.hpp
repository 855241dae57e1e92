#pragma once

#include "bike_lanes/estimation/problem.hpp"

namespace wardrop::bike_lanes {

/// Unknown trips as a function of standard normal deviates. A pair's share of its origin is the guessed one,
/// corrected on a log scale by a term of its own, by its destination's pull and by a decay with time. Without
/// the shared terms, a guess that is wrong in the same way for many pairs would pass for noise. Each origin's
/// total has a deviate too.
class TripPrior {
public:
    /// `total_error` is the standard deviation of a total.
    TripPrior(const Problem& problem, double total_error);

    /// Of the deviates; zero if the trips are known.
    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] Vector trips(const Vector& deviates) const;
    /// Deviates that give about these trips, as far as the prior finds them plausible.
    [[nodiscard]] Vector deviates_for(const Vector& trips) const;

    /// The derivative at one point.
    class Tangent {
    public:
        Tangent(const TripPrior& prior, Vector trips);

        /// From a change of the deviates to that of the trips, and the transpose.
        [[nodiscard]] Vector forward(const Vector& change) const;
        [[nodiscard]] Vector backward(const Vector& weight) const;

    private:
        const TripPrior& prior_;
        Vector trips_;
        Vector share_;
    };

private:
    [[nodiscard]] Vector log_corrections(const Vector& deviates) const;

    const Problem& problem_;
    Index size_ = 0;
    /// The deviates are those of the pairs, of the zones, of the decay, and of the totals.
    Index first_pull_ = 0;
    Index first_decay_ = 0;
    /// For each pair, its standardised free-flow time.
    Vector score_;
    /// For each origin.
    Vector relative_error_;
};

}  // namespace wardrop::bike_lanes
