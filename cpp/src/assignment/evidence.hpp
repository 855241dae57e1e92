#pragma once

#include <optional>
#include <vector>

#include "assignment/solution.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// How far some pairs are from equilibrium, in vehicles.
struct Shortfall {
    /// The cost of their trips on shortest paths, and what they pay beyond it.
    double least_cost = 0;
    double excess_cost = 0;
    /// The sum of the two, in car equivalents.
    double weighted_cost = 0;
    /// With a mode choice: all trips, those in the wrong mode, and the choice's part of the objective.
    double trips = 0;
    double wrong_mode = 0;
    double mode_objective = 0;

    /// Turns costs that were summed in car equivalents into vehicles, and adds the bundle's mode terms.
    void complete(const Bundle& bundle, const Traffic& traffic);

    [[nodiscard]] double gap() const {
        return excess_cost > 0 ? excess_cost / (least_cost + excess_cost) : 0;
    }
    [[nodiscard]] double mode_residual() const { return wrong_mode > 0 ? wrong_mode / trips : 0; }
};

Shortfall sum_of(const std::vector<Shortfall>& parts);

/// Keeps the history of a solve, reports its progress and decides when it ends.
class Evidence {
public:
    Evidence(const Options& options, Monitor& monitor) : options_(options), monitor_(monitor) {}

    /// Records the solution's present state, with the elements' times. Returns how the solve ends, if it does
    /// so here.
    std::optional<Status> record(const Solution& solution, VectorView time, const Shortfall& shortfall);

    [[nodiscard]] const std::vector<Iteration>& history() const { return history_; }

private:
    const Options& options_;
    Monitor& monitor_;
    std::vector<Iteration> history_;
    double least_error_ = infinity;
    double least_objective_ = infinity;
    int rounds_without_progress_ = 0;
};

}  // namespace wardrop::assignment
