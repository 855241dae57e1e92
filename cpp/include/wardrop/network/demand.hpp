#pragma once

#include <memory>

#include "wardrop/numerics/vector.hpp"

namespace wardrop {

/// Trips between zones, one entry an origin-destination pair; immutable and valid. A pair may be listed more
/// than once, and then its entries add up on the road. Copies share their data.
class Demand {
public:
    /// Throws InputError unless the trips are finite and not negative. A solver checks the zones against its
    /// network.
    Demand(IndexVector origin, IndexVector destination, Vector trips);

    [[nodiscard]] Index pair_count() const { return data_->trips.size(); }
    [[nodiscard]] const IndexVector& origin() const { return data_->origin; }
    [[nodiscard]] const IndexVector& destination() const { return data_->destination; }
    [[nodiscard]] const Vector& trips() const { return data_->trips; }

private:
    struct Data {
        IndexVector origin;
        IndexVector destination;
        Vector trips;
    };

    std::shared_ptr<const Data> data_;
};

}  // namespace wardrop
