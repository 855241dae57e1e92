#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "network/graph.hpp"

namespace wardrop::assignment {

/// Checks that lists of links are legal routes, and adds the turns that they make.
class RouteCheck {
public:
    enum class Fault : std::uint8_t {
        none,
        unknown_link,
        forbidden_link,
        gap,
        through_zone,
        banned_turn,
        origin,
        destination
    };

    /// The network must outlive the check.
    explicit RouteCheck(const Network& network);

    /// Appends the route's elements if it has no fault. Otherwise `position` says which link has the fault.
    Fault append(std::span<const std::int32_t> links, Index origin, Index destination, VectorView fixed_cost,
                 std::vector<Segment>& elements, std::size_t& position) const;

    static std::string describe(Fault fault, std::size_t position);

private:
    [[nodiscard]] bool has_node(Index zone, Node node) const;
    [[nodiscard]] Fault step(std::int32_t from, std::int32_t to, VectorView fixed_cost,
                             std::vector<Segment>& elements) const;

    const Network& network_;
    Buckets<std::int32_t> zone_entries_;
    Buckets<std::int32_t> turns_from_;
};

}  // namespace wardrop::assignment
