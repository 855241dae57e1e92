#pragma once

#include <memory>
#include <vector>

#include "network/graph.hpp"

namespace wardrop::permits {

/// Sums over all walks of a graph, cycles included, where a walk counts with the product of its arcs'
/// weights. With A the matrix of weights, that is the inverse of I - A, which this holds as sparse LU
/// factors.
class WalkSum {
public:
    WalkSum(Node node_count, const std::vector<Arc>& arcs);
    WalkSum(const WalkSum&) = delete;
    WalkSum& operator=(const WalkSum&) = delete;
    ~WalkSum();

    /// One weight an arc, none negative. Where that leaves I - A singular, the sums are NaN.
    void set_weights(const Vector& weight);
    /// Whether the sums are finite, which is when the spectral radius of A is below 1.
    [[nodiscard]] bool converges() const;
    [[nodiscard]] const Vector& weights() const { return weight_; }

    /// Replaces each node's value by the sum, over the walks that end there, of their first node's value.
    void forward(Vector& value) const;
    /// Likewise over the walks that begin there, of their last node's value.
    void backward(Vector& value) const;

private:
    struct Factors;

    std::unique_ptr<Factors> factors_;
    Vector weight_;
};

}  // namespace wardrop::permits
