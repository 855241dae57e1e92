#pragma once

#include "wardrop/commute/corridors.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::commute {

/// Who drives and at what cost, once nobody gains by another mode or departure time. One entry an origin.
struct Equilibrium {
    Vector reservations;
    /// Those who race for the open spaces.
    Vector unreserved_drivers;
    Vector transit_cost;
    /// The cost with a reservation, and the cost without one by the better mode.
    Vector reserved_cost;
    Vector unreserved_cost;
    /// 1: racing costs more than transit. 2: racers arrive until the ending time. 3: the limit is not felt.
    IndexVector group;
    /// 1: holders of reservations have the road to themselves. 2: they queue behind the racers.
    IndexVector category;
    /// When the last open space is taken; infinite if that never happens.
    double ending_time = infinity;
    double total_cost = 0;
    /// The largest error in clearing a market, relative to the potential drivers.
    double residual = 0;
    bool converged = true;
};

/// The paper's Procedure I. Where several ending times clear the market, the latest is taken.
/// Throws InputError for more reservations than spaces, or than an origin's potential drivers.
Equilibrium equilibrium(const Corridors& corridors, double spaces, VectorView reservations,
                        const Control& control = {});

/// The equilibrium with `total` reservations shared out in proportion to the potential drivers.
Equilibrium proportional(const Corridors& corridors, double spaces, double total,
                         const Control& control = {});

struct Trade {
    Equilibrium equilibrium;
    /// A reservation is worth at least this to each holder, and at most this to anybody else.
    double price = 0;
};

/// The equilibrium once `total` reservations have been traded freely (eqs. 41 and 42). Where parking is
/// ample they are worthless, and stay in proportion to the potential drivers. Where several ending times
/// would clear the market for open spaces, this takes the one that also clears the market for reservations.
Trade trade(const Corridors& corridors, double spaces, double total, const Control& control = {});

}  // namespace wardrop::commute
