#include <algorithm>

#include "assignment/balancer.hpp"
#include "assignment/solvers.hpp"

namespace wardrop::assignment {
namespace {

struct Tolerances {
    /// A shortest path joins a pair's paths only if it beats them by this share of its cost.
    double add;
    /// A path without flow stays while it is within this share of the shortest.
    double keep;
};

/// Measures a bundle's excess cost, renews its paths, and lists the swaps among them.
Shortfall survey(const Priced& priced, const Solution& solution, Tolerances tolerance,
                 std::vector<Swap>& swaps) {
    Bundle& bundle = priced.bundle;
    Shortfall shortfall;
    swaps.clear();
    bundle.rewrite_paths(
        priced.scratch, [&](std::size_t at, std::span<const Path> old, std::vector<Path>& paths) {
            if (old.empty()) return;
            Pair& pair = bundle.pairs[at];
            const auto begin = static_cast<std::uint32_t>(paths.size());
            double least = infinity;
            if (priced.trees != nullptr) {
                least = priced.trees->cost(pair.lane, pair.sink);
            } else {
                for (const Path& path : old) least = std::min(least, priced.cost(path));
            }
            pair.least_cost = least;
            shortfall.least_cost += pair.trips * least;

            double least_excess = infinity;
            std::uint32_t cheapest = 0;
            for (const Path& path : old) {
                const double excess = priced.cost(path) - least;
                shortfall.excess_cost += path.flow * excess;
                if (path.flow == 0 && excess > tolerance.keep * least && priced.trees != nullptr) continue;
                if (excess < least_excess) {
                    least_excess = excess;
                    cheapest = static_cast<std::uint32_t>(paths.size()) - begin;
                }
                paths.push_back(path);
            }
            if (least_excess > tolerance.add * least) {
                const Path found = bundle.trace(*priced.trees, pair, solution.segments, 0);
                if (std::ranges::find(paths.begin() + begin, paths.end(), found.fingerprint,
                                      &Path::fingerprint) == paths.end()) {
                    cheapest = static_cast<std::uint32_t>(paths.size()) - begin;
                    paths.push_back(found);
                }
            }
            if (paths.size() > begin + 1 && pair.trips > 0) {
                list_swaps(std::span(paths).subspan(begin), begin, cheapest, bundle.user_class, swaps);
            }
        });
    bundle.tidy();
    shortfall.complete(bundle, solution.traffic[bundle.user_class]);
    return shortfall;
}

}  // namespace

Status solve_by_newton(const Solve& solve) {
    Solution& solution = solve.solution;
    const int threads = solve.monitor.threads();
    std::vector<Shortfall> parts(solution.bundles.size());
    std::vector<std::vector<Swap>> swaps(solution.bundles.size());
    Detours detours(solution);
    Balancer balancer(solution, detours, solve.monitor);
    Tolerances tolerance{1e-3, 0};
    solution.load(threads);
    for (bool loaded = true;;) {
        solve.pricing.set_flow(solution.flow);
        solve.pricing.for_all_bundles([&](const Priced& priced) {
            parts[priced.index] = survey(priced, solution, tolerance, swaps[priced.index]);
        });
        const Shortfall shortfall = sum_of(parts);
        if (const auto status = solve.evidence.record(solution, solve.pricing.time(), shortfall)) {
            if (!loaded) solution.load(threads);
            return *status;
        }

        detours.gather(swaps, threads);
        const double next_gap = std::max(shortfall.gap() / 30, 0.3 * solve.options.gap);
        balancer.balance(next_gap * shortfall.weighted_cost);
        detours.scatter(swaps, threads);
        tolerance = {std::max(4e-16, 5 * shortfall.gap() / 30), 0 * shortfall.gap()};

        // The balancer's running link flows drift from the paths' by rounding, which only a tiny gap can
        // feel.
        loaded = next_gap < 1e-11;
        if (loaded) solution.load(threads);
    }
}

}  // namespace wardrop::assignment
