#include "assignment/mode_step.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "assignment/logit.hpp"
#include "assignment/response.hpp"

namespace wardrop::assignment {
namespace {

// The next round corrects what a rough solve leaves.
constexpr double rough_residual = 0.02;
constexpr int most_rough_iterations = 40;
constexpr int most_attempts = 4;
// One step takes a mode down to no less than this share of what the present costs call for.
constexpr double least_share_kept = 0.01;

/// A pair with next to no drivers adds too little to the gap to be balanced, and its stale route would keep
/// more from driving. Its few drivers move to its cheapest path.
void reroute_deserted_pairs(Solution& solution, int threads) {
    constexpr double deserted = 1e-3;
    const auto cost = solution.on_segments(solution.class_costs(times_at(solution.delays, solution.flow)));
    parallel_for(std::ssize(solution.bundles), threads, [&](Index index, int) {
        Bundle& bundle = solution.bundles[index];
        const Traffic& traffic = solution.traffic[bundle.user_class];
        if (!traffic.modes) return;
        for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
            const Pair& pair = bundle.pairs[at];
            const auto paths = bundle.paths_of(at);
            if (paths.size() < 2 ||
                pair.trips >= deserted * Logit(traffic, *traffic.modes, pair.row).drivers(pair.least_cost))
                continue;
            for (Path& path : paths) path.flow = 0;
            bundle.cheapest(paths, cost[bundle.user_class]).flow = pair.trips;
        }
    });
}

class ModeStep {
public:
    ModeStep(Solution& solution, Monitor& monitor)
        : solution_(solution),
          monitor_(monitor),
          tangents_(solution.delays, solution.flow),
          drivers_(solution, tangents_.time, monitor.threads()),
          mean_cost_(drivers_.mean_along(solution.class_costs(tangents_.time), monitor.threads())),
          surcharge_(Vector::Zero(drivers_.size())),
          elasticity_(surcharge_),
          called_for_(surcharge_),
          change_(surcharge_) {
        each_pair([&](Index, const Pair& pair, Index at, const Logit& logit) {
            const Tangent entropy = logit.derivative(pair.trips);
            const double surcharge = mean_cost_[at] + entropy.value;
            called_for_[at] = logit.drivers(mean_cost_[at]);
            // The secant to the logit's answer is far better than the tangent while the two are far apart.
            const bool near = std::abs(logit.sensitivity * surcharge) < 1e-3;
            elasticity_[at] =
                std::max(0.0, near ? 1 / entropy.slope : (pair.trips - called_for_[at]) / surcharge);
            surcharge_[at] = surcharge;
        });
        for (const Bundle& bundle : solution.bundles) {
            auto& flows = flow_before_.emplace_back();
            flows.reserve(bundle.paths.size());
            for (const Path& path : bundle.paths) flows.push_back(path.flow);
        }
    }

    /// Returns the share of the step that was taken.
    double newton_step(Detours& detours, const std::vector<std::vector<Swap>>& swaps) {
        const Vector surcharge = (elasticity_.array() > 0).select(surcharge_, 0);
        if (surcharge.isZero(0)) return 1;
        std::vector<OpenDetour> open = open_detours(detours, tangents_);
        open.resize(put_basis_first(open, detours, tangents_.slope, monitor_).count);
        Rerouting rerouting(detours, std::move(open), tangents_.slope);
        Vector stiffness = rerouting.damping(0.1 * surcharge.cwiseAbs().dot(elasticity_) / elasticity_.sum());
        const std::vector<Vector> none(solution_.traffic.size(), Vector::Zero(tangents_.slope.size()));

        // Cutting a step off at its bounds unbalances it, so what overshoots is made stiffer and all is
        // solved again.
        Vector amounts;
        for (int attempt = 0; attempt < most_attempts && (attempt == 0 || !monitor_.should_stop());
             ++attempt) {
            rerouting.factorize(stiffness, monitor_);
            const Linearisation model{drivers_, rerouting, tangents_.slope, elasticity_};
            const auto response =
                model.respond(none, surcharge, rough_residual, most_rough_iterations, monitor_);
            amounts = response.amounts;
            const double cut =
                bound_drivers(response.drivers) + stiffen(rerouting.basis(), amounts, stiffness);
            if (cut <= 0.01 * change_.lpNorm<1>()) break;
        }
        rerouting.move(detours, amounts);
        detours.scatter(swaps, monitor_.threads());
        return advance();
    }

    /// Towards what the logit calls for at the present costs, with routes in fixed proportions (Evans 1976).
    void evans_step() {
        each_pair([&](Index, const Pair& pair, Index at, const Logit&) {
            change_[at] = called_for_[at] - pair.trips;
        });
        advance();
    }

private:
    /// Sets the step to the wished one within its bounds, and returns how many drivers that cuts off.
    double bound_drivers(const Vector& wished) {
        each_pair([&](Index, const Pair& pair, Index at, const Logit& logit) {
            const double fewest = least_share_kept * std::min(pair.trips, called_for_[at]);
            const double most =
                logit.total -
                least_share_kept * std::max(0.0, logit.total - std::max(pair.trips, called_for_[at]));
            change_[at] = std::min(std::max(wished[at], fewest - pair.trips), most - pair.trips);
            if (std::abs(change_[at]) < std::abs(wished[at]))
                elasticity_[at] *= 0.5 * std::abs(change_[at] / wished[at]);
        });
        return (wished - change_).lpNorm<1>();
    }

