#include "permits/access.hpp"

#include <cmath>
#include <map>

#include "network/dijkstra.hpp"
#include "network/link_costs.hpp"
#include "permits/search_time.hpp"
#include "wardrop/numerics/errors.hpp"

namespace wardrop::permits {
namespace {

/// Groups by destination, by origin, by taste.
using ByDestination = std::map<Node, std::vector<Index>>;
using ByOrigin = std::map<Node, ByDestination>;
using ByTaste = std::map<Taste, ByOrigin>;

Network as_network(const Paths& paths, Index node_count) {
    const Vector zero = Vector::Zero(paths.time.size());
    Links links{paths.tail, paths.head, paths.time, zero, zero, zero};
    links.toll = paths.fare;
    return {node_count, std::move(links)};
}

ByTaste sort_groups(const City& city, Mode mode) {
    const Groups& groups = city.groups();
    const Vector& sensitivity = mode == cruising ? groups.cruising_sensitivity : groups.route_sensitivity;
    ByTaste sorted;
    for (Index group = 0; group < city.group_count(); ++group) {
        const bool drives = groups.car[group] && groups.origin[group] < city.roads().node_count();
        if (groups.people[group] == 0 || !(mode == riding ? groups.may_ride[group] : drives)) continue;
        const double money_per_minute = groups.value_of_time[group] / 60;
        const Taste taste{sensitivity[group] * money_per_minute, 1 / money_per_minute};
        sorted[taste][groups.origin[group]][groups.destination[group]].push_back(group);
    }
    return sorted;
}

/// The least multiple of its scale at which a cruise converges, rounded up a little; infinite if none does.
double multiple_needed(Cruise& cruise, const Vector& time, Monitor& monitor) {
    constexpr double most = 40;
    const auto sign = [&](double power) {
        monitor.should_stop();
        return Tangent{cruise.converges(time, std::exp2(power)) ? 1. : -1.};
    };
    if (sign(most).value < 0) return infinity;
    return 1.02 * std::exp2(find_root(sign, 0, most, 1, {.absolute_tolerance = 0.005}).x);
}

/// It cannot be cut short, and asks the monitor only so that an interrupt can be thrown.
class Builder {
public:
    Builder(const City& city, Access& access, Monitor& monitor)
        : city_(city),
          access_(access),
          monitor_(monitor),
          path_time_(Vector::Zero(access.paths.toll.size())) {
        const Lots& lots = city.lots();
        path_time_.head(city.paths().time.size()) = city.paths().time;
        road_time_ = times_at(element_delays(city.roads(), false), Vector::Zero(access.roads.toll.size()));
        std::vector<Index> lot_at(city.roads().node_count(), -1);
        Vector empty_search(city.lot_count());
        for (Index lot = 0; lot < city.lot_count(); ++lot) {
            if (!lots.reserved[lot]) lot_at[lots.node[lot]] = lot;
            empty_search[lot] = search_time(lots, lot, 0).value;
        }
        for (Index link = 0; link < city.roads().link_count(); ++link) {
            const Index lot = lot_at[city.roads().links().head[link]];
            if (lot >= 0) access.entrances.emplace_back(link, lot);
        }
        access.add_searches(road_time_, empty_search, cruising_time_);
        for (const Node destination : city.groups().destination) {
            if (!exits_[riding].contains(destination)) find_exits(destination);
        }
    }

