#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "dominance.hpp"

namespace wardrop::park_and_ride {

struct Range {
    double from;
    double to;
};

/// One side of a branching. A cut on a lot's position also opens it.
struct Cut {
    enum class Kind : std::int32_t { close, lot_at_most, lot_at_least, free_lot, sum_at_most, sum_at_least };

    Kind kind;
    /// A lot, or for a sum its group.
    std::int32_t index;
    double value = 0;

    [[nodiscard]] bool opens_lot() const {
        return kind == Kind::lot_at_most || kind == Kind::lot_at_least || kind == Kind::free_lot;
    }
};

/// The positions that a node of the search allows.
///
/// Where many lots are alike, fixing one just makes the relaxation turn to the next. So a cut also binds the
/// lots that it dominates, and a node can limit the sum of the positions in a group of lots whose flows have
/// a similar leeway.
struct Domain {
    struct Lot {
        /// The positions if it is open.
        Range range{0, 1};
        bool may_close = false;

        [[nodiscard]] bool may_open() const { return range.from <= range.to; }
    };

    std::vector<Lot> lots;
    /// For each group. Its lots' ranges are then 0, 1, or all between.
    std::vector<Range> sums;
    /// If not -1, the only lot that may be between its ends. An optimum has at most one (Theorem 1).
    Index free_lot = -1;

    void reset(const Problem& problem, bool may_close) {
        lots.assign(problem.count(), {.may_close = may_close});
        sums.assign(problem.group_count(), {-infinity, infinity});
        free_lot = -1;
    }

    /// Cuts can come in any order.
    void apply(const Dominance& dominance, const Cut& cut) {
        const Index index = cut.index;
        if (cut.opens_lot()) open(dominance, index);
        switch (cut.kind) {
            case Cut::Kind::close:
                return close(dominance, index);
            case Cut::Kind::lot_at_most:
                lots[index].range.to = std::min(lots[index].range.to, cut.value);
                return lower_followers(dominance, index);
            case Cut::Kind::lot_at_least:
                lots[index].range.from = std::max(lots[index].range.from, cut.value);
                if (cut.value > 0) raise_leaders(dominance, index);
                return;
            case Cut::Kind::free_lot:
                free_lot = index;
                lower_followers(dominance, index);
                return raise_leaders(dominance, index);
            case Cut::Kind::sum_at_most:
                sums[index].to = std::min(sums[index].to, cut.value);
                return;
            case Cut::Kind::sum_at_least:
                sums[index].from = std::max(sums[index].from, cut.value);
        }
    }

private:
    void open(const Dominance& dominance, Index lot) {
        if (!lots[lot].may_close) return;
        for (Index other = 0; other < std::ssize(lots); ++other) {
            if (other == lot || dominance.opens_before(other, lot)) lots[other].may_close = false;
        }
    }
    void close(const Dominance& dominance, Index lot) {
        for (Index other = 0; other < std::ssize(lots); ++other) {
            if (other == lot || dominance.opens_before(lot, other)) lots[other].range.to = closed;
        }
    }
    /// For an open lot that is not high.
    void lower_followers(const Dominance& dominance, Index lot) {
        for (Index other = 0; other < std::ssize(lots); ++other) {
            if (lots[other].range.to > 0 && dominance.fills_before(lot, other)) lots[other].range.to = 0;
        }
    }
    /// For an open lot that is not low.
    void raise_leaders(const Dominance& dominance, Index lot) {
        for (Index other = 0; other < std::ssize(lots); ++other) {
            if (lots[other].range.from < 1 && dominance.fills_before(other, lot)) lots[other].range.from = 1;
        }
    }
};

}  // namespace wardrop::park_and_ride
