#include "branching.hpp"

#include <algorithm>
#include <cmath>

namespace wardrop::park_and_ride {
namespace {

using Kind = Cut::Kind;

constexpr double narrowest_range = 1e-9;

/// What the relaxation gains at each lot by mixing the corners' welfare instead of their flows.
/// It is zero only where the corners agree.
Vector overestimates(const Problem& problem, const Slice& slice, const Relaxed& relaxed) {
    const double weight = relaxed.weight_of_excess;
    Vector gain = Vector::Zero(relaxed.excess.position.size());
    for (Index lot = 0; lot < gain.size(); ++lot) {
        const double apart = std::abs(relaxed.excess.position[lot] - relaxed.shortfall.position[lot]);
        if (apart < narrowest_range || !problem.movable(lot)) continue;
        const double one = slice.flow(lot, relaxed.excess.position[lot]);
        const double other = slice.flow(lot, relaxed.shortfall.position[lot]);
        const double mixed = std::lerp(flow_log_flow(other), flow_log_flow(one), weight);
        // A lot with no leeway gains nothing itself, but can offset another in their group's sum.
        gain[lot] = std::max(mixed - flow_log_flow(std::lerp(other, one, weight)), rule::smallest);
    }
    return gain;
}

Cut cut(Kind kind, Index index, double value = 0) {
    return {kind, static_cast<std::int32_t>(index), value};
}

}  // namespace

Index disputed_lot(const Slice& slice, const Relaxed& relaxed) {
    // A lot with leeway is swapped for any of many without it, so fixing one of those would change nothing.
    std::vector<Index> widest;
    for (Index lot = 0; lot < relaxed.excess.position.size(); ++lot) {
        if ((relaxed.excess.position[lot] == closed) == (relaxed.shortfall.position[lot] == closed)) continue;
        if (!widest.empty() && slice.width(lot) > slice.width(widest[0])) widest.clear();
        if (widest.empty() || slice.width(lot) == slice.width(widest[0])) widest.push_back(lot);
    }
    // Taking the middle one halves a run of identical lots.
    return widest.empty() ? -1 : widest[widest.size() / 2];
}

std::vector<Cut> choose_cuts(const Problem& problem, const Domain& domain, const Slice& slice,
                             const Relaxed& relaxed, Index open_count, double error) {
    if (const Index lot = disputed_lot(slice, relaxed); lot >= 0)
        return {cut(Kind::close, lot), cut(Kind::lot_at_least, lot, 0)};
    Vector gain = overestimates(problem, slice, relaxed);
    Index lot = 0;
    if (gain.maxCoeff(&lot) <= 0) return {};

    // A count of open lots and the sums of groups do not combine, so with the former a lot's range is halved.
    if (open_count < problem.count()) {
        const double middle = (domain.lots[lot].range.from + domain.lots[lot].range.to) / 2;
        std::vector<Cut> cuts{cut(Kind::lot_at_most, lot, middle), cut(Kind::lot_at_least, lot, middle)};
        if (domain.lots[lot].may_close) cuts.push_back(cut(Kind::close, lot));
        return cuts;
    }

    const auto group = static_cast<std::int32_t>(problem.group(lot));
    double excess = 0;
    double shortfall = 0;
    for (Index member = 0; member < problem.count(); ++member) {
        if (problem.group(member) != group) continue;
        excess += relaxed.excess.position[member];
        shortfall += relaxed.shortfall.position[member];
    }
    const double apart = std::abs(excess - shortfall);
    const double width = slice.width(lot);
    // Narrowing the sum pays while the curvature of q log q over it explains a fair part of the error.
    const bool sum_matters = apart * apart * width * width / slice.high[lot].flow > error / 4;
    if (domain.free_lot >= 0) gain[domain.free_lot] = 0;
    if (apart >= narrowest_range && (sum_matters || gain.maxCoeff() <= 0)) {
        // A whole sum costs nothing, so it is the halves between that lower the bound most.
        const double mixed = std::floor(std::lerp(shortfall, excess, relaxed.weight_of_excess)) + 0.5;
        const bool inside = std::abs(mixed - (excess + shortfall) / 2) < apart / 2 - 0.25;
        const double split = inside ? mixed : (excess + shortfall) / 2;
        return {{Kind::sum_at_most, group, split}, {Kind::sum_at_least, group, split}};
    }

    if (gain.maxCoeff(&lot) <= 0) return {};
    std::vector<Cut> cuts{cut(Kind::lot_at_most, lot, 0), cut(Kind::lot_at_least, lot, 1)};
    if (domain.free_lot < 0) cuts.push_back(cut(Kind::free_lot, lot));
    return cuts;
}

}  // namespace wardrop::park_and_ride
