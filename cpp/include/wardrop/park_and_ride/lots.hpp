#pragma once

#include "wardrop/numerics/vector.hpp"

namespace wardrop::park_and_ride {

/// How a lot's utility responds to its share q of the commuters, its capacity C and the share z of all lots
/// (Wang and He 2023, eqs. 2 and EC.22):
///
///     utility - congestion * q^exponent + information * (1 - q / C) - interaction * (z - q)
struct Sensitivities {
    double congestion = 2.5;
    double exponent = 0.5;
    double information = 2.5;
    double interaction = 0;
};

/// Lots among which commuters choose by logit. Not parking has utility zero.
///
/// Capacities and flows are in the unit of `commuters`: shares by default, vehicles given their number.
/// The sensitivities always apply to shares, and welfare is always per commuter.
class Lots {
public:
    /// Throws InputError unless there is a lot and every number is in its range.
    explicit Lots(Vector utility, const Sensitivities& sensitivities = {}, double commuters = 1);

    [[nodiscard]] Index count() const { return utility_.size(); }
    [[nodiscard]] const Vector& utility() const { return utility_; }
    [[nodiscard]] const Sensitivities& sensitivities() const { return sensitivities_; }
    [[nodiscard]] double commuters() const { return commuters_; }

private:
    Vector utility_;
    Sensitivities sensitivities_;
    double commuters_;
};

/// The intrinsic utilities under which `flow` is the equilibrium at `capacity`. Flows must be positive, and
/// leave some commuters who do not park. They may exceed the capacities.
Vector calibrate(VectorView capacity, VectorView flow, const Sensitivities& sensitivities, double commuters);

}  // namespace wardrop::park_and_ride
