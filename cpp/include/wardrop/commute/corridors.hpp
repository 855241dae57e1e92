#pragma once

#include <vector>

#include "wardrop/numerics/vector.hpp"

/// The morning commute from many origins to one centre with too little parking (Liu, Zhang and Yang 2016).
/// Times are hours after the start of work, capacities are vehicles an hour, and costs are money.
namespace wardrop::commute {

/// The cost of an hour spent travelling (alpha), early at work (beta) and late for it (gamma).
struct TimeValues {
    double value_of_time;
    double early_penalty;
    double late_penalty;
};

/// One origin's road and transit line. Riding costs base + crowding * riders^power.
struct Corridor {
    double commuters;
    double free_flow_time;
    double capacity;
    double transit_base_cost;
    double transit_crowding_cost;
    double transit_power;

    /// The cost of driving on an empty road.
    double free_flow_cost;
    /// What one more car adds to each driver's cost at a bottleneck in equilibrium: delta / capacity.
    double queue_step;
    /// The cost of arriving one car earlier, and one car later: beta / capacity and gamma / capacity.
    double early_step;
    double late_step;
    /// How many would drive if parking were ample.
    double potential_drivers;

    [[nodiscard]] bool is_linear() const { return transit_power == 1 || transit_crowding_cost == 0; }
    [[nodiscard]] double transit_cost(double drivers) const;
    /// How fast the transit cost falls as more people drive.
    [[nodiscard]] double transit_relief(double drivers) const;
};

class Corridors {
public:
    /// Each vector has one value an origin. Throws InputError for a value out of range, and unless
    /// late_penalty > value_of_time > early_penalty > 0.
    Corridors(VectorView commuters, VectorView free_flow_time, VectorView bottleneck_capacity,
              VectorView transit_base_cost, VectorView transit_crowding_cost, VectorView transit_power,
              const TimeValues& values);

    [[nodiscard]] Index size() const { return static_cast<Index>(corridors_.size()); }
    [[nodiscard]] const Corridor& operator[](Index origin) const { return corridors_[origin]; }
    [[nodiscard]] auto begin() const { return corridors_.begin(); }
    [[nodiscard]] auto end() const { return corridors_.end(); }

    [[nodiscard]] const TimeValues& values() const { return values_; }
    [[nodiscard]] Vector potential_drivers() const;
    [[nodiscard]] double total_potential_drivers() const { return total_potential_drivers_; }

private:
    std::vector<Corridor> corridors_;
    TimeValues values_;
    double total_potential_drivers_ = 0;
};

}  // namespace wardrop::commute
