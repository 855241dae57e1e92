#pragma once

#include <memory>
#include <vector>

#include "permits/routes.hpp"

namespace wardrop::permits {

/// Where a route ends: a lot, from which the rest is on foot.
struct Exit {
    Index lot;
    Node node;
    /// What is left to spend from that node on.
    double minutes;
    double money = 0;
};

/// One way of getting from an origin to a destination. Its costs are minutes.
struct Trip {
    std::vector<Exit> exits;
    /// Of each exit.
    std::vector<double> share = std::vector<double>(exits.size());
    /// The logsum over exits and routes.
    double cost = 0;
    /// The mean that is really spent, without shadow prices.
    double spent = 0;
    double people = 0;
    double cost_change = 0;
    double people_change = 0;
};

/// The trips by one mode that share their origin and their taste, and so their routes. Costs go up from the
/// links to the trips, and people come down again.
class Departures {
public:
    /// `ends` has, for each destination, its exits with the graph's nodes. Those out of reach are dropped.
    Departures(std::unique_ptr<Routes> routes, const std::vector<std::vector<Exit>>& ends, Index lot_count);

    [[nodiscard]] std::vector<Trip>& trips() { return trips_; }
    [[nodiscard]] double scale() const { return routes_->taste().scale; }
    /// By element and by lot, from the last load or change of load.
    [[nodiscard]] const Vector& flow() const { return flow_; }
    [[nodiscard]] const Vector& parked() const { return parked_; }

    void price(const Vector& time, VectorView shadow_price);
    void load();
    /// Their derivatives.
    void price_change(const Vector& time_change, VectorView shadow_change);
    void load_change(const Vector& time_change, VectorView shadow_change);
    /// Sets what each trip spends, given the times of the last pricing and the tolls.
    void account(const Vector& time, const Vector& toll);

private:
    std::unique_ptr<Routes> routes_;
    std::vector<Trip> trips_;
    Vector flow_;
    Vector parked_;
    Vector arrivals_;
    Vector mean_;
};

}  // namespace wardrop::permits
