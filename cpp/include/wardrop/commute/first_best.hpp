#pragma once

#include "wardrop/commute/corridors.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::commute {

struct FirstBest {
    Vector drivers;
    /// The cost of all commuters of each origin.
    Vector origin_cost;
    double total_cost = 0;
    /// What one more space would save.
    double space_value = 0;
    /// The error in filling the spaces, relative to the number that the planner could use.
    double residual = 0;
    bool converged = true;
};

/// The least total cost when a planner sets everybody's mode and departure time, so that no queue forms.
/// It bounds what any allocation of reservations can achieve.
FirstBest first_best(const Corridors& corridors, double spaces, const Control& control = {});

}  // namespace wardrop::commute
