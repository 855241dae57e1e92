#include "wardrop/assignment/analysis.hpp"

#include <algorithm>

#include "assignment/solution.hpp"
#include "wardrop/numerics/checks.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {
namespace {

constexpr Index paths_between_asking = 256;

const Traffic& traffic_of(const Solution& solution, int user_class) {
    require("the class", user_class,
            {0, static_cast<double>(solution.traffic.size() - 1), "one of the solution's"});
    return solution.traffic[user_class];
}

/// Without the marginal tolls of a system optimum.
Vector actual_times(const Solution& solution) {
    return times_at(element_delays(solution.network, false), solution.flow);
}

std::vector<double> on_segments(const Segments& segments, VectorView link_or_element_values) {
    Vector padded = Vector::Zero(segments.empty() + 1);
    padded.head(link_or_element_values.size()) = link_or_element_values;
    std::vector<double> values;
    segments.add_up(padded, values);
    return values;
}

}  // namespace

PathFlows path_flows(const Solution& solution, int user_class, const Control& control) {
    Monitor monitor(control);
    const Traffic& traffic = traffic_of(solution, user_class);
    struct Found {
        const Bundle* bundle;
        const Path* path;
        std::int32_t row;
    };
    const Buckets<Found> by_row(traffic.demand.pair_count(), [&](const auto& add) {
        solution.each_path(user_class, [&](const Bundle& bundle, const Pair& pair, const Path& path) {
            if (path.flow > 0 || traffic.paths) add(pair.row, Found{&bundle, &path, pair.row});
        });
    });
    const Index link_count = solution.network.link_count();
    const auto cost = on_segments(solution.segments, actual_times(solution) + traffic.fixed_cost);
    const auto links_in = on_segments(solution.segments, Vector::Ones(link_count));

    const Index count = std::ssize(by_row.values());
    PathFlows result{{IndexVector(count), OffsetVector::Zero(count + 1), {}, Vector(count)}, Vector(count)};
    Paths& paths = result.paths;
    for (Index at = 0; at < count; ++at) {
        if (at % paths_between_asking == 0) monitor.should_stop();
        const auto [bundle, path, row] = by_row.values()[at];
        paths.pair[at] = row;
        paths.first[at + 1] =
            paths.first[at] + static_cast<std::int64_t>(sum_over(bundle->segments_of(*path), links_in));
        paths.flow[at] = path->flow / traffic.car_equivalents;
        result.cost[at] = sum_over(bundle->segments_of(*path), cost);
    }
    paths.link.resize(paths.first[count]);
    std::int32_t* next = paths.link.data();
    std::vector<Segment> elements;
    std::vector<Segment> stack;
    for (Index at = 0; at < count; ++at) {
        if (at % paths_between_asking == 0) monitor.should_stop();
        const Found& found = by_row.values()[at];
        elements.clear();
        solution.segments.expand(found.bundle->segments_of(*found.path), elements, stack);
        next =
            std::ranges::copy_if(elements, next, [&](Segment element) { return element < link_count; }).out;
    }
    return result;
}

Skims skims(const Solution& solution, int user_class, IndexView zones, const Control& control) {
    const Network& network = solution.network;
    const Traffic& traffic = traffic_of(solution, user_class);
    require_indices("skim zone", "zone", zones, network.zone_count());
    Monitor monitor(control);
    const Index count = zones.size();
    Skims result{Matrix(count, count), Matrix(count, count), Matrix(count, count), Matrix(count, count)};

    const auto topology = solution.topology->hierarchy
                              ? solution.topology
                              : std::make_shared<const Topology>(network, Search::automatic, count);
    const Graph& graph = topology->graph;
    Segments segments(network);
    Router router(*topology);
    router.set_costs(times_at(solution.delays, solution.flow) + traffic.fixed_cost, segments, monitor);
    const auto time = on_segments(segments, actual_times(solution));
    const auto length = on_segments(segments, network.links().length);
    const auto toll = on_segments(segments, network.links().toll);

    NodeSet sinks(graph.node_count());
    std::vector<Node> sources;
    for (const Index zone : zones) {
        sources.push_back(graph.source(zone));
        sinks.insert(graph.sink(zone));
    }
    const NodeSet scope = topology->scope(std::move(sinks));
    std::vector<std::optional<SearchSpace>> spaces(monitor.threads());
    parallel_for((count + lane_count - 1) / lane_count, monitor.threads(), [&](Index task, int thread) {
        SearchSpace& space = spaces[thread] ? *spaces[thread] : spaces[thread].emplace(*topology);
        const Index first = task * lane_count;
        const auto lanes = static_cast<int>(std::min<Index>(lane_count, count - first));
        router.search(std::span(sources).subspan(first, lanes), scope, space);
        std::vector<Segment> path;
        for (int lane = 0; lane < lanes; ++lane) {
            const Index from = first + lane;
            for (Index to = 0; to < count; ++to) {
                const Node sink = graph.sink(zones[to]);
                const bool intrazonal = zones[from] == zones[to];
                const bool connected = intrazonal || space.trees.cost(lane, sink) < infinity;
                path.clear();
                if (connected && !intrazonal) space.trees.trace(lane, sink, path);
                const auto total = [&](const std::vector<double>& values) {
                    return connected ? sum_over(path, values) : infinity;
                };
                const double minutes = result.time(from, to) = total(time);
                const double distance = result.distance(from, to) = total(length);
                const double paid = result.toll(from, to) = total(toll);
                result.cost(from, to) =
                    connected ? minutes + traffic.cost_of_toll * paid + traffic.cost_of_length * distance
                              : infinity;
            }
        }
        monitor.should_stop();
        monitor.report({.stage = "origin", .step = first + lanes, .total = count});
    });
    return result;
}

std::vector<Selection> select_link(const Solution& solution, IndexView links, bool require_all,
                                   const Control& control) {
    Monitor monitor(control);
    const Index link_count = solution.network.link_count();
    require_indices("selected link", "link", links, link_count);
    if (links.size() == 0) throw InputError("no link is selected");
    Vector selected = Vector::Zero(link_count);
    for (const Index link : links) selected[link] = 1;
    const auto hits = on_segments(solution.segments, selected);

    std::vector<Segment> elements;
    std::vector<Segment> stack;
    const auto qualifies = [&](std::span<const Segment> path) {
        if (sum_over(path, hits) == 0) return false;
        if (!require_all) return true;
        monitor.should_stop();
        elements.clear();
        solution.segments.expand(path, elements, stack);
        return std::all_of(links.begin(), links.end(),
                           [&](Segment link) { return std::ranges::find(elements, link) != elements.end(); });
    };

    std::vector<Selection> selections;
    for (int user_class = 0; user_class < std::ssize(solution.traffic); ++user_class) {
        const Traffic& traffic = solution.traffic[user_class];
        Vector trips = Vector::Zero(traffic.demand.pair_count());
        std::vector<double> flows(solution.segments.size(), 0);
        solution.each_path(user_class, [&](const Bundle& bundle, const Pair& pair, const Path& path) {
            if (path.flow == 0 || !qualifies(bundle.segments_of(path))) return;
            const double vehicles = path.flow / traffic.car_equivalents;
            trips[pair.row] += vehicles;
            for (const Segment segment : bundle.segments_of(path)) flows[segment] += vehicles;
        });
        selections.push_back({solution.segments.spread(flows).head(link_count), std::move(trips)});
    }
    return selections;
}

}  // namespace wardrop::assignment
