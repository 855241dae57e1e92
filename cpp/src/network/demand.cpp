#include "wardrop/network/demand.hpp"

#include <utility>

#include "wardrop/numerics/checks.hpp"

namespace wardrop {

Demand::Demand(IndexVector origin, IndexVector destination, Vector trips)
    : origin_(std::move(origin)), destination_(std::move(destination)), trips_(std::move(trips)) {
    require_size("pair", "destination", destination_.size(), origin_.size());
    require_size("pair", "trips", trips_.size(), origin_.size());
    require_each("pair", "trips", trips_, rule::non_negative);
}

}  // namespace wardrop
