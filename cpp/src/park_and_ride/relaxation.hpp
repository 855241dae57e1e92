#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "corners.hpp"

namespace wardrop::park_and_ride {

/// One end of the interval of s, and a position for each lot.
struct Corner {
    int end;
    Vector position;
};

struct Relaxed {
    double bound;
    /// The relaxed optimum mixes a corner with too much flow and a corner with too little.
    Corner excess;
    Corner shortfall;
    double weight_of_excess;
};

/// An upper bound on welfare over an interval of s and a domain of positions.
///
/// As functions of w = e^s, each lot's least and greatest flow are enclosed by straight lines. Welfare is
/// convex in w and the flows, and stays so when their sum, which must be one, is priced by a multiplier. So
/// for any price, the best corner bounds it. The best price gives the bound.
class Relaxation {
public:
    explicit Relaxation(const Problem& problem) : problem_(problem) {}

    /// Empty if no flows can balance. `first` and `last` may be the same slice.
    std::optional<Relaxed> solve(const Slice& first, const Slice& last, const Domain& domain,
                                 Index open_count);

private:
    /// The lots at one end of the interval.
    struct End {
        double log_outside = 0;
        std::vector<std::pair<Index, Choice>> alone;
        Vacancies vacancies;
        std::vector<Quota> quotas;

        /// False if the domain is empty.
        template <class Visit>
        bool pick(double price, const Visit& visit);
    };
    /// The value of a corner as a function of the price, and the price at which it was the best.
    struct Line {
        double intercept, slope, price;
        int end;

        [[nodiscard]] double at(double any_price) const { return intercept + any_price * slope; }
    };

    bool enclose(const Slice& first, const Slice& last, const Domain& domain, Index open_count);
    Line best_line(double price);
    Corner corner(const Line& line);

    const Problem& problem_;
    std::array<End, 2> ends_;
    int end_count_ = 0;
};

}  // namespace wardrop::park_and_ride
