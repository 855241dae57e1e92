#include "assignment/evidence.hpp"

#include <algorithm>
#include <cmath>

#include "assignment/logit.hpp"
#include "wardrop/numerics/sum.hpp"

namespace wardrop::assignment {
namespace {

// Rounds that improve neither the gap nor the objective before a solve is given up.
constexpr int patience_of_newton = 30;
constexpr int patience_of_frank_wolfe = 1000;

}  // namespace

void Shortfall::complete(const Bundle& bundle, const Traffic& traffic) {
    weighted_cost = least_cost + excess_cost;
    least_cost /= traffic.car_equivalents;
    excess_cost /= traffic.car_equivalents;
    if (!traffic.modes) return;
    for (const Pair& pair : bundle.pairs) {
        if (pair.least_cost == infinity) continue;
        const Logit logit(traffic, *traffic.modes, pair.row);
        trips += logit.total / traffic.car_equivalents;
        wrong_mode += std::abs(pair.trips - logit.drivers(pair.least_cost)) / traffic.car_equivalents;
        mode_objective += logit.objective(pair.trips);
    }
}

Shortfall sum_of(const std::vector<Shortfall>& parts) {
    Shortfall sum;
    for (const Shortfall& part : parts) {
        sum.least_cost += part.least_cost;
        sum.excess_cost += part.excess_cost;
        sum.weighted_cost += part.weighted_cost;
        sum.trips += part.trips;
        sum.wrong_mode += part.wrong_mode;
        sum.mode_objective += part.mode_objective;
    }
    return sum;
}

std::optional<Status> Evidence::record(const Solution& solution, VectorView time,
                                       const Shortfall& shortfall) {
    // In this form Beckmann's function needs flows only on the links whose time varies.
    AccurateSum surplus;
    for (Index element = 0; element < time.size(); ++element) {
        surplus += solution.delays[element].surplus(solution.flow[element], time[element]);
    }
    const double objective = shortfall.weighted_cost - surplus.value() + shortfall.mode_objective;
    const double error = std::max(shortfall.gap(), shortfall.mode_residual());
    const auto step = std::ssize(history_);
    history_.push_back({monitor_.seconds(), shortfall.gap(), shortfall.mode_residual(), objective});
    monitor_.report({.stage = "iteration", .step = step, .gap = error});

    const bool progress =
        error < 0.99 * least_error_ || objective + 1e-14 * std::abs(objective) < least_objective_;
    rounds_without_progress_ = progress ? 0 : rounds_without_progress_ + 1;
    if (progress) {
        least_error_ = std::min(least_error_, error);
        least_objective_ = std::min(least_objective_, objective);
    }

    if (error <= options_.gap) return Status::converged;
    if (monitor_.should_stop()) return Status::stopped;
    if (step >= options_.max_iterations) return Status::iteration_limit;
    const int patience = options_.method == Method::newton ? patience_of_newton : patience_of_frank_wolfe;
    if (rounds_without_progress_ >= patience) return Status::stalled;
    return std::nullopt;
}

}  // namespace wardrop::assignment
