#pragma once

#include "wardrop/numerics/vector.hpp"

namespace wardrop {

/// Trips between zones, one entry an origin-destination pair; immutable and valid. A pair may be listed more
/// than once, and then its entries add up on the road.
class Demand {
public:
    /// Throws InputError unless the trips are finite and not negative. A solver checks the zones against its
    /// network.
    Demand(IndexVector origin, IndexVector destination, Vector trips);

    [[nodiscard]] Index pair_count() const { return trips_.size(); }
    [[nodiscard]] const IndexVector& origin() const { return origin_; }
    [[nodiscard]] const IndexVector& destination() const { return destination_; }
    [[nodiscard]] const Vector& trips() const { return trips_; }

private:
    IndexVector origin_;
    IndexVector destination_;
    Vector trips_;
};

}  // namespace wardrop
