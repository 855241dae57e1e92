#include "assignment/drivers.hpp"

#include <algorithm>

namespace wardrop::assignment {

Drivers::Drivers(const Solution& solution, VectorView time, int threads)
    : solution_(solution), shares_(solution.bundles.size()) {
    for (const Traffic& traffic : solution.traffic)
        first_.push_back(first_.back() + traffic.demand.pair_count());
    const auto cost = solution.on_segments(solution.class_costs(time));
    parallel_for(std::ssize(shares_), threads, [&](Index index, int) {
        const Bundle& bundle = solution.bundles[index];
        shares_[index].reserve(bundle.paths.size());
        for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
            const auto paths = bundle.paths_of(at);
            double flow = 0;
            for (const Path& path : paths) flow += path.flow;
            const Path* only =
                flow > 0 || paths.empty() ? nullptr : &bundle.cheapest(paths, cost[bundle.user_class]);
            for (const Path& path : paths)
                shares_[index].push_back(flow > 0 ? path.flow / flow : &path == only ? 1 : 0);
        }
    });
}

std::vector<Vector> Drivers::load(VectorView drivers, int threads) const {
    return solution_.loaded(threads, [&](Index index, const auto& add) {
        const Bundle& bundle = solution_.bundles[index];
        const double* own = drivers.data() + first_[bundle.user_class];
        bundle.each_path([&](const Pair& pair, std::uint32_t path) {
            add(bundle.paths[path], shares_[index][path] * own[pair.row]);
        });
    });
}

Vector Drivers::mean_along(const std::vector<Vector>& values, int threads) const {
    const auto on_segments = solution_.on_segments(values);
    Vector means = Vector::Zero(size());
    parallel_for(std::ssize(shares_), threads, [&](Index index, int) {
        const Bundle& bundle = solution_.bundles[index];
        double* own = means.data() + first_[bundle.user_class];
        bundle.each_path([&](const Pair& pair, std::uint32_t path) {
            own[pair.row] +=
                shares_[index][path] * bundle.sum_along(bundle.paths[path], on_segments[bundle.user_class]);
        });
    });
    return means;
}

}  // namespace wardrop::assignment
