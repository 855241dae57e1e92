#include <algorithm>
#include <cmath>

#include "assignment/logit.hpp"
#include "assignment/solvers.hpp"
#include "wardrop/numerics/sum.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {
namespace {

/// The feasible points that the method keeps: where it is, the all-or-nothing loading at the present costs,
/// and the points that the last two steps headed for.
enum Point : std::uint8_t { current, extreme, last_target, older_target, point_count };

using Weights = Eigen::Array4d;

// A target must owe at least this much to the newest loading, or the steps would stall.
constexpr double least_novelty = 1e-3;

/// A path with its flow at each point. A pair's entries form a chain that starts at the pair's position.
struct Entry {
    Weights flow = Weights::Zero();
    Path path = {};
    std::int32_t next = -1;
};

/// A bundle's paths. None is ever dropped, since no step empties one.
struct Ledger {
    std::vector<Entry> entries;
    /// With a mode choice, each pair's drivers at each point.
    std::vector<Weights> drivers;
    /// Each pair's entry that the all-or-nothing loading uses.
    std::vector<std::int32_t> chosen;
};

Ledger open_ledger(const Bundle& bundle, const Traffic& traffic) {
    Ledger ledger;
    ledger.entries.resize(bundle.pairs.size());
    ledger.chosen.assign(bundle.pairs.size(), -1);
    for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
        std::int32_t& last = ledger.chosen[at];
        for (const Path& path : bundle.paths_of(at)) {
            const auto place = static_cast<std::int32_t>(last < 0 ? at : ledger.entries.size());
            if (last >= 0) {
                ledger.entries[last].next = place;
                ledger.entries.emplace_back();
            }
            ledger.entries[last = place] = {Weights(path.flow, 0, 0, 0), path};
        }
        if (traffic.modes) ledger.drivers.emplace_back(bundle.pairs[at].trips, 0, 0, 0);
    }
    return ledger;
}

/// The entry of a pair's cheapest path, which is added if it is new.
std::int32_t cheapest_entry(const Priced& priced, const Segments& segments, Ledger& ledger, std::int32_t at) {
    std::vector<Entry>& entries = ledger.entries;
    Pair& pair = priced.bundle.pairs[at];
    std::int32_t best = ledger.chosen[at];
    double best_cost = priced.cost(entries[best].path);
    if (priced.trees == nullptr) {
        for (std::int32_t entry = at; entry >= 0; entry = entries[entry].next) {
            const double cost = priced.cost(entries[entry].path);
            if (cost < best_cost) std::tie(best, best_cost) = std::pair(entry, cost);
        }
        pair.least_cost = best_cost;
        return best;
    }
    pair.least_cost = priced.trees->cost(pair.lane, pair.sink);
    if (best_cost <= pair.least_cost * (1 + 1e-15)) return best;

    const Path found = priced.bundle.trace(*priced.trees, pair, segments, 0);
    for (best = at; entries[best].path.fingerprint != found.fingerprint; best = entries[best].next) {
        if (entries[best].next >= 0) continue;
        entries[best].next = static_cast<std::int32_t>(entries.size());
        entries.push_back({Weights::Zero(), found});
        return entries[best].next;
    }
    priced.bundle.segments.resize(found.begin);
    return best;
}

/// Heads for the mix of points with these weights, which becomes the last target, and goes `step` of the way.
void advance(Weights& values, const Weights& mix, double step) {
    const double target = (values * mix).sum();
    values = {(1 - step) * values[current] + step * target, 0, target, values[last_target]};
}

/// An infinite cost without flow counts for nothing.
double total_cost(VectorView flow, VectorView cost) {
    AccurateSum sum;
    for (Index element = 0; element < flow.size(); ++element) {
        if (flow[element] != 0) sum += flow[element] * cost[element];
    }
    return sum.value();
}

class FrankWolfe {
public:
    explicit FrankWolfe(const Solve& solve) : solve_(solve), solution_(solve.solution) {
        for (const Bundle& bundle : solution_.bundles)
            ledgers_.push_back(open_ledger(bundle, solution_.traffic[bundle.user_class]));
        solution_.load(solve.monitor.threads());
        for (const Vector& flow : solution_.class_flow) {
            auto& points = class_flow_.emplace_back(flow.size(), Weights::Zero());
            for (Index element = 0; element < flow.size(); ++element)
                points[element][current] = flow[element];
        }
    }

