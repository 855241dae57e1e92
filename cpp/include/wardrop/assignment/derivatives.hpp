#pragma once

#include <memory>

#include "wardrop/assignment/assign.hpp"

namespace wardrop::assignment {

/// A number for each of an assignment's parameters: a small change of them, or a gradient.
/// Values for pairs follow the classes' demands one after another. An empty member is zero throughout.
struct Parameters {
    /// For each link.
    Vector free_flow_time = {};
    Vector capacity = {};
    Vector alpha = {};
    Vector power = {};
    Vector background_flow = {};
    Vector toll = {};
    Vector length = {};
    /// For each pair.
    Vector trips = {};
    /// A row for each pair: the utility of driving, then those of its class's other modes in their order.
    /// It is as wide as the class with most modes needs.
    Matrix utility = {};
};

/// A number for each of an equilibrium's outcomes: their change, or their weights in a sum.
struct Outcomes {
    /// For each link, in car equivalents.
    Vector flow = {};
    /// For each link.
    Vector time = {};
    /// For each pair.
    Vector pair_cost = {};
    /// Laid out like Parameters::utility.
    Matrix mode_trips = {};
};

/// How an equilibrium responds to small changes of its parameters. One factorization serves any number of
/// products, from any number of threads.
///
/// The routes in use are taken to stay in use, and the others to stay empty. Where an empty route ties with a
/// used one, the equilibrium has a kink, and these are the derivatives on the side where that route stays
/// empty. They are as accurate as the solution, which should come from Newton's method at a gap near 1e-12.
class Derivatives {
public:
    explicit Derivatives(const Solution& solution, const Control& control = {});

    template <class Values>
    struct Product {
        Values values;
        /// Of the linear system, relative to its right-hand side.
        double residual;
    };

    /// The first-order change of all outcomes.
    [[nodiscard]] Product<Outcomes> forward(const Parameters& change, const Control& control = {}) const;
    /// The gradient of a weighted sum of outcomes, by one adjoint solve.
    [[nodiscard]] Product<Parameters> gradient(const Outcomes& weights, const Control& control = {}) const;
    /// The change of the links' flows when their costs rise by `surcharge` and no pair gains or loses a
    /// driver. The map is symmetric, and far cheaper than `forward`, since it visits no pair.
    [[nodiscard]] Vector reroute(VectorView surcharge) const;

private:
    struct State;
    std::shared_ptr<const State> state_;
};

}  // namespace wardrop::assignment
