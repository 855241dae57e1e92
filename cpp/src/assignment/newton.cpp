#include <algorithm>

#include "assignment/balancer.hpp"
#include "assignment/mode_step.hpp"
#include "assignment/solvers.hpp"
#include "assignment/survey.hpp"

namespace wardrop::assignment {
namespace {

// Each round balances the known paths until their excess cost has fallen by this factor, and on while that is
// cheaper than another round.
constexpr double least_fall = 15;
// The last round aims this far below the gap asked for, to leave room for paths that are not yet known.
constexpr double final_margin = 0.3;
// The balancer's running link flows drift from the paths' by rounding, which only a smaller gap than this can
// feel.
constexpr double gap_that_feels_drift = 1e-11;

class Newton {
public:
    explicit Newton(const Solve& solve)
        : solve_(solve),
          solution_(solve.solution),
          threads_(solve.monitor.threads()),
          swaps_(solution_.bundles.size()),
          detours_(solution_),
          balancer_(solution_, detours_, solve.monitor) {}

    Status run() {
        solution_.load(threads_);
        if (solve_.options.warm_start.solution) worth_adding_ = path_rounding;
        for (;;) {
            const Shortfall shortfall = survey_all();
            if (const auto status = solve_.evidence.record(solution_, solve_.pricing.time(), shortfall)) {
                if (!loaded_) solution_.load(threads_);
                return *status;
            }
            improve(shortfall);
        }
    }

private:
    Shortfall survey_all() {
        solve_.pricing.set_flow(solution_.flow);
        std::vector<Shortfall> parts(swaps_.size());
        solve_.pricing.for_all_bundles([&](const Priced& priced) {
            parts[priced.index] = survey(priced, solution_, worth_adding_, swaps_[priced.index]);
        });
        return sum_of(parts);
    }

    void improve(const Shortfall& shortfall) {
        const double gap = shortfall.gap();
        // Where modes respond strongly to cost, their residual needs a still smaller gap.
        const double lag = std::max(1.0, shortfall.mode_residual() / std::max(gap, path_rounding));
        const double final_gap = std::max(final_margin * solve_.options.gap / lag, path_rounding / 20);
        const double total = shortfall.weighted_cost;

        detours_.gather(swaps_, solve_.monitor);
        const double excess = balancer_.balance(std::max(gap / least_fall, final_gap) * total,
                                                final_gap * total, round_work() / 2);
        detours_.scatter(swaps_, threads_);
        if (solution_.has_mode_choice()) step_modes(solution_, detours_, swaps_, solve_.monitor);

        // A path that is better only by what balancing has left over would add work and no progress.
        const double next_gap = excess > 0 ? excess / total : 0;
        worth_adding_ = std::clamp(std::min(4 * next_gap, gap / 2), path_rounding, 0.03);
        loaded_ = next_gap < gap_that_feels_drift;
        if (loaded_) solution_.load(threads_);
    }

    /// What a round of shortest paths costs, in visits of the balancer to a detour.
    [[nodiscard]] double round_work() const {
        Index work = solution_.segments.size();
        for (const Bundle& bundle : solution_.bundles) work += std::ssize(bundle.pairs) / 4;
        return static_cast<double>(work);
    }

    const Solve& solve_;
    Solution& solution_;
    int threads_;
    /// For each bundle.
    std::vector<std::vector<Swap>> swaps_;
    Detours detours_;
    Balancer balancer_;
    /// See `survey`.
    double worth_adding_ = 1e-3;
    /// Whether the solution's flows are the sums of its paths' on all elements.
    bool loaded_ = true;
};

}  // namespace

Status solve_by_newton(const Solve& solve) {
    return Newton(solve).run();
}

}  // namespace wardrop::assignment
