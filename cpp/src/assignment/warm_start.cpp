#include <algorithm>

#include "assignment/route_check.hpp"
#include "assignment/start.hpp"
#include "wardrop/numerics/checks.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {
namespace {

// A long chain of warm starts would otherwise keep every segment that it ever met.
constexpr Index most_segments_per_element = 100;

bool renumbers(const IndexVector& map) {
    for (Index at = 0; at < map.size(); ++at) {
        if (map[at] != at) return true;
    }
    return false;
}

std::int32_t mapped(const IndexVector& map, std::int32_t number) {
    return map.size() == 0 ? number : map[number];
}

/// The pairs that one origin had in an earlier solution.
struct Run {
    const Bundle* bundle = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
};

struct alignas(64) Workspace {
    /// For each destination, one plus the position of the earlier pair that leads there from `marked`.
    std::vector<std::size_t> earlier_pair;
    const Run* marked = nullptr;
    std::vector<Path> scratch;
    std::vector<Segment> links;
    std::vector<Segment> stack;
};

/// Moves one class's paths from the earlier solution to the present one.
class Transfer {
public:
    Transfer(Solution& solution, const WarmStart& start, int user_class, bool same_segments)
        : solution_(solution),
          start_(start),
          traffic_(solution.traffic[user_class]),
          before_(start.solution->traffic[user_class]),
          runs_(solution.network.zone_count()) {
        if (!same_segments) check_.emplace(solution.network);
        if (same_segments &&
            ((traffic_.fixed_cost.array() == infinity) && (before_.fixed_cost.array() < infinity)).any()) {
            solution.segments.add_up(traffic_.fixed_cost, fixed_cost_);
        }
        for (const Bundle& bundle : start.solution->bundles) {
            if (bundle.user_class != user_class) continue;
            for (std::size_t begin = 0, end = 0; begin < bundle.pairs.size(); begin = end) {
                while (end < bundle.pairs.size() && bundle.pairs[end].lane == bundle.pairs[begin].lane) ++end;
                const Index origin = mapped(start.zone, before_.demand.origin()[bundle.pairs[begin].row]);
                if (origin >= 0 && origin < std::ssize(runs_)) runs_[origin] = {&bundle, begin, end};
            }
        }
    }

    void into(Bundle& bundle, Workspace& space) const {
        space.earlier_pair.resize(runs_.size());
        if (!bundle.pairs.empty()) bundle.segments.reserve(bundle.segments.size() + 24 * bundle.pairs.size());
        bundle.rewrite_paths(
            space.scratch, [&](std::size_t at, std::span<const Path> given, std::vector<Path>& paths) {
                Pair& pair = bundle.pairs[at];
                const std::size_t first = paths.size();
                paths.insert(paths.end(), given.begin(), given.end());
                const Run& run = runs_[traffic_.demand.origin()[pair.row]];
                const std::size_t found = find(run, traffic_.demand.destination()[pair.row], space);
                if (found == 0) return;

                for (const Path& old : run.bundle->paths_of(found - 1)) {
                    const std::size_t begin = bundle.segments.size();
                    if (!copy(run.bundle->segments_of(old), pair, bundle.segments, space)) continue;
                    const std::uint64_t fingerprint =
                        check_ ? bundle.path_from(begin, solution_.segments, 0).fingerprint : old.fingerprint;
                    if (!traffic_.paths) {
                        paths.push_back({static_cast<std::uint32_t>(begin),
                                         static_cast<std::uint32_t>(bundle.segments.size() - begin),
                                         fingerprint, old.flow});
                        continue;
                    }
                    bundle.segments.resize(begin);
                    const auto own = std::span(paths).subspan(first);
                    const auto match = std::ranges::find(own, fingerprint, &Path::fingerprint);
                    if (match != own.end()) match->flow += old.flow;
                }
                rescale(std::span(paths).subspan(first), pair, run.bundle->pairs[found - 1]);
            });
        mark(nullptr, space);
    }

private:
    void mark(const Run* run, Workspace& space) const {
        for (const Run* changing : {space.marked, run}) {
            if (changing == nullptr) continue;
            for (std::size_t at = changing->begin; at < changing->end; ++at) {
                const Index zone =
                    mapped(start_.zone, before_.demand.destination()[changing->bundle->pairs[at].row]);
                if (zone >= 0 && zone < std::ssize(runs_))
                    space.earlier_pair[zone] = changing == run ? at + 1 : 0;
            }
        }
        space.marked = run;
    }

