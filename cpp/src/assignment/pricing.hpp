#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "assignment/solution.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// What a bundle's task has at hand.
struct Priced {
    Index index;
    Bundle& bundle;
    /// What each segment costs the bundle's class.
    const std::vector<double>& segment_cost;
    /// Null for a class that keeps to given paths.
    const Trees* trees;
    /// The thread's own.
    std::vector<Path>& scratch;
    std::vector<double>& costs;

    [[nodiscard]] double cost(const Path& path) const { return bundle.sum_along(path, segment_cost); }
};

/// Prices the paths of a solution, and finds the shortest ones, bundle by bundle on threads.
class Pricing {
public:
    Pricing(Solution& solution, Monitor& monitor);

    /// Takes the costs that go with these flows on the elements.
    void set_flow(VectorView flow);
    [[nodiscard]] const Vector& time() const { return time_; }

    /// Runs the task for the bundles with these indices. Always finishes, but lets a stop request throw.
    void for_bundles(std::span<const Index> indices, const std::function<void(const Priced&)>& task);
    void for_all_bundles(const std::function<void(const Priced&)>& task) { for_bundles(all_, task); }

    /// Leaves the routers' memory to the solution.
    void finish() &&;

private:
    struct alignas(64) Worker {
        std::optional<SearchSpace> space;
        std::vector<Path> scratch;
        std::vector<double> costs;
    };

    Solution& solution_;
    Monitor& monitor_;
    Vector time_;
    /// For each class, a router or else the costs of its given paths' segments.
    std::vector<std::optional<Router>> routers_;
    std::vector<std::vector<double>> given_cost_;
    std::vector<Worker> workers_;
    std::vector<Index> all_;
};

}  // namespace wardrop::assignment
