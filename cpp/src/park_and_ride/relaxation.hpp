#pragma once

#include <array>
#include <optional>
#include <vector>

#include "problem.hpp"

namespace wardrop::park_and_ride {

/// The positions that a lot may take. It may be closed if `from` is `closed`, and must be if `to` is.
struct Range {
    double from;
    double to;
};

/// A choice of one end of the interval of s, and for each lot of closing or of one end of its range.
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

/// An upper bound on welfare over an interval of s and a range of positions for each lot.
///
/// As functions of w = e^s, each lot's least and greatest flow are enclosed by straight lines. Welfare is
/// convex in w and the flows, and stays so when their sum, which must be one, is priced by a multiplier. So
/// for any price, the best corner bounds it, and each lot picks its own corner. The best price gives the
/// bound. The lines are off by the square of the interval's length, and so is the bound.
class Relaxation {
public:
    explicit Relaxation(const Problem& problem);

    /// Empty if no flows can balance. `first` and `last` may be the same slice.
    std::optional<Relaxed> solve(const Slice& first, const Slice& last, const std::vector<Range>& ranges,
                                 Index open_count);

private:
    /// A lot's least and greatest flow at one end, and their terms in the welfare.
    struct Choice {
        double low, high, low_value, high_value;

        [[nodiscard]] bool prefers_high(double price) const {
            return high_value - low_value > price * (high - low);
        }
    };
    /// The value of a corner as a function of the price, and the price at which it was the best.
    struct Line {
        double intercept, slope, price;
        int end;

        [[nodiscard]] double at(double any_price) const { return intercept + any_price * slope; }
    };

    void enclose(const Slice& first, const Slice& last, const std::vector<Range>& ranges);
    template <class Visit>
    void for_each_open(int end, double price, const Visit& visit);
    Line best_line(int end, double price);
    Corner corner(const Line& line, const std::vector<Range>& ranges);

    const Problem& problem_;
    std::array<double, 2> log_outside_{};
    std::array<std::vector<Choice>, 2> choices_;
    std::vector<Index> required_;
    std::vector<Index> optional_;
    /// How many of the optional lots must open.
    Index vacancies_ = 0;
    std::vector<std::pair<double, Index>> ranking_;
};

}  // namespace wardrop::park_and_ride
