#include "assignment/joint_step.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "assignment/rerouting.hpp"

namespace wardrop::assignment {
namespace {

// So much stiffer than its own curvature that a detour stays where it is.
constexpr double holding = 1e12;
// What the step costs, in visits of the balancer to a detour: for each detour, and for each multiplication.
constexpr double visits_per_detour = 15;
constexpr double visits_per_elimination = 0.03;
constexpr double visits_per_factorization = 0.005;

/// Amounts within the detours' flows that lower the objective's quadratic model, by projected Newton steps.
/// A detour that runs empty stays so.
Vector bounded_amounts(Rerouting& rerouting, Monitor& monitor) {
    const auto& basis = rerouting.basis();
    const Index size = std::ssize(basis);
    Vector difference(size);
    Vector lowest(size);
    Vector highest(size);
    for (Index at = 0; at < size; ++at) {
        difference[at] = basis[at].difference.value;
        highest[at] = basis[at].flow[0];
        lowest[at] = -basis[at].flow[1];
    }
    const Vector room = highest.cwiseMin(-lowest);
    const Vector damping = rerouting.damping(0.5 * difference.cwiseAbs().dot(room) / room.sum());
    const int most_steps = size < 100 ? 30 : 4;

    Vector amounts = Vector::Zero(size);
    Mask held = Mask::Zero(size);
    for (int step = 0; step < most_steps && !monitor.should_stop(); ++step) {
        rerouting.factorize(held.select(holding * rerouting.hessian().diagonal(), damping), monitor);
        const Vector direction = held.select(0, rerouting.amounts(held.select(0, difference)));
        const Vector space = (direction.array() > 0).select(highest - amounts, amounts - lowest);
        const double unhindered =
            (direction.array() != 0).select(space.array() / direction.array().abs(), infinity).minCoeff();

        Vector best;
        double best_gain = 0;
        for (double length = 1;; length = std::max(length / 3, unhindered)) {
            // The hair's breadth puts the first detour to run empty on its bound, not just beside it.
            Vector there = (amounts + (1 + 1e-12) * length * direction).cwiseMax(lowest).cwiseMin(highest);
            const double gain =
                (there - amounts).dot(difference - 0.5 * (rerouting.hessian() * (there - amounts)));
            if (best_gain > 0 && !(gain > best_gain)) break;
            if (gain > best_gain) std::tie(best, best_gain) = std::pair(std::move(there), gain);
            if (!(length > std::max(unhindered, 1e-20))) break;
        }
        if (best_gain == 0) break;
        difference -= rerouting.hessian() * (best - amounts);
        amounts = std::move(best);
        if (unhindered >= 1) break;
        held = amounts.array() == lowest.array() || amounts.array() == highest.array();
    }
    return amounts;
}

}  // namespace

double step_jointly(Solution& solution, Detours& detours, Monitor& monitor) {
    const Tangents tangents(solution.delays, solution.flow);
    std::vector<OpenDetour> open = open_detours(detours, tangents);
    const Rank rank = put_basis_first(open, detours, tangents.slope, monitor);
    const double work = visits_per_detour * detours.size() + visits_per_elimination * rank.operations;
    if (rank.count == 0) return work;
    // A few of the other detours come along. They have no curvature of their own, but where they differ from
    // the basis in fixed cost, the objective falls along them until a path runs empty.
    std::ranges::stable_sort(std::span(open).subspan(rank.count), std::greater{}, &OpenDetour::excess);
    open.resize(std::min(open.size(), rank.count + 20 + rank.count / 10));
    Rerouting rerouting(detours, std::move(open), tangents.slope);

    Detours::Transfers transfers;
    const Vector amounts = rerouting.move(detours, bounded_amounts(rerouting, monitor), &transfers);
    double initial_slope = 0;
    for (Index at = 0; at < amounts.size(); ++at)
        initial_slope -= amounts[at] * rerouting.basis()[at].difference.value;
    const Vector change = rerouting.moves() * amounts;
    const auto slope = [&](double length) {
        const Tangent rise = rise_along(solution.delays, solution.flow, tangents.time, change, length);
        return Tangent{initial_slope + rise.value, rise.slope};
    };
    // A full step that overshoots a little is better than an exact one, since it leaves emptied paths empty.
    const RootOptions rough{.relative_tolerance = 0.01, .value_tolerance = -0.3 * initial_slope};
    const double length = initial_slope < 0 ? line_search(slope, 1, 1, rough) : 0;
    Detours::take_back(transfers, 1 - length);
    solution.flow = (solution.flow + length * change).cwiseMax(0);
    return work + visits_per_factorization * rerouting.operations();
}

}  // namespace wardrop::assignment
