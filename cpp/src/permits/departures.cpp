#include "permits/departures.hpp"

#include <utility>

namespace wardrop::permits {

Departures::Departures(std::unique_ptr<Routes> routes, const std::vector<std::vector<Exit>>& ends,
                       Index lot_count)
    : routes_(std::move(routes)), parked_(lot_count), arrivals_(routes_->node_count()) {
    for (std::vector<Exit> exits : ends) {
        for (Exit& exit : exits) {
            exit.node = routes_->find(exit.node);
            exit.minutes += std::exchange(exit.money, 0) * routes_->taste().minutes_per_money;
        }
        std::erase_if(exits, [](const Exit& exit) { return exit.node < 0; });
        trips_.push_back({std::move(exits)});
    }
}

void Departures::price(const Vector& time, VectorView shadow_price) {
    routes_->price(time);
    for (Trip& trip : trips_) {
        for (std::size_t at = 0; at < trip.exits.size(); ++at) {
            const Exit& exit = trip.exits[at];
            trip.share[at] = routes_->cost(exit.node) + exit.minutes + shadow_price[exit.lot];
        }
        if (!trip.exits.empty()) trip.cost = logit(trip.share, scale());
        trip.people = 0;
    }
}

void Departures::load() {
    arrivals_.setZero();
    parked_.setZero();
    for (const Trip& trip : trips_) {
        for (std::size_t at = 0; at < trip.exits.size(); ++at) {
            arrivals_[trip.exits[at].node] += trip.people * trip.share[at];
            parked_[trip.exits[at].lot] += trip.people * trip.share[at];
        }
    }
    routes_->load(arrivals_, flow_);
}

void Departures::price_change(const Vector& time_change, VectorView shadow_change) {
    routes_->average(time_change, mean_);
    for (Trip& trip : trips_) {
        trip.cost_change = trip.people_change = 0;
        for (std::size_t at = 0; at < trip.exits.size(); ++at)
            trip.cost_change +=
                trip.share[at] * (mean_[trip.exits[at].node] + shadow_change[trip.exits[at].lot]);
    }
}

void Departures::load_change(const Vector& time_change, VectorView shadow_change) {
    arrivals_.setZero();
    parked_.setZero();
    for (const Trip& trip : trips_) {
        for (std::size_t at = 0; at < trip.exits.size(); ++at) {
            const Exit& exit = trip.exits[at];
            const double saving = trip.cost_change - mean_[exit.node] - shadow_change[exit.lot];
            const double change = trip.share[at] * (trip.people_change + scale() * saving * trip.people);
            arrivals_[exit.node] += change;
            parked_[exit.lot] += change;
        }
    }
    routes_->load_change(time_change, mean_, arrivals_, flow_);
}

void Departures::account(const Vector& time, const Vector& toll) {
    routes_->average(time + routes_->taste().minutes_per_money * toll, mean_);
    for (Trip& trip : trips_) {
        trip.spent = 0;
        for (std::size_t at = 0; at < trip.exits.size(); ++at)
            trip.spent += trip.share[at] * (mean_[trip.exits[at].node] + trip.exits[at].minutes);
    }
}

}  // namespace wardrop::permits
