#include "assignment/detours.hpp"

#include <algorithm>
#include <utility>

#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {
namespace {

constexpr Index detours_per_block = 128;

void drop_common_ends(std::span<const Segment>& first, std::span<const Segment>& second, Segment padding) {
    for (auto* path : {&first, &second}) {
        while (!path->empty() && path->back() == padding) *path = path->first(path->size() - 1);
    }
    const auto head = std::ranges::mismatch(first, second).in1 - first.begin();
    first = first.subspan(head);
    second = second.subspan(head);
    const auto tail =
        std::mismatch(first.rbegin(), first.rend(), second.rbegin(), second.rend()).first - first.rbegin();
    first = first.first(first.size() - tail);
    second = second.first(second.size() - tail);
}

}  // namespace

/// Finds the elements on which two paths differ. Its loops avoid branches, which would be unpredictable.
class alignas(64) Detours::Comparer {
public:
    explicit Comparer(const Detours& owner) : owner_(&owner) {}

    /// Appends the detour's links, which the shape does not yet point to.
    Shape compare(const Bundle& bundle, const Swap& swap, std::vector<Segment>& links) {
        const Segments& segments = owner_->solution_.segments;
        std::array paths{bundle.segments_of(bundle.paths[swap.path[0]]),
                         bundle.segments_of(bundle.paths[swap.path[1]])};
        drop_common_ends(paths[0], paths[1], segments.empty());
        const auto first = segments.unordered_elements(paths[0], space_[0]);
        const auto second = segments.unordered_elements(paths[1], space_[1]);

        surplus_.resize(owner_->varies_.size());
        for (const Segment element : first) ++surplus_[element];
        for (const Segment element : second) --surplus_[element];
        Shape shape{.user_class = bundle.user_class};
        const std::size_t begin = links.size();
        const Vector& constant_cost = owner_->constant_cost_[bundle.user_class];
        shape.fixed_difference = take(first, 1, constant_cost, links);
        shape.middle = static_cast<std::uint32_t>(links.size() - begin);
        shape.fixed_difference -= take(second, -1, constant_cost, links);
        shape.end = static_cast<std::uint32_t>(links.size() - begin);
        return shape;
    }

private:
    /// Appends the varying links of which this side has more than the other, and returns the constant cost.
    double take(std::span<Segment> side, int sign, const Vector& constant_cost, std::vector<Segment>& links) {
        std::size_t own = 0;
        for (const Segment element : side) {
            const int extra = static_cast<int>(sign * surplus_[element] > 0);
            surplus_[element] -= sign * extra;
            side[own] = element;
            own += extra;
        }
        double cost = 0;
        std::size_t varying = 0;
        for (const Segment element : side.first(own)) {
            cost += constant_cost[element];
            side[varying] = element;
            varying += owner_->varies_[element];
        }
        links.insert(links.end(), side.data(), side.data() + varying);
        return cost;
    }

    const Detours* owner_;
    std::vector<int> surplus_;
    std::array<std::vector<Segment>, 2> space_;
};

void list_swaps(std::span<const Path> paths, std::uint32_t begin, std::uint32_t cheapest, int user_class,
                std::vector<Swap>& swaps) {
    const auto add = [&](std::uint32_t first, std::uint32_t second) {
        // The sides are ordered so that the key does not depend on the order of the paths.
        const std::uint64_t difference = paths[first].fingerprint - paths[second].fingerprint;
        const std::uint64_t flip = 0 - (difference >> 63);
        const std::uint32_t exchange = (first ^ second) & static_cast<std::uint32_t>(flip);
        Swap& swap = swaps.emplace_back();
        swap.key = (difference ^ flip) - flip + user_class;
        swap.path = {begin + (first ^ exchange), begin + (second ^ exchange)};
        swap.alone = paths.size() == 2;
    };
    if (paths.size() == 2) return add(0, 1);
    const auto busiest =
        static_cast<std::uint32_t>(std::ranges::max_element(paths, {}, &Path::flow) - paths.begin());
    for (std::uint32_t other = 0; other < paths.size(); ++other) {
        if (other == busiest) continue;
        add(other, busiest);
        if (cheapest != busiest && other != cheapest && paths[other].flow > 0) add(other, cheapest);
    }
}

Detours::Detours(Solution& solution, bool with_constant_links) : solution_(solution) {
    Vector constant_time(solution.delays.size());
    for (const Delay& delay : solution.delays) {
        const bool left_out = delay.is_constant() && !with_constant_links;
        constant_time[std::ssize(varies_)] = left_out ? delay.at(0).value : 0;
        varies_.push_back(left_out ? 0 : 1);
    }
    for (const Traffic& traffic : solution.traffic)
        constant_cost_.emplace_back(constant_time + traffic.fixed_cost);
}

