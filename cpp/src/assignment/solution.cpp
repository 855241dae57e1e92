#include "assignment/solution.hpp"

#include <algorithm>

#include "wardrop/numerics/errors.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {
namespace {

using Rows = Buckets<std::int32_t>;

std::vector<Traffic> checked(const Network& network, const std::vector<UserClass>& classes) {
    if (classes.empty()) throw InputError("there is no class of users to assign");
    std::vector<Traffic> traffic;
    traffic.reserve(classes.size());
    for (const UserClass& given : classes) {
        in_class(traffic.size(), [&] { traffic.emplace_back(network, given); });
    }
    return traffic;
}

Rows rows_by_origin(const Demand& demand, Index zone_count) {
    const std::int32_t* origin = demand.origin().data();
    const std::int32_t* destination = demand.destination().data();
    return {static_cast<std::size_t>(zone_count), [&, count = demand.pair_count()](const auto& add) {
                for (std::int32_t row = 0; row < count; ++row) {
                    if (origin[row] != destination[row]) add(origin[row], row);
                }
            }};
}

void fill_bundle(Bundle& bundle, std::span<const Index> origins, const Rows& rows, const Traffic& traffic,
                 const Topology& topology) {
    std::size_t count = 0;
    for (const Index origin : origins) count += rows[origin].size();
    bundle.pairs.reserve(count);
    NodeSet sinks(topology.graph.node_count());
    for (const Index origin : origins) {
        const auto lane = static_cast<std::int32_t>(bundle.sources.size());
        bundle.sources.push_back(topology.graph.source(origin));
        for (const std::int32_t row : rows[origin]) {
            const Node sink = topology.graph.sink(traffic.demand.destination()[row]);
            bundle.pairs.push_back(
                {row, lane, sink, 0, traffic.car_equivalents * traffic.demand.trips()[row], infinity});
            sinks.insert(sink);
        }
    }
    bundle.scope = topology.scope(std::move(sinks));
}

}  // namespace

Solution::Solution(const Network& given_network, const std::vector<UserClass>& classes, Optimum wanted,
                   Search search, const Solution* earlier, int threads)
    : network(given_network),
      optimum(wanted),
      traffic(checked(network, classes)),
      delays(element_delays(network, optimum == Optimum::system)),
      segments(network),
      router_memory(traffic.size()) {
    std::vector<Rows> rows;
    std::vector<std::vector<Index>> origins(traffic.size());
    Index most_origins = 0;
    for (std::size_t at = 0; at < traffic.size(); ++at) {
        rows.push_back(rows_by_origin(traffic[at].demand, network.zone_count()));
        for (Index zone = 0; zone < network.zone_count(); ++zone) {
            if (!rows[at][zone].empty()) origins[at].push_back(zone);
        }
        if (!traffic[at].paths) most_origins = std::max(most_origins, std::ssize(origins[at]));
    }

    const bool reusable = earlier != nullptr && earlier->topology->hierarchy && search != Search::dijkstra &&
                          same_layout(earlier->network, network);
    topology = reusable ? earlier->topology : std::make_shared<const Topology>(network, search, most_origins);

    std::vector<std::span<const Index>> members;
    for (std::size_t at = 0; at < traffic.size(); ++at) {
        // Origins of neighbouring rank share most of their search.
        std::ranges::stable_sort(origins[at], {}, [&](Index zone) { return topology->graph.source(zone); });
        for (std::span<const Index> left = origins[at]; !left.empty();
             left = left.subspan(members.back().size())) {
            members.push_back(left.first(std::min<std::size_t>(lane_count, left.size())));
            bundles.emplace_back().user_class = static_cast<int>(at);
        }
    }
    parallel_for(std::ssize(bundles), threads, [&](Index at, int) {
        const int user_class = bundles[at].user_class;
        fill_bundle(bundles[at], members[at], rows[user_class], traffic[user_class], *topology);
    });
}

void Solution::load(int threads) {
    class_flow = loaded(threads, [&](Index bundle, const auto& add) {
        for (const Path& path : bundles[bundle].paths) add(path, path.flow);
    });
    flow.setZero(element_count(network));
    for (const Vector& own : class_flow) flow += own;
}

std::vector<Vector> Solution::class_costs(VectorView time) const {
    std::vector<Vector> costs;
    costs.reserve(traffic.size());
    for (const Traffic& own : traffic) costs.emplace_back(time + own.fixed_cost);
    return costs;
}

std::vector<std::vector<double>> Solution::on_segments(const std::vector<Vector>& values) const {
    std::vector<std::vector<double>> extended(values.size());
    for (std::size_t at = 0; at < values.size(); ++at) segments.add_up(values[at], extended[at]);
    return extended;
}

bool Solution::has_mode_choice() const {
    return std::ranges::any_of(traffic, [](const Traffic& own) { return own.modes.has_value(); });
}

}  // namespace wardrop::assignment