    std::size_t find(const Run& run, Index destination, Workspace& space) const {
        if (space.marked != &run) mark(&run, space);
        return space.earlier_pair[destination];
    }

    /// Appends an earlier path's segments, if it is still a legal route.
    bool copy(std::span<const Segment> old, const Pair& pair, std::vector<Segment>& segments,
              Workspace& space) const {
        if (!check_) {
            if (!fixed_cost_.empty() && sum_over(old, fixed_cost_) == infinity) return false;
            segments.insert(segments.end(), old.begin(), old.end());
            return true;
        }
        space.links.clear();
        start_.solution->segments.expand(old, space.links, space.stack);
        std::erase_if(space.links,
                      [&](Segment element) { return element >= start_.solution->network.link_count(); });
        for (Segment& link : space.links) link = mapped(start_.link, link);
        std::size_t position = 0;
        return check_->append(space.links, traffic_.demand.origin()[pair.row],
                              traffic_.demand.destination()[pair.row], traffic_.fixed_cost, segments,
                              position) == RouteCheck::Fault::none;
    }

    void rescale(std::span<Path> paths, Pair& pair, const Pair& old) const {
        double flow = 0;
        for (const Path& path : paths) flow += path.flow;
        if (flow == 0) return;
        const double old_total = before_.car_equivalents * before_.demand.trips()[old.row];
        if (traffic_.modes && old.trips < old_total) pair.trips *= old.trips / old_total;
        if (flow == pair.trips) return;
        for (Path& path : paths) path.flow = path.flow / flow * pair.trips;
    }

    const Solution& solution_;
    const WarmStart& start_;
    const Traffic& traffic_;
    const Traffic& before_;
    std::vector<Run> runs_;
    /// Absent where the earlier segments still mean the same.
    std::optional<RouteCheck> check_;
    /// Each segment's fixed cost, where something has been closed since.
    std::vector<double> fixed_cost_;
};

}  // namespace

void take_warm_start(Solution& solution, const WarmStart& start, Monitor& monitor) {
    const Solution& earlier = *start.solution;
    if (start.link.size() > 0)
        require_size("earlier link", "the warm start's map", start.link.size(), earlier.network.link_count());
    if (start.zone.size() > 0)
        require_size("earlier zone", "the warm start's map", start.zone.size(), earlier.network.zone_count());
    if (earlier.traffic.size() != solution.traffic.size()) {
        throw InputError("the warm start has " + std::to_string(earlier.traffic.size()) +
                         " classes and this problem has " + std::to_string(solution.traffic.size()) +
                         "; they must be the same, in the same order");
    }
    const bool same_segments =
        !renumbers(start.link) && !renumbers(start.zone) &&
        earlier.segments.size() <= most_segments_per_element * element_count(earlier.network) &&
        (earlier.topology == solution.topology || same_layout(earlier.network, solution.network));
    if (same_segments) solution.segments = earlier.segments;
    if (same_segments && earlier.topology == solution.topology)
        solution.router_memory = earlier.router_memory;

    std::vector<Workspace> spaces(monitor.threads());
    for (int user_class = 0; user_class < std::ssize(solution.traffic); ++user_class) {
        const Transfer transfer(solution, start, user_class, same_segments);
        parallel_for(std::ssize(solution.bundles), monitor.threads(), [&](Index at, int thread) {
            if (solution.bundles[at].user_class == user_class)
                transfer.into(solution.bundles[at], spaces[thread]);
            monitor.should_stop();
        });
    }
}

}  // namespace wardrop::assignment
