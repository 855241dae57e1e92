#pragma once

#include "wardrop/commute/corridors.hpp"

namespace wardrop::commute {

/// One origin's cars over the morning. Every curve is straight between the listed times.
struct Profile {
    Vector time;
    /// Cars that have left home, and cars that have reached the centre, so far.
    Vector departures;
    Vector arrivals;
    /// Cars waiting at the bottleneck, which lies at the end of the road.
    Vector queue;
};

/// The drivers of one origin who hold a reservation, or those who do not, and what each of them pays.
struct Drivers {
    double count;
    double cost;
};

/// The profile behind an origin's entries in an Equilibrium.
Profile profile(const Corridors& corridors, Index origin, Drivers unreserved, Drivers reserved);

}  // namespace wardrop::commute