    Status run() {
        for (;;) {
            const Shortfall shortfall = load_extreme();
            if (const auto status = solve_.evidence.record(solution_, solve_.pricing.time(), shortfall)) {
                close_ledgers();
                return *status;
            }
            Weights mix = conjugate_mix();
            if (mix[extreme] < 1 && !(slope_towards(mix, 0).value < 0)) mix = plain_mix();
            const double step = line_search([&](double length) { return slope_towards(mix, length); }, 1,
                                            last_step_, {.relative_tolerance = 1e-10});
            take_step(mix, step);
        }
    }

private:
    static Weights plain_mix() { return {0, 1, 0, 0}; }

    /// Finds the all-or-nothing loading, and how far the current point is from equilibrium.
    Shortfall load_extreme() {
        solve_.pricing.set_flow(solution_.flow);
        std::vector<Shortfall> parts(ledgers_.size());
        solve_.pricing.for_all_bundles(
            [&](const Priced& priced) { parts[priced.index] = choose_paths(priced); });

        const auto extreme_flow = solution_.loaded(solve_.monitor.threads(), [&](Index at, const auto& add) {
            const Ledger& ledger = ledgers_[at];
            for (const std::int32_t chosen : ledger.chosen) {
                if (chosen >= 0) add(ledger.entries[chosen].path, ledger.entries[chosen].flow[extreme]);
            }
        });
        Shortfall shortfall = sum_of(parts);
        flow_.assign(solution_.flow.size(), Weights::Zero());
        fixed_cost_.setZero();
        shortfall.excess_cost = -shortfall.least_cost;
        shortfall.weighted_cost = 0;
        for (std::size_t at = 0; at < class_flow_.size(); ++at) {
            const Traffic& traffic = solution_.traffic[at];
            for (Index element = 0; element < solution_.flow.size(); ++element) {
                Weights& points = class_flow_[at][element];
                points[extreme] = extreme_flow[at][element];
                flow_[element] += points;
                if (traffic.fixed_cost[element] < infinity)
                    fixed_cost_ += traffic.fixed_cost[element] * points;
            }
            const double cost =
                total_cost(solution_.class_flow[at], solve_.pricing.time() + traffic.fixed_cost);
            shortfall.weighted_cost += cost;
            shortfall.excess_cost += cost / traffic.car_equivalents;
        }
        return shortfall;
    }

    Shortfall choose_paths(const Priced& priced) {
        Bundle& bundle = priced.bundle;
        const Traffic& traffic = solution_.traffic[bundle.user_class];
        Ledger& ledger = ledgers_[priced.index];
        Shortfall shortfall;
        for (std::int32_t at = 0; at < std::ssize(bundle.pairs); ++at) {
            if (ledger.chosen[at] < 0) continue;
            Pair& pair = bundle.pairs[at];
            ledger.chosen[at] = cheapest_entry(priced, solution_.segments, ledger, at);
            double drivers = pair.trips;
            if (traffic.modes) {
                pair.trips = ledger.drivers[at][current];
                drivers = ledger.drivers[at][extreme] =
                    Logit(traffic, *traffic.modes, pair.row).drivers(pair.least_cost);
            }
            ledger.entries[ledger.chosen[at]].flow[extreme] = drivers;
            shortfall.least_cost += pair.trips * pair.least_cost;
        }
        shortfall.complete(bundle, traffic);
        return shortfall;
    }

