#pragma once

#include "wardrop/numerics/control.hpp"
#include "wardrop/park_and_ride/lots.hpp"

namespace wardrop::park_and_ride {

enum class EquilibriumMethod {
    /// Guarded Newton steps, in the log of each flow and of the share who do not park.
    newton,
    /// The paper's Algorithm 1, in the same logs.
    bisection,
};

struct EquilibriumOptions {
    EquilibriumMethod method = EquilibriumMethod::newton;
    Control control{};
};

struct Equilibrium {
    Vector flow;
    /// Commuters who do not park, in the unit of the flows.
    double outside = 0;
    /// The mean utility of all commuters (eq. 6).
    double welfare = 0;
    /// The largest difference between a lot's share and its choice probability.
    double residual = 0;
    int iterations = 0;
    /// Whether the residual is down to the rounding error of the utilities.
    bool converged = false;
};

/// Commuters at each lot once nobody gains by switching (Wang and He 2023, eqs. 4 and EC.23).
/// An infinite capacity never looks full, and a flow may exceed its capacity. Throws InputError unless all
/// capacities are positive and the interaction is weak enough for the equilibrium to be unique.
Equilibrium equilibrium(const Lots& lots, VectorView capacity, const EquilibriumOptions& options = {});

/// The fields of an Equilibrium, with a row or an entry for each plan.
struct Equilibria {
    Matrix flow;
    Vector outside;
    Vector welfare;
    Vector residual;
    Mask converged;
};

/// The equilibrium of each row of `capacity`, on threads. Past the time limit a plan gets one iteration.
Equilibria equilibria(const Lots& lots, MatrixView capacity, const EquilibriumOptions& options = {});

}  // namespace wardrop::park_and_ride