    /// Returns how much of the amounts the detours do not have.
    static double stiffen(const std::vector<OpenDetour>& basis, const Vector& amounts, Vector& stiffness) {
        double lacking = 0;
        for (Index at = 0; at < amounts.size(); ++at) {
            const double wished = std::abs(amounts[at]);
            const double flow = basis[at].flow[amounts[at] > 0 ? 0 : 1];
            if (wished <= flow) continue;
            lacking += wished - flow;
            stiffness[at] =
                std::min(Delay::ceiling, (stiffness[at] + basis[at].difference.slope) * 2 * wished / flow);
        }
        return lacking;
    }

    double advance() {
        add_drivers();
        const double length = best_length();
        settle(length);
        return length;
    }

    /// Calls `visit(bundle's index, pair, its position among all, its logit)` on threads, for the pairs that
    /// have a choice of mode.
    template <class Visit>
    void each_pair(const Visit& visit) const {
        parallel_for(std::ssize(solution_.bundles), monitor_.threads(), [&](Index index, int) {
            Bundle& bundle = solution_.bundles[index];
            const Traffic& traffic = solution_.traffic[bundle.user_class];
            if (!traffic.modes) return;
            for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
                Pair& pair = bundle.pairs[at];
                const Logit logit(traffic, *traffic.modes, pair.row);
                if (logit.total > 0 && !bundle.paths_of(at).empty())
                    visit(index, pair, drivers_.first(bundle.user_class) + pair.row, logit);
            }
        });
    }

    /// Calls `visit(bundle's index, pair, its position among all, path's position)` on threads.
    template <class Visit>
    void each_path(const Visit& visit) const {
        parallel_for(std::ssize(solution_.bundles), monitor_.threads(), [&](Index index, int) {
            const Bundle& bundle = solution_.bundles[index];
            bundle.each_path([&](const Pair& pair, std::uint32_t path) {
                visit(index, pair, drivers_.first(bundle.user_class) + pair.row, path);
            });
        });
    }

    void add_drivers() {
        each_path([&](Index index, const Pair& pair, Index at, std::uint32_t path) {
            double& flow = solution_.bundles[index].paths[path].flow;
            flow = std::max(0.0, flow + change_[at] * (pair.trips > 0 ? flow / pair.trips
                                                                      : drivers_.shares(index)[path]));
        });
    }

    [[nodiscard]] double moved(Index bundle, std::uint32_t path) const {
        return solution_.bundles[bundle].paths[path].flow - flow_before_[bundle][path];
    }

    /// An exact line search between the path flows before and now. Each term is a product of two small
    /// numbers, so that rounding does not drown the slope near the solution.
    [[nodiscard]] double best_length() const {
        const auto cost = solution_.on_segments(solution_.class_costs(tangents_.time));
        Vector parts = Vector::Zero(std::ssize(solution_.bundles));
        each_path([&](Index index, const Pair&, Index at, std::uint32_t path) {
            const Bundle& bundle = solution_.bundles[index];
            const double excess =
                bundle.sum_along(bundle.paths[path], cost[bundle.user_class]) - mean_cost_[at];
            parts[index] += moved(index, path) * excess;
        });
        const double initial = parts.sum() + change_.dot(surcharge_);
        if (!(initial < 0)) return 0;

        Vector link_change = Vector::Zero(solution_.flow.size());
        const auto each_moved = [&](Index index, const auto& add) {
            const auto& paths = solution_.bundles[index].paths;
            for (std::uint32_t path = 0; path < paths.size(); ++path) add(paths[path], moved(index, path));
        };
        for (const Vector& own : solution_.loaded(monitor_.threads(), each_moved)) link_change += own;

        const auto slope = [&](double length) {
            std::vector<Tangent> sums(solution_.bundles.size(), {0, 0});
            each_pair([&](Index index, const Pair& pair, Index at, const Logit& logit) {
                if (change_[at] == 0) return;
                const Tangent entropy = logit.derivative(pair.trips + length * change_[at]);
                sums[index].value += change_[at] * (entropy.value + mean_cost_[at] - surcharge_[at]);
                sums[index].slope += change_[at] * change_[at] * entropy.slope;
            });
            Tangent sum = rise_along(solution_.delays, solution_.flow, tangents_.time, link_change, length);
            for (const Tangent& part : sums) sum = {sum.value + part.value, sum.slope + part.slope};
            return Tangent{initial + sum.value, sum.slope};
        };
        return line_search(slope, 1, 1, {.relative_tolerance = 0.01, .value_tolerance = -0.1 * initial});
    }

    void settle(double length) {
        each_pair([&](Index, Pair& pair, Index at, const Logit&) { pair.trips += length * change_[at]; });
        if (length < 1) {
            each_path([&](Index index, const Pair&, Index, std::uint32_t path) {
                solution_.bundles[index].paths[path].flow =
                    flow_before_[index][path] + length * moved(index, path);
            });
        }
        solution_.load(monitor_.threads());
    }

    Solution& solution_;
    Monitor& monitor_;
    Tangents tangents_;
    Drivers drivers_;
    /// For each pair: the mean cost of its routes; how far that exceeds the cost at which its present drivers
    /// would drive; the drivers lost for a unit of cost; those that the logit calls for; and the step.
    Vector mean_cost_;
    Vector surcharge_;
    Vector elasticity_;
    Vector called_for_;
    Vector change_;
    std::vector<std::vector<double>> flow_before_;
};

}  // namespace

void step_modes(Solution& solution, Detours& detours, const std::vector<std::vector<Swap>>& swaps,
                Monitor& monitor) {
    reroute_deserted_pairs(solution, monitor.threads());
    // Far from the solution Newton's step can fall flat; Evans' always gains.
    if (ModeStep(solution, monitor).newton_step(detours, swaps) < 0.1)
        ModeStep(solution, monitor).evans_step();
}

}  // namespace wardrop::assignment
