#include "assignment/survey.hpp"

#include <algorithm>

namespace wardrop::assignment {

Shortfall survey(const Priced& priced, const Solution& solution, double worth_adding,
                 std::vector<Swap>& swaps) {
    Bundle& bundle = priced.bundle;
    // On its own, this loop lets the processor fetch many paths' segments at once.
    std::vector<double>& costs = priced.costs;
    costs.resize(bundle.paths.size());
    std::ranges::transform(bundle.paths, costs.begin(), [&](const Path& path) { return priced.cost(path); });

    Shortfall shortfall;
    swaps.clear();
    bundle.rewrite_paths(
        priced.scratch, [&](std::size_t at, std::span<const Path> old, std::vector<Path>& paths) {
            if (old.empty()) return;
            Pair& pair = bundle.pairs[at];
            const double* cost = costs.data() + (old.data() - bundle.paths.data());
            const double least = priced.trees != nullptr ? priced.trees->cost(pair.lane, pair.sink)
                                                         : *std::min_element(cost, cost + old.size());
            pair.least_cost = least;
            shortfall.least_cost += pair.trips * least;
            if (old.size() == 1 && *cost - least <= worth_adding * least) {
                shortfall.excess_cost += old[0].flow * (*cost - least);
                paths.push_back(old[0]);
                return;
            }

            const auto begin = static_cast<std::uint32_t>(paths.size());
            double least_excess = infinity;
            std::uint32_t cheapest = 0;
            for (const Path& path : old) {
                const double excess = *cost++ - least;
                shortfall.excess_cost += path.flow * excess;
                if (path.flow == 0 && excess > path_rounding * least && priced.trees != nullptr) continue;
                if (excess < least_excess) {
                    least_excess = excess;
                    cheapest = static_cast<std::uint32_t>(paths.size()) - begin;
                }
                paths.push_back(path);
            }
            if (least_excess > worth_adding * least) {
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

}  // namespace wardrop::assignment