    void add(Mode mode) {
        const Ways& ways = mode == riding ? access_.paths : access_.roads;
        for (const auto& [taste, origins] : sort_groups(city_, mode)) {
            const Cruise* cruise = mode == cruising ? &add_cruise(taste, origins) : nullptr;
            for (const auto& [origin, destinations] : origins) {
                monitor_.should_stop();
                const Node source = ways.graph.source(origin);
                const Vector& time = mode == riding ? path_time_ : road_time_;
                add_departures(mode, destinations,
                               cruise != nullptr ? cruise->routes_from(source)
                                                 : efficient_routes(ways, time, taste, source,
                                                                    targets(mode, destinations)));
            }
        }
    }

private:
    void find_exits(Node destination) {
        monitor_.should_stop();
        const Lots& lots = city_.lots();
        Dijkstra walk(access_.paths.graph.node_count());
        walk.search(access_.paths.reversed, destination, -1, [&](const Arc& arc) {
            return city_.paths().walking[arc.element] ? path_time_[arc.element] : infinity;
        });
        exits_[riding][destination] = {{0, destination, 0}};
        for (Index lot = 0; lot < city_.lot_count(); ++lot) {
            const double minutes =
                walk.cost(lots.node[lot]) + (lots.reserved[lot] ? lots.search_time[lot] : 0);
            if (minutes == infinity || lots.spaces[lot] == 0) continue;
            exits_[lots.reserved[lot] ? reserved : cruising][destination].push_back(
                {lot, access_.roads.graph.sink(lots.node[lot]), minutes, lots.fee[lot]});
        }
    }

    std::vector<Node> targets(Mode mode, const ByDestination& destinations) {
        std::vector<Node> nodes;
        for (const auto& [destination, groups] : destinations) {
            for (const Exit& exit : exits_[mode][destination]) nodes.push_back(exit.node);
        }
        return nodes;
    }

    const Cruise& add_cruise(Taste taste, const ByOrigin& origins) {
        std::vector<Node> sources;
        ByDestination all;
        for (const auto& [origin, destinations] : origins) {
            sources.push_back(access_.roads.graph.source(origin));
            for (const auto& entry : destinations) all.try_emplace(entry.first);
        }
        Cruise& cruise = access_.cruises.emplace_back(access_.roads, taste, sources, targets(cruising, all));
        // Times only grow from here, and so the sum only shrinks.
        if (!cruise.converges(cruising_time_, 1))
            refuse(origins.begin()->second.begin()->second[0],
                   multiple_needed(cruise, cruising_time_, monitor_));
        return cruise;
    }

    [[noreturn]] void refuse(Index group, double multiple) const {
        const double sensitivity = city_.groups().cruising_sensitivity[group];
        std::string remedy = "some loop of roads takes no time, so give its links a time above zero";
        if (multiple < infinity) {
            const double digits = std::pow(10, 2 - std::floor(std::log10(multiple * sensitivity)));
            remedy = "raise it to " + to_text(std::ceil(multiple * sensitivity * digits) / digits) +
                     " or more, or make loops of roads longer or fewer";
        }
        throw InputError("group", group,
                         "its cruising never ends, since the sum over all walks diverges on empty roads at a "
                         "cruising_sensitivity of " +
                             to_text(sensitivity) + "; " + remedy);
    }

    void add_departures(Mode mode, const ByDestination& destinations, std::unique_ptr<Routes> routes) {
        std::vector<std::vector<Exit>> ends;
        for (const auto& [destination, groups] : destinations) ends.push_back(exits_[mode][destination]);
        // Riders all leave by one stand-in for a lot.
        Departures& added = access_.departures[mode].emplace_back(std::move(routes), ends,
                                                                  mode == riding ? 1 : city_.lot_count());
        if (mode == riding) {
            added.price(path_time_, Vector::Zero(1));
            added.account(path_time_, access_.paths.toll);
        }
        auto trip = added.trips().begin();
        for (const auto& [destination, groups] : destinations) {
            for (const Index group : groups)
                access_.trips[group][mode] = trip->exits.empty() ? nullptr : &*trip;
            ++trip;
        }
    }

    const City& city_;
    Access& access_;
    Monitor& monitor_;
    Vector path_time_;
    Vector road_time_;
    Vector cruising_time_;
    /// By mode and destination.
    std::array<std::map<Node, std::vector<Exit>>, modes.size()> exits_;
};

}  // namespace

Access::Access(const City& city, Monitor& monitor)
    : roads(city.roads()), paths(as_network(city.paths(), city.node_count())), trips(city.group_count()) {
    Builder builder(city, *this, monitor);
    for (const Mode mode : modes) builder.add(mode);
}

void Access::add_searches(VectorView time, VectorView search_time, Vector& sum) const {
    sum = time;
    for (const auto& [link, lot] : entrances) sum[link] += search_time[lot];
}

}  // namespace wardrop::permits
