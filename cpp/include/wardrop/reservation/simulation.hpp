#pragma once

#include <cstdint>
#include <optional>

#include "wardrop/numerics/control.hpp"
#include "wardrop/reservation/field.hpp"

namespace wardrop::reservation {

/// Where the lots are.
class Lots {
public:
    /// With a finite width or height, opposite edges meet and no lot lies at a border.
    Lots(Vector x, Vector y, double wrap_width = infinity, double wrap_height = infinity);

    [[nodiscard]] Index size() const { return x_.size(); }
    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] const Vector& y() const { return y_; }
    [[nodiscard]] double wrap_width() const { return wrap_width_; }
    [[nodiscard]] double wrap_height() const { return wrap_height_; }

private:
    Vector x_;
    Vector y_;
    double wrap_width_;
    double wrap_height_;
};

/// Stays are exponential and begin at assignment. `late_probability` of them outlast a slot.
class Stays {
public:
    Stays(double slot_length, double late_probability);

    [[nodiscard]] double slot_length() const { return slot_length_; }
    [[nodiscard]] double late_probability() const { return late_probability_; }

private:
    double slot_length_;
    double late_probability_;
};

/// What is sold, as the matrices of Fields. Periods last one slot each, and repeat.
struct Bookings {
    /// The chance that a slot is reserved.
    Matrix occupancy;
    /// How far its customer may be moved; this may be infinite.
    Matrix region_flexibility;
    /// How long its customer may be kept waiting, up to a slot.
    Matrix time_flexibility;
};

struct SimulationOptions {
    std::uint64_t seed = 0;
    /// Each starts with all lots empty. At least 4.
    std::int64_t replications = 16;
    /// The slots that count in each. By default, enough for `samples` slots of all lots in all.
    std::optional<std::int64_t> slots = std::nullopt;
    /// The slots before those. By default, enough to reach the steady state.
    std::optional<std::int64_t> warm_up = std::nullopt;
    double samples = 4e6;
};

struct Simulation {
    /// Failures over reservations, and its 95 % confidence interval.
    double failure_rate = 0;
    double lowest = 0;
    double highest = 1;
    std::int64_t reservations = 0;
    std::int64_t failures = 0;
    /// Customers who parked at another lot, and customers who parked after waiting.
    std::int64_t relocations = 0;
    std::int64_t waits = 0;
    /// Failures over expected reservations, by period and lot.
    Matrix lot_failure_rate;
    /// False if it was cut short.
    bool converged = true;
};

/// The paper's assignment policy in continuous time. When a slot begins, customers take their own lot if it
/// is free. The others queue in random order, and each takes the nearest free lot in its region or else the
/// first to be vacated, unless that takes too long.
Simulation simulate(const Lots& lots, const Bookings& bookings, const Stays& stays,
                    const SimulationOptions& options = {}, const Control& control = {});

/// The same, as one step of a longer solve.
Simulation simulate(const Lots& lots, const Bookings& bookings, const Stays& stays,
                    const SimulationOptions& options, Monitor& monitor);

}  // namespace wardrop::reservation