    /// Calls `visit(values at the points, derivative of the objective by that value)` for each curved term.
    template <class Visit>
    void each_term(const Visit& visit) const {
        for (std::size_t element = 0; element < flow_.size(); ++element) {
            visit(flow_[element], [&](double flow) { return solution_.delays[element].at(flow); });
        }
        for (std::size_t index = 0; index < ledgers_.size(); ++index) {
            const Bundle& bundle = solution_.bundles[index];
            const Traffic& traffic = solution_.traffic[bundle.user_class];
            if (!traffic.modes) continue;
            for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
                const Logit logit(traffic, *traffic.modes, bundle.pairs[at].row);
                // Where all drive and will go on doing so, rounding times a vast utility would drown the
                // rest.
                const Weights& values = ledgers_[index].drivers[at];
                if (values[extreme] == logit.total && values[current] >= (1 - 1e-12) * logit.total) continue;
                visit(values, [&](double drivers) { return logit.derivative(drivers); });
            }
        }
    }

    /// The objective's derivatives at `step` of the way to a mix of the points.
    [[nodiscard]] Tangent slope_towards(const Weights& mix, double step) const {
        Tangent sum{((fixed_cost_ - fixed_cost_[current]) * mix).sum(), 0};
        each_term([&](const Weights& values, const auto& derivative) {
            const double change = ((values - values[current]) * mix).sum();
            if (change == 0) return;
            const Tangent here = derivative(values[current] + step * change);
            sum.value += change * here.value;
            sum.slope += change * change * here.slope;
        });
        return sum;
    }

    /// Weights of a target whose direction is conjugate to the last one or two, as far as that is feasible.
    [[nodiscard]] Weights conjugate_mix() const {
        if (directions_ == 0) return plain_mix();
        Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
        each_term([&](const Weights& values, const auto& derivative) {
            const Eigen::Vector3d toward = values.tail<3>() - values[current];
            if (!toward.isZero(0))
                products += derivative(values[current]).slope * toward * toward.transpose();
        });
        const Eigen::Vector3d to_extreme(1, 0, 0);
        const Eigen::Vector3d last(0, 1, 0);
        const auto product = [&](const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
            return a.dot(products * b);
        };
        const auto feasible = [](double weight) { return std::isfinite(weight) ? std::max(weight, 0.0) : 0; };

        double older_weight = 0;
        if (directions_ == 2) {
            const Eigen::Vector3d before_last(0, last_step_, 1 - last_step_);
            older_weight = feasible(-product(before_last, to_extreme) / product(before_last, {0, -1, 1}));
        }
        const double last_weight = feasible(-product(last, to_extreme) / product(last, last) +
                                            older_weight * last_step_ / (1 - last_step_));
        const double sum = 1 + last_weight + older_weight;
        return sum * least_novelty < 1 ? Weights(Weights(0, 1, last_weight, older_weight) / sum)
                                       : plain_mix();
    }

    void take_step(const Weights& mix, double step) {
        parallel_for(std::ssize(ledgers_), solve_.monitor.threads(), [&](Index at, int) {
            for (Entry& entry : ledgers_[at].entries) advance(entry.flow, mix, step);
            for (Weights& drivers : ledgers_[at].drivers) advance(drivers, mix, step);
        });
        solution_.flow.setZero();
        for (std::size_t at = 0; at < class_flow_.size(); ++at) {
            for (Index element = 0; element < solution_.flow.size(); ++element) {
                advance(class_flow_[at][element], mix, step);
                solution_.class_flow[at][element] = class_flow_[at][element][current];
            }
            solution_.flow += solution_.class_flow[at];
        }
        const Method method = solve_.options.method;
        const int most = method == Method::frank_wolfe ? 0 : method == Method::conjugate_frank_wolfe ? 1 : 2;
        // After a full step there is no direction left to be conjugate to.
        directions_ = step == 1 ? 0 : std::min(most, mix[extreme] == 1 ? 1 : directions_ + 1);
        last_step_ = step;
    }

    void close_ledgers() {
        std::vector<Path> scratch;
        for (std::size_t index = 0; index < ledgers_.size(); ++index) {
            const Ledger& ledger = ledgers_[index];
            solution_.bundles[index].rewrite_paths(
                scratch, [&](std::size_t at, std::span<const Path> old, std::vector<Path>& paths) {
                    if (old.empty()) return;
                    for (auto entry = static_cast<std::int32_t>(at); entry >= 0;
                         entry = ledger.entries[entry].next) {
                        paths.push_back(ledger.entries[entry].path);
                        paths.back().flow = ledger.entries[entry].flow[current];
                    }
                });
        }
    }

    const Solve& solve_;
    Solution& solution_;
    std::vector<Ledger> ledgers_;
    /// At each point: each element's flow by class and in all, and the sum of the fixed costs.
    std::vector<std::vector<Weights>> class_flow_;
    std::vector<Weights> flow_;
    Weights fixed_cost_ = Weights::Zero();
    /// How many earlier directions the next one can be conjugate to.
    int directions_ = 0;
    double last_step_ = 0.5;
};

}  // namespace

Status solve_by_frank_wolfe(const Solve& solve) {
    return FrankWolfe(solve).run();
}

}  // namespace wardrop::assignment
