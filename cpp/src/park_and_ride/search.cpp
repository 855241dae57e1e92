#include "search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "wardrop/numerics/threads.hpp"

namespace wardrop::park_and_ride {
namespace {

constexpr std::size_t slice_memory = std::size_t{32} << 20;
/// A split leaves at least this part of an interval on either side.
constexpr double least_part = 0.2;
constexpr double narrowest_range = 1e-12;

/// The value of s at the relaxed optimum, which mixes its corners in e^s.
double relaxed_log_outside(const Relaxed& relaxed, double first, double last) {
    if (relaxed.excess.end == relaxed.shortfall.end) return relaxed.excess.end == 0 ? first : last;
    const double weight_of_first =
        relaxed.excess.end == 0 ? relaxed.weight_of_excess : 1 - relaxed.weight_of_excess;
    return std::clamp(last + std::log1p(weight_of_first * std::expm1(first - last)), first, last);
}

/// A lot that only one of the two corners opens, or -1. Taking the middle one halves a run of identical lots.
Index disputed_lot(const Relaxed& relaxed) {
    std::vector<Index> disputed;
    for (Index lot = 0; lot < relaxed.excess.position.size(); ++lot) {
        if (relaxed.excess.position[lot] != closed && relaxed.shortfall.position[lot] == closed)
            disputed.push_back(lot);
    }
    return disputed.empty() ? -1 : disputed[disputed.size() / 2];
}

}  // namespace

std::shared_ptr<const Slice> Workspace::slice(double log_outside) {
    if (slices_.size() > 4 + slice_memory / (256 + 2 * sizeof(Point) * problem_.count())) slices_.clear();
    auto& slice = slices_[log_outside];
    if (!slice) slice = std::make_shared<const Slice>(problem_.slice(log_outside));
    return slice;
}

Search::Search(const Problem& problem, Index open_count, const SearchOptions& options)
    : problem_(problem), open_count_(open_count), target_gap_(options.gap), max_nodes_(options.max_nodes) {
    const Solution& all_high = problem.all_high();
    if (open_count < problem.count()) {
        const double first = all_high.log_outside;
        open_.push({infinity, first - problem.noise(first), 0, -1});
    } else if (!problem.overflows(all_high)) {
        best_ = all_high;
        open_.push({infinity, all_high.log_outside, problem.highest_log_outside(), -1});
    }
}

void Search::offer(std::optional<Solution> solution) {
    if (solution && (!best_ || solution->welfare > best_->welfare)) best_ = std::move(solution);
}

double Search::bound() const {
    return std::max(
        {dropped_bound_, open_.empty() ? -infinity : open_.top().bound, best_ ? best_->welfare : -infinity});
}

double Search::gap(double welfare) const {
    return std::max(bound() - welfare, 0.0) / std::max(1.0, std::abs(welfare));
}

bool Search::is_promising(double bound) const {
    return !best_ || (bound - best_->welfare) / std::max(1.0, std::abs(best_->welfare)) > target_gap_;
}

Plan Search::certify(const Solution& solution) const {
    Plan plan = problem_.plan(solution);
    plan.bound = std::max(bound(), solution.welfare);
    plan.gap = gap(solution.welfare);
    plan.nodes = nodes_;
    plan.converged = plan.gap <= target_gap_;
    return plan;
}

void Search::apply_cuts(Node& node, std::vector<Range>& ranges) const {
    ranges.assign(problem_.count(), {open_count_ < problem_.count() ? closed : 0, 1});
    // Identical lots are interchangeable, so only plans that keep them in falling order are searched.
    for (std::int64_t index = node.cut; index >= 0; index = cuts_[index].previous) {
        const Cut& cut = cuts_[index];
        if (cut.from_above) {
            for (Index lot = cut.lot; lot >= 0 && ranges[lot].to > cut.position;
                 lot = problem_.twin_after(lot))
                ranges[lot].to = cut.position;
        } else {
            for (Index lot = cut.lot; lot >= 0 && ranges[lot].from < cut.position;
                 lot = problem_.twin_before(lot))
                ranges[lot].from = cut.position;
            node.last = std::min(node.last, problem_.edge(cut.lot));
        }
    }
}

void Search::advance(Workspace& workspace) {
    Node node = open_.top();
    open_.pop();
    ++nodes_;
    std::vector<Range>& ranges = workspace.ranges;
    apply_cuts(node, ranges);
    if (node.last < node.first) return;
    const std::optional<Relaxed> interval = workspace.relaxation.solve(
        *workspace.slice(node.first), *workspace.slice(node.last), ranges, open_count_);
    if (!interval) return;
    node.bound = std::min(node.bound, interval->bound);

    if (is_promising(node.bound)) {
        // The same relaxation at the one s that looks best yields a plan, and tells the two errors apart.
        const double log_outside = relaxed_log_outside(*interval, node.first, node.last);
        const auto slice = workspace.slice(log_outside);
        const std::optional<Relaxed> point = workspace.relaxation.solve(*slice, *slice, ranges, open_count_);
        const Index disputed = point ? disputed_lot(*point) : -1;
        const Index lot = point && disputed < 0 ? try_point(*slice, *point) : disputed;
        if (!point || disputed >= 0) {
            const Relaxed& nearest = point ? *point : *interval;
            const Corner& corner = nearest.weight_of_excess >= 0.5 ? nearest.excess : nearest.shortfall;
            offer(problem_.settle(corner.position, log_outside));
        }

        if (is_promising(node.bound)) {
            const bool lot_first =
                point && lot >= 0 &&
                node.bound - point->bound <
                    (best_ ? point->bound - best_->welfare : slice->high[lot].flow) * least_part;
            if (lot_first && split_lot(node, lot, ranges[lot], disputed >= 0)) return;
            if (split_interval(node, log_outside, *interval)) return;
            if (lot >= 0 && split_lot(node, lot, ranges[lot], disputed >= 0)) return;
        }
    }
    dropped_bound_ = std::max(dropped_bound_, node.bound);
}

/// Moves lots from one corner to the other until the flows balance. Returns the lot caught midway, or -1.
Index Search::try_point(const Slice& slice, const Relaxed& relaxed) {
    Vector position = relaxed.shortfall.position;
    double missing = -std::expm1(slice.log_outside);
    for (Index lot = 0; lot < problem_.count(); ++lot) missing -= slice.flow(lot, position[lot]);

    Index midway = -1;
    for (Index lot = 0; lot < problem_.count() && missing > 0; ++lot) {
        const double target = relaxed.excess.position[lot];
        const double gain = slice.flow(lot, target) - slice.flow(lot, position[lot]);
        if (gain <= 0) continue;
        if (gain > missing) midway = lot;
        position[lot] = gain > missing ? position[lot] + (target - position[lot]) * missing / gain : target;
        missing -= gain;
    }
    if (!best_ || problem_.solution(slice, position).welfare > best_->welfare)
        offer(problem_.polish(slice, std::move(position)));
    return midway;
}

bool Search::split_interval(const Node& node, double wanted, const Relaxed& relaxed) {
    const double margin = least_part * (node.last - node.first);
    wanted = std::min(std::max(wanted, node.first + margin), node.last - margin);
    // Welfare drops where an open lot begins to overflow, so such an edge is the place to split.
    double split = wanted;
    double distance = infinity;
    for (Index lot = 0; lot < problem_.count(); ++lot) {
        const double edge = problem_.edge(lot);
        const bool open = relaxed.excess.position[lot] != closed || relaxed.shortfall.position[lot] != closed;
        if (!open || edge <= node.first || edge >= node.last || std::abs(edge - wanted) >= distance) continue;
        split = edge;
        distance = std::abs(edge - wanted);
    }
    const bool resolvable = distance < infinity || margin > problem_.noise(node.first) / 64;
    if (!resolvable) return false;
    open_.push({node.bound, node.first, split, node.cut});
    open_.push({node.bound, split, node.last, node.cut});
    return true;
}

bool Search::split_lot(const Node& node, Index lot, const Range& range, bool open_or_closed) {
    const double from = std::max(range.from, 0.0);
    if (!open_or_closed && range.to - from < narrowest_range) return false;
    const double middle = (from + range.to) / 2;
    for (const bool from_above : {true, false}) {
        const double position = open_or_closed ? (from_above ? closed : 0) : middle;
        cuts_.push_back({node.cut, static_cast<std::int32_t>(lot), from_above, position});
        open_.push({node.bound, node.first, node.last, std::ssize(cuts_) - 1});
    }
    return true;
}

void run(const Problem& problem, std::vector<Search>& searches, Monitor& monitor) {
    const int threads = static_cast<int>(std::min<Index>(monitor.threads(), std::ssize(searches)));
    std::vector<Workspace> workspaces(threads, Workspace(problem));
    const Index nodes_per_turn = std::clamp<Index>(50'000 / problem.count(), 1, 1000);
    for (bool running = true; running;) {
        parallel_for(std::ssize(searches), threads, [&](Index index, int worker) {
            Search& search = searches[index];
            for (Index node = 0; node < nodes_per_turn && search.running(); ++node) {
                if (search.nodes() > 0 && monitor.should_stop()) break;
                search.advance(workspaces[worker]);
            }
        });
        Progress progress{.stage = "node"};
        running = false;
        for (const Search& search : searches) {
            running = running || search.running();
            progress.step += search.nodes();
            if (const auto& best = search.best())
                progress.gap = std::max(progress.gap.value_or(0), search.gap(best->welfare));
        }
        monitor.report(progress);
        running = running && !monitor.should_stop();
    }
}

}  // namespace wardrop::park_and_ride
