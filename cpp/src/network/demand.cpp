#include "wardrop/network/demand.hpp"

#include <utility>

#include "wardrop/numerics/checks.hpp"

namespace wardrop {

Demand::Demand(IndexVector origin, IndexVector destination, Vector trips) {
    require_size("pair", "destination", destination.size(), origin.size());
    require_size("pair", "trips", trips.size(), origin.size());
    require_each("pair", "trips", trips, rule::non_negative);
    data_ = std::make_shared<const Data>(Data{std::move(origin), std::move(destination), std::move(trips)});
}

}  // namespace wardrop
