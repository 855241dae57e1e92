#include "assignment/route_check.hpp"

#include <algorithm>

namespace wardrop::assignment {

RouteCheck::RouteCheck(const Network& network)
    : network_(network),
      zone_entries_(positions_by(network.zones().zone, network.zone_count())),
      turns_from_(positions_by(network.turns().from_link, network.link_count())) {}

bool RouteCheck::has_node(Index zone, Node node) const {
    return std::ranges::any_of(zone_entries_[zone],
                               [&](Index entry) { return network_.zones().node[entry] == node; });
}

RouteCheck::Fault RouteCheck::step(std::int32_t from, std::int32_t to, VectorView fixed_cost,
                                   std::vector<Segment>& elements) const {
    const Node junction = network_.links().head[from];
    if (junction != network_.links().tail[to]) return Fault::gap;
    if (network_.no_through()[junction]) return Fault::through_zone;
    for (const Index turn : turns_from_[from]) {
        if (network_.turns().to_link[turn] != to) continue;
        elements.push_back(turn_element(network_, turn));
        if (fixed_cost[elements.back()] == infinity) return Fault::banned_turn;
    }
    return Fault::none;
}

RouteCheck::Fault RouteCheck::append(std::span<const std::int32_t> links, Index origin, Index destination,
                                     VectorView fixed_cost, std::vector<Segment>& elements,
                                     std::size_t& position) const {
    const std::size_t start = elements.size();
    const auto failed = [&](Fault fault) {
        elements.resize(start);
        return fault;
    };
    for (position = 0; position < links.size(); ++position) {
        const std::int32_t link = links[position];
        if (link < 0 || link >= network_.link_count()) return failed(Fault::unknown_link);
        if (fixed_cost[link] == infinity) return failed(Fault::forbidden_link);
        if (position == 0 && !has_node(origin, network_.links().tail[link])) return failed(Fault::origin);
        if (position > 0) {
            if (const Fault fault = step(links[position - 1], link, fixed_cost, elements);
                fault != Fault::none) {
                return failed(fault);
            }
        }
        elements.push_back(link);
    }
    // Two zones that share a node are joined by a route without links.
    const auto shared = [&](Index entry) { return has_node(destination, network_.zones().node[entry]); };
    const bool arrives = links.empty() ? std::ranges::any_of(zone_entries_[origin], shared)
                                       : has_node(destination, network_.links().head[links.back()]);
    return arrives ? Fault::none : failed(Fault::destination);
}

std::string RouteCheck::describe(Fault fault, std::size_t position) {
    const std::string link = "the link in place " + std::to_string(position + 1);
    switch (fault) {
        case Fault::unknown_link:
            return link + " is not in the network";
        case Fault::forbidden_link:
            return link + " is closed, or not allowed to the class";
        case Fault::gap:
            return link + " does not begin where the one before it ends";
        case Fault::through_zone:
            return link + " begins at a node that is closed to through traffic";
        case Fault::banned_turn:
            return "the turn into " + link + " is banned";
        case Fault::origin:
            return "it does not begin at its origin";
        default:
            return "it does not end at its destination";
    }
}

}  // namespace wardrop::assignment
