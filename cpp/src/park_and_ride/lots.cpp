#include "wardrop/park_and_ride/lots.hpp"

#include <cmath>
#include <utility>

#include "wardrop/numerics/checks.hpp"
#include "wardrop/numerics/sum.hpp"

namespace wardrop::park_and_ride {
namespace {

// Utilities are exponents: far beyond these, their rounding error alone would move the flows.
constexpr Rule utility_rule{-1e6, 1e6, "between -1e6 and 1e6"};
constexpr Rule sensitivity_rule{0, 1e6, "between 0 and 1e6"};
constexpr Rule exponent_rule{0, 100, "between 0 and 100"};
constexpr Rule commuters_rule{1, 1e12, "between 1 and 1e12"};

void check(const Sensitivities& sensitivities, double commuters) {
    require("congestion", sensitivities.congestion, sensitivity_rule);
    require("exponent", sensitivities.exponent, exponent_rule);
    require("information", sensitivities.information, sensitivity_rule);
    require("interaction", sensitivities.interaction, sensitivity_rule);
    require("commuters", commuters, commuters_rule);
}

}  // namespace

Lots::Lots(Vector utility, const Sensitivities& sensitivities, double commuters)
    : utility_(std::move(utility)), sensitivities_(sensitivities), commuters_(commuters) {
    if (count() == 0) throw InputError("there are no lots; give at least one");
    require_each("lot", "utility", utility_, utility_rule);
    check(sensitivities, commuters);
}

Vector calibrate(VectorView capacity, VectorView flow, const Sensitivities& sensitivities, double commuters) {
    check(sensitivities, commuters);
    require_size("lot", "occupied", flow.size(), capacity.size());
    require_each("lot", "spaces", capacity, rule::positive_or_infinite);
    require_each("lot", "occupied", flow, rule::positive);
    AccurateSum sum;
    for (const double vehicles : flow) sum += vehicles;
    const double parked = sum.value();
    if (!(parked < commuters)) {
        throw InputError("commuters is " + to_text(commuters) + "; it must be more than the " +
                         to_text(flow.sum()) + " who park, since it includes those who do not");
    }

    const auto [congestion, exponent, information, interaction] = sensitivities;
    Vector utility(flow.size());
    for (Index lot = 0; lot < flow.size(); ++lot) {
        utility[lot] = std::log(flow[lot] / (commuters - parked)) +
                       congestion * std::pow(flow[lot] / commuters, exponent) +
                       interaction * (parked - flow[lot]) / commuters -
                       information * (1 - flow[lot] / capacity[lot]);
    }
    return utility;
}

}  // namespace wardrop::park_and_ride
