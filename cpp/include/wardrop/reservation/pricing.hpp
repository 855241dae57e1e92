#pragma once

#include "wardrop/reservation/simulation.hpp"

namespace wardrop::reservation {

/// Occupancy is potential - sensitivity * (fee + disutility + travel cost), in eq. 3.
struct DemandCurve {
    DemandCurve(Matrix potentials, Matrix sensitivities, Matrix travel_costs);

    Field potential;
    Field sensitivity;
    Field travel_cost;
};

/// What a flexibility costs a customer: a convex curve through zero, times a scale for each period and lot.
class Disutility {
public:
    struct Value {
        double cost;
        double marginal;
        double curvature;
    };

    /// The curve's slope is `marginal` at `knots`, straight between them, and goes on straight beyond.
    /// Knots rise from zero, and slopes do not fall. Knots (0, 1) and slopes (0, 2) make the square.
    /// `name` is a string literal, for messages.
    Disutility(const char* name, Matrix scale, Vector knots, Vector marginal);

    [[nodiscard]] Value at(Index period, Index lot, double flexibility) const;
    [[nodiscard]] const Field& scale() const { return scale_; }

private:
    Field scale_;
    Vector knots_;
    Vector marginal_;
    Vector cost_;
};

/// The failure target as a linear rule (eq. 22): occupancy <= allowance
///     + time_weight * time flexibility / slot length + region_weight * sqrt(density) * region flexibility.
struct ServiceRule {
    double time_weight;
    double region_weight;
    double allowance;

    /// Throws InputError unless the weights are positive.
    void check() const;
};

struct Market {
    /// `densities` are lots a square metre. `weight`, from 0 to 1, is that of consumer surplus.
    Market(Matrix densities, DemandCurve curve, Disutility time, Disutility region, Stays lengths,
           double weight);

    Field density;
    DemandCurve demand;
    Disutility time_disutility;
    Disutility region_disutility;
    Stays stays;
    double consumer_weight;
    /// The shape that all fields broadcast to.
    Index periods = 1;
    Index lots = 1;
};

/// One row a period and one column a lot. Money is for one reservation, and surpluses are for one slot.
struct Prices {
    Bookings bookings;
    Matrix base_price;
    /// The discounts for each metre and each hour of flexibility.
    Matrix region_discount;
    Matrix time_discount;
    /// The price after discounts.
    Matrix fee;
    /// The fee, the disutility and the travel cost.
    Matrix customer_cost;
    Matrix consumer_surplus;
    Matrix producer_surplus;
};

/// The prices that maximise producer surplus plus weighted consumer surplus under the rule, at each lot and
/// period by itself (section 4.4). With quadratic disutilities and no bound reached, this is Corollary 1.
/// No time limit cuts it short.
Prices price(const Market& market, const ServiceRule& rule, const Control& control = {});

/// The same, as one step of a longer solve. `region`, unless it is empty, fixes the region flexibility of
/// every period and lot.
Prices price(const Market& market, const ServiceRule& rule, const Matrix& region, Monitor& monitor);

}  // namespace wardrop::reservation
