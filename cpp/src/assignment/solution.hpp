#pragma once

#include <memory>
#include <vector>

#include "assignment/bundle.hpp"
#include "network/link_costs.hpp"
#include "network/router.hpp"
#include "wardrop/assignment/assign.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {

/// A valid class, with what follows from it and the network.
struct Traffic : UserClass {
    /// Throws InputError.
    Traffic(const Network& network, const UserClass& given);

    /// What a unit of toll and a unit of length add to the cost.
    double cost_of_toll;
    double cost_of_length;
    /// For each element, the cost besides its time; infinite where the class may not go.
    Vector fixed_cost;
    /// With a mode choice, for each entry of the demand: the log of the summed exp(utility) of the other
    /// modes.
    Vector other_utility;

    /// With a mode choice: a mode's share of those in an entry of the demand who do not drive.
    [[nodiscard]] double share_of_others(Index row, Index mode) const;
};

struct Solution {
    /// Has the pairs in bundles, and no paths yet. Builds a topology unless `earlier` has one that serves.
    Solution(const Network& given_network, const std::vector<UserClass>& classes, Optimum wanted,
             Search search, const Solution* earlier, int threads);

    /// Adds up the paths' flows on the elements, for each class and in all.
    void load(int threads);

    /// For each class, the flows on the elements when `each(bundle's index, add)` calls `add(path, amount)`.
    template <class Each>
    [[nodiscard]] std::vector<Vector> loaded(int threads, const Each& each) const;

    /// Calls `visit(bundle, pair, path)` for each of a class's paths.
    template <class Visit>
    void each_path(int user_class, const Visit& visit) const;

    /// For each class, what the elements cost at these times.
    [[nodiscard]] std::vector<Vector> class_costs(VectorView time) const;
    /// Each class's values for the elements, extended to all segments.
    [[nodiscard]] std::vector<std::vector<double>> on_segments(const std::vector<Vector>& values) const;

    [[nodiscard]] bool has_mode_choice() const;

    Network network;
    Optimum optimum;
    std::vector<Traffic> traffic;
    /// What drivers respond to: marginal delays for a system optimum.
    std::vector<Delay> delays;
    std::shared_ptr<const Topology> topology;
    Segments segments;
    /// For each class, what its router leaves to a warm start's. Empty during a solve.
    std::vector<Metric::Memory> router_memory;
    std::vector<Bundle> bundles;
    /// For each element, in car equivalents.
    std::vector<Vector> class_flow;
    Vector flow;
};

template <class Each>
std::vector<Vector> Solution::loaded(int threads, const Each& each) const {
    // A fixed number of partial sums keeps the rounding the same for any number of threads.
    constexpr Index parts_per_class = 2;
    std::vector<Vector> parts(traffic.size() * parts_per_class);
    parallel_for(std::ssize(parts), threads, [&](Index part, int) {
        std::vector<double> amounts(segments.size(), 0);
        for (Index at = part % parts_per_class; at < std::ssize(bundles); at += parts_per_class) {
            if (bundles[at].user_class != part / parts_per_class) continue;
            each(at, [&](const Path& path, double amount) {
                if (amount == 0) return;
                const Segment* own = bundles[at].segments.data() + path.begin;
                for (const Segment* end = own + path.size; own < end; own += block_size) {
                    for (std::size_t step = 0; step < block_size; ++step) amounts[own[step]] += amount;
                }
            });
        }
        parts[part] = segments.spread(amounts);
    });
    std::vector<Vector> sums(traffic.size(), Vector::Zero(element_count(network)));
    for (std::size_t part = 0; part < parts.size(); ++part) sums[part / parts_per_class] += parts[part];
    return sums;
}

template <class Visit>
void Solution::each_path(int user_class, const Visit& visit) const {
    for (const Bundle& bundle : bundles) {
        if (bundle.user_class != user_class) continue;
        bundle.each_path(
            [&](const Pair& pair, std::uint32_t path) { visit(bundle, pair, bundle.paths[path]); });
    }
}

/// Runs `work`, and marks an InputError from it as arising in this class.
template <class Work>
void in_class(std::size_t user_class, const Work& work) {
    try {
        work();
    } catch (const InputError& error) {
        throw ClassError(error, static_cast<int>(user_class));
    }
}

}  // namespace wardrop::assignment
