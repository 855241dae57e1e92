#include "assignment/start.hpp"

#include <algorithm>
#include <string>

#include "assignment/logit.hpp"
#include "assignment/route_check.hpp"
#include "wardrop/numerics/checks.hpp"

namespace wardrop::assignment {
namespace {

void check_shape(const Paths& paths, Index pair_count, bool with_flow) {
    const Index count = paths.pair.size();
    require_indices("path", "pair", paths.pair, pair_count);
    if (with_flow) {
        require_size("path", "flow", paths.flow.size(), count);
        require_each("path", "flow", paths.flow, {0, 1e50, "from 0 to 1e50"});
    }
    if (paths.first.size() != count + 1 || paths.first[0] != 0 || paths.first[count] != paths.link.size() ||
        !std::is_sorted(paths.first.begin(), paths.first.end())) {
        throw InputError(
            "the paths' offsets must rise from zero to the number of links listed, in one more entry than "
            "there are paths");
    }
}

bool lacks_flow(const Bundle& bundle, std::size_t pair) {
    const auto paths = bundle.paths_of(pair);
    return paths.empty() || (bundle.pairs[pair].trips > 0 &&
                             std::ranges::none_of(paths, [](const Path& path) { return path.flow > 0; }));
}

void load_cheapest(const Priced& priced, const Solution& solution) {
    Bundle& bundle = priced.bundle;
    const Traffic& traffic = solution.traffic[bundle.user_class];
    if (bundle.segments.empty()) bundle.segments.reserve(16 * bundle.pairs.size());
    bundle.rewrite_paths(priced.scratch, [&](std::size_t at, std::span<const Path> old,
                                             std::vector<Path>& paths) {
        Pair& pair = bundle.pairs[at];
        const std::size_t first = paths.size();
        paths.insert(paths.end(), old.begin(), old.end());
        if (std::ranges::any_of(old, [](const Path& path) { return path.flow > 0; })) return;
        if (priced.trees != nullptr && old.empty() && priced.trees->cost(pair.lane, pair.sink) < infinity) {
            paths.push_back(bundle.trace(*priced.trees, pair, solution.segments, 0));
        }
        if (paths.size() == first) {
            pair.trips = 0;
            return;
        }
        Path& cheapest = bundle.cheapest(std::span(paths).subspan(first), priced.segment_cost);
        if (traffic.modes)
            pair.trips = Logit(traffic, *traffic.modes, pair.row).drivers(priced.cost(cheapest));
        cheapest.flow = pair.trips;
    });
}

void refuse_unreachable(const Solution& solution, int user_class) {
    const Traffic& traffic = solution.traffic[user_class];
    Index first_row = traffic.demand.pair_count();
    Index count = 0;
    double trips = 0;
    for (const Bundle& bundle : solution.bundles) {
        if (bundle.user_class != user_class || bundle.pairs.empty()) continue;
        for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
            const Index row = bundle.pairs[at].row;
            if (!bundle.paths_of(at).empty() || traffic.demand.trips()[row] == 0) continue;
            first_row = std::min(first_row, row);
            trips += traffic.demand.trips()[row];
            ++count;
        }
    }
    if (count == 0) return;
    std::string problem = (traffic.paths ? "no path is given for its " : "no route can take its ") +
                          to_text(traffic.demand.trips()[first_row]) + " trips";
    if (count > 1) {
        problem += "; in all, " + std::to_string(count) + " pairs with " +
                   to_text(std::round(100 * trips) / 100) + " trips have none";
    }
    throw InputError("pair", first_row, problem + ". Connect the zones, or choose to skip unreachable trips");
}

}  // namespace

void take_paths(Solution& solution, int user_class, const Paths& given, bool with_flow, Monitor& monitor) {
    const Traffic& traffic = solution.traffic[user_class];
    const Demand& demand = traffic.demand;
    check_shape(given, demand.pair_count(), with_flow);
    const auto paths_of_row = positions_by(given.pair, demand.pair_count());
    const RouteCheck check(solution.network);
    std::vector<Path> scratch;
    for (Bundle& bundle : solution.bundles) {
        if (bundle.user_class != user_class) continue;
        monitor.should_stop();
        bundle.rewrite_paths(scratch, [&](std::size_t at, std::span<const Path>, std::vector<Path>& paths) {
            Pair& pair = bundle.pairs[at];
            if (with_flow) pair.trips = 0;
            for (const Index path : paths_of_row[pair.row]) {
                const std::span links(given.link.data() + given.first[path],
                                      given.link.data() + given.first[path + 1]);
                const std::size_t begin = bundle.segments.size();
                std::size_t position = 0;
                const auto fault =
                    check.append(links, demand.origin()[pair.row], demand.destination()[pair.row],
                                 traffic.fixed_cost, bundle.segments, position);
                if (fault != RouteCheck::Fault::none)
                    throw InputError("path", path, RouteCheck::describe(fault, position));
                paths.push_back(bundle.path_from(begin, solution.segments,
                                                 with_flow ? traffic.car_equivalents * given.flow[path] : 0));
                pair.trips += paths.back().flow;
            }
        });
    }
}

void load_remaining(Solution& solution, Pricing& pricing, bool skip_unreachable, int threads) {
    std::vector<Index> waiting;
    for (Index index = 0; index < std::ssize(solution.bundles); ++index) {
        const Bundle& bundle = solution.bundles[index];
        std::size_t at = 0;
        while (at < bundle.pairs.size() && !lacks_flow(bundle, at)) ++at;
        if (at < bundle.pairs.size()) waiting.push_back(index);
    }
    if (waiting.empty()) return;

    solution.load(threads);
    pricing.set_flow(solution.flow);
    pricing.for_bundles(waiting, [&](const Priced& priced) { load_cheapest(priced, solution); });
    if (skip_unreachable) return;
    for (int user_class = 0; user_class < std::ssize(solution.traffic); ++user_class) {
        in_class(user_class, [&] { refuse_unreachable(solution, user_class); });
    }
}

}  // namespace wardrop::assignment
