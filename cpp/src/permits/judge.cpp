#include "permits/judge.hpp"

#include <algorithm>

#include "wardrop/numerics/checks.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::permits {
namespace {

/// A total benefit below this share of the total cost is rounding, and has no Gini.
constexpr double negligible = 1e-9;

/// A large city takes its threads within each solve, where the caller's thread hears of a stop in time.
int solves_side_by_side(const City& city, int threads) {
    return city.roads().link_count() * city.group_count() < 200'000 ? threads : 1;
}

}  // namespace

Judge::Judge(const City& city, VectorView cost_before, Monitor& monitor)
    : city_(city),
      cost_before_(cost_before),
      monitor_(monitor),
      markets_(solves_side_by_side(city, monitor.threads())) {
    require_size("group", "cost_before", cost_before.size(), city.group_count());
    require_each("group", "cost_before", cost_before, rule::finite);
}

std::vector<Judge::Verdict> Judge::judge(const std::vector<Vector>& allocations,
                                         const std::optional<State>& warm_start,
                                         std::optional<double> quota) {
    std::vector<Verdict> verdicts(allocations.size());
    const EquilibriumOptions options{.warm_start = warm_start};
    const int workers = static_cast<int>(markets_.size());
    parallel_for(std::ssize(allocations), workers, monitor_, [&](Index at, int worker) {
        const Vector& permits = allocations[at];
        verdicts[at].trial.permits = permits;
        if (monitor_.should_stop()) return;
        if (!markets_[worker])
            markets_[worker] = std::make_unique<Market>(city_, monitor_, monitor_.threads() / workers, false);
        try {
            Equilibrium outcome =
                markets_[worker]->solve({Sharing::tradable, permits, quota.value_or(permits.sum())}, options);
            if (!outcome.converged) return;
            verdicts[at] = {appraise(city_, cost_before_, permits, outcome.cost), std::move(outcome.state)};
            verdicts[at].trial.price = verdicts[at].state.price;
        } catch (const InfeasibleError&) {
            verdicts[at].trial.solved = false;
        }
    });
    return verdicts;
}

Trial appraise(const City& city, VectorView cost_before, VectorView permits, VectorView cost) {
    const Groups& groups = city.groups();
    require_size("group", "cost_before", cost_before.size(), city.group_count());
    require_size("group", "permits", permits.size(), city.group_count());
    require_size("party", "cost", cost.size(), 2 * city.group_count());
    Trial trial{permits, true};
    Vector internal(cost.size());
    Vector benefit(cost.size());
    for (Index party = 0; party < cost.size(); ++party) {
        const Index group = party / 2;
        const double people = party % 2 == 0 ? permits[group] : groups.people[group] - permits[group];
        internal[party] = groups.internal[group] ? people : 0;
        benefit[party] = cost_before[group] - cost[party];
        trial.welfare += people * benefit[party];
    }
    trial.internal_welfare = internal.dot(benefit);
    if (trial.internal_welfare > negligible * internal.dot(cost.cwiseAbs()))
        trial.gini = gini(internal, benefit);
    return trial;
}

double Objective::score(const Trial& trial) const {
    if (!trial.solved) return infinity;
    // Without a Gini, a smaller loss is the way toward one.
    const double inequality = trial.gini ? std::min(*trial.gini, 1 / negligible)
                                         : (2 + std::abs(trial.internal_welfare)) / negligible;
    return gini_weight * inequality - welfare_weight * trial.welfare;
}

std::vector<Trial> evaluate(const City& city, VectorView cost_before, MatrixView allocations,
                            const Control& control) {
    constexpr Index batch_size = 64;
    for (Index row = 0; row < allocations.rows(); ++row)
        validate_permits(city.groups(), allocations.row(row));
    Monitor monitor(control);
    Judge judge(city, cost_before, monitor);
    std::vector<Trial> trials;
    std::optional<State> warm_start;
    while (std::ssize(trials) < allocations.rows()) {
        const Index end =
            std::min(std::ssize(trials) + (trials.empty() ? 1 : batch_size), allocations.rows());
        std::vector<Vector> batch;
        for (Index row = std::ssize(trials); row < end; ++row) batch.emplace_back(allocations.row(row));
        for (auto& [trial, state] : judge.judge(batch, warm_start)) {
            if (trials.empty() && trial.solved) warm_start = std::move(state);
            trials.push_back(std::move(trial));
        }
        monitor.report({.stage = "allocation", .step = std::ssize(trials), .total = allocations.rows()});
    }
    return trials;
}

}  // namespace wardrop::permits