void Detours::gather(std::vector<std::vector<Swap>>& swaps, Monitor& monitor) {
    std::swap(known_, known_before_);
    std::swap(shapes_, shapes_before_);
    std::swap(link_blocks_, link_blocks_before_);
    std::size_t swap_count = 0;
    for (const auto& own : swaps) swap_count += own.size();
    known_.reset(shapes_before_.empty() ? swap_count / 2 : shapes_before_.size());
    pools_.clear();

    std::vector<Example> examples;
    std::vector<std::pair<std::int32_t, Member>> members;
    for (std::size_t at = 0; at < swaps.size(); ++at) {
        monitor.should_stop();
        Bundle& bundle = solution_.bundles[at];
        for (Swap& swap : swaps[at]) {
            swap.detour = known_.find_or_add(swap.key, static_cast<std::int32_t>(pools_.size()));
            if (swap.detour == std::ssize(pools_)) {
                pools_.emplace_back();
                examples.push_back({&bundle, &swap});
            }
            const Member flows{&bundle.paths[swap.path[0]].flow, &bundle.paths[swap.path[1]].flow};
            if (swap.alone) {
                for (const int side : {0, 1}) pools_[swap.detour].now[side] += *flows[side];
            } else {
                members.emplace_back(swap.detour, flows);
            }
        }
    }
    for (Pool& pool : pools_) pool.before = pool.now;
    members_ = Buckets<Member>(pools_.size(), [&](const auto& add) {
        for (const auto& [detour, flows] : members) add(detour, flows);
    });
    find_shapes(examples, monitor);
}

void Detours::find_shapes(const std::vector<Example>& examples, Monitor& monitor) {
    shapes_.resize(examples.size());
    link_blocks_.resize((size() + detours_per_block - 1) / detours_per_block);
    std::vector<Comparer> comparers(monitor.threads(), Comparer(*this));
    parallel_for(std::ssize(link_blocks_), monitor.threads(), [&](Index block, int thread) {
        std::vector<Segment> links = std::move(link_blocks_[block]);
        links.clear();
        links.reserve(16 * detours_per_block);
        const Index first = block * detours_per_block;
        const Index last = std::min<Index>(size(), first + detours_per_block);
        for (Index at = first; at < last; ++at) {
            const std::int32_t before = known_before_.find(examples[at].swap->key);
            if (before < 0) {
                shapes_[at] = comparers[thread].compare(*examples[at].bundle, *examples[at].swap, links);
            } else {
                const Shape& shape = shapes_[at] = shapes_before_[before];
                links.insert(links.end(), shape.links, shape.links + shape.end);
            }
        }
        const Segment* next = links.data();
        for (Index at = first; at < last; next += shapes_[at++].end) shapes_[at].links = next;
        link_blocks_[block] = std::move(links);
        monitor.should_stop();
    });
}

double Detours::move(std::int32_t detour, int side, double amount, Transfers* record) {
    double moved = 0;
    const auto take = [&](double& from, double& to) {
        const double part = std::min(from, amount);
        from -= part;
        to += part;
        amount -= part;
        moved += part;
        if (record != nullptr && part > 0) record->push_back({&from, &to, part});
    };
    take(pools_[detour].now[side], pools_[detour].now[1 - side]);
    for (const Member& member : members_[detour]) {
        if (amount <= 0) break;
        take(*member[side], *member[1 - side]);
    }
    return moved;
}

void Detours::take_back(const Transfers& transfers, double share) {
    if (share == 0) return;
    for (const Transfer& transfer : transfers) *transfer.from += share * transfer.amount;
    for (const Transfer& transfer : transfers)
        *transfer.to = std::max(*transfer.to - share * transfer.amount, 0.0);
}

void Detours::scatter(const std::vector<std::vector<Swap>>& swaps, int threads) {
    parallel_for(std::ssize(swaps), threads, [&](Index at, int) {
        std::vector<Path>& paths = solution_.bundles[at].paths;
        for (const Swap& swap : swaps[at]) {
            const auto& [now, before] = pools_[swap.detour];
            const int side = now[0] < before[0] ? 0 : 1;
            if (!swap.alone || now[side] >= before[side]) continue;
            double& from = paths[swap.path[side]].flow;
            const double left = from * (now[side] / before[side]);
            paths[swap.path[1 - side]].flow += from - left;
            from = left;
        }
    });
    for (Pool& pool : pools_) pool.before = pool.now;
}

}  // namespace wardrop::assignment
