#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "permits/departures.hpp"
#include "wardrop/numerics/control.hpp"
#include "wardrop/permits/city.hpp"

namespace wardrop::permits {

enum Mode : std::uint8_t { riding, reserved, cruising };
inline constexpr std::array modes{riding, reserved, cruising};

/// Every way that the groups of a city have of reaching their destinations, whatever the policy. Its parts
/// refer to each other, so it stays where it is built.
struct Access {
    /// Throws InputError if cruising need never end. Transit is priced here, once and for all.
    Access(const City& city, Monitor& monitor);
    Access(const Access&) = delete;
    Access& operator=(const Access&) = delete;
    ~Access() = default;

    /// The elements' times for a cruising driver, who searches each public lot on the way.
    void add_searches(VectorView time, VectorView search_time, Vector& sum) const;

    Ways roads;
    Ways paths;
    /// Pairs of a road and the public lot that it enters.
    std::vector<std::pair<Index, Index>> entrances;
    std::deque<Cruise> cruises;
    std::array<std::deque<Departures>, modes.size()> departures;
    /// For each group and mode; null where there is no way.
    std::vector<std::array<Trip*, modes.size()>> trips;
};

}  // namespace wardrop::permits
