#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "problem.hpp"

namespace wardrop::park_and_ride {

struct Range {
    double from;
    double to;
};

/// One side of a branching.
struct Cut {
    enum class Kind : std::int32_t { lot_at_most, lot_at_least, sum_at_most, sum_at_least, free_lot };

    Kind kind;
    /// A lot, or for a sum its group.
    std::int32_t index;
    double value = 0;
};

/// The positions that a node of the search allows.
///
/// Where many lots are alike, fixing one just makes the relaxation turn to the next. So lots whose flows have
/// a similar leeway form a group, and a node can also limit the sum of a group's positions.
struct Domain {
    /// A lot may be closed if `from` is `closed`, and must be if `to` is.
    std::vector<Range> lots;
    /// For each group. Its lots' ranges are then 0, 1, or all between.
    std::vector<Range> sums;
    /// If not -1, the only lot that may be between its ends. An optimum has at most one (Theorem 1).
    Index free_lot = -1;

    void reset(const Problem& problem, bool may_close) {
        lots.assign(problem.count(), {may_close ? closed : 0, 1});
        sums.assign(problem.group_count(), {-infinity, infinity});
        free_lot = -1;
    }

    /// Cuts can come in any order.
    void apply(const Problem& problem, const Cut& cut) {
        switch (cut.kind) {
            case Cut::Kind::lot_at_most:
                return cap(problem, cut.index, cut.value);
            case Cut::Kind::lot_at_least:
                return lift(problem, cut.index, cut.value);
            case Cut::Kind::sum_at_most:
                sums[cut.index].to = std::min(sums[cut.index].to, cut.value);
                return;
            case Cut::Kind::sum_at_least:
                sums[cut.index].from = std::max(sums[cut.index].from, cut.value);
                return;
            case Cut::Kind::free_lot:
                free_lot = cut.index;
                lift(problem, problem.twin_before(free_lot), 1);
                cap(problem, problem.twin_after(free_lot), 0);
        }
    }

private:
    // Identical lots are interchangeable, so only plans that keep them in falling order are searched.
    void cap(const Problem& problem, Index lot, double position) {
        for (; lot >= 0 && lots[lot].to > position; lot = problem.twin_after(lot)) lots[lot].to = position;
    }
    void lift(const Problem& problem, Index lot, double position) {
        for (; lot >= 0 && lots[lot].from < position; lot = problem.twin_before(lot))
            lots[lot].from = position;
    }
};

}  // namespace wardrop::park_and_ride
