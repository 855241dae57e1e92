#include "wardrop/assignment/derivatives.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "assignment/logit.hpp"
#include "assignment/response.hpp"
#include "network/delay_partials.hpp"
#include "wardrop/numerics/checks.hpp"

namespace wardrop::assignment {
namespace {

constexpr double wanted_residual = 1e-12;
constexpr int most_response_iterations = 5000;
constexpr Rule modest{-1e50, 1e50, "a finite number (within 1e50)"};

/// The link parameters that act through the delay, with its derivative by each.
struct DelayParameter {
    const char* name;
    Vector Parameters::* value;
    Vector DelayPartials::* partial;
};
constexpr std::array delay_parameters{
    DelayParameter{"free_flow_time", &Parameters::free_flow_time, &DelayPartials::free_flow_time},
    DelayParameter{"capacity", &Parameters::capacity, &DelayPartials::capacity},
    DelayParameter{"alpha", &Parameters::alpha, &DelayPartials::alpha},
    DelayParameter{"power", &Parameters::power, &DelayPartials::power},
    DelayParameter{"background_flow", &Parameters::background_flow, &DelayPartials::flow},
};

Vector filled(const char* item, const char* name, const Vector& values, Index count) {
    if (values.size() == 0) return Vector::Zero(count);
    require_size(item, name, values.size(), count);
    require_each(item, name, values, modest);
    return values;
}

Matrix filled(const char* name, const Matrix& values, Index rows, Index columns) {
    if (values.size() == 0) return Matrix::Zero(rows, columns);
    require_size("pair", name, values.rows(), rows);
    require_size("mode", name, values.cols(), columns);
    for (Index column = 0; column < columns; ++column)
        require_each("pair", name, Vector(values.col(column)), modest);
    return values;
}

/// The detours that stay open: one whose dearer side a last Newton step would empty is on its way out.
Rerouting lasting_routes(Solution& solution, const Tangents& tangents, Monitor& monitor) {
    std::vector<std::vector<Swap>> swaps(solution.bundles.size());
    for (std::size_t index = 0; index < swaps.size(); ++index) {
        const Bundle& bundle = solution.bundles[index];
        for (std::size_t at = 0; at < bundle.pairs.size(); ++at) {
            if (bundle.paths_of(at).size() > 1)
                list_swaps(bundle.paths_of(at), bundle.paths_begin(at), 0, bundle.user_class, swaps[index]);
        }
    }
    Detours detours(solution, true);
    detours.gather(swaps, monitor);
    std::vector<OpenDetour> open = open_detours(detours, tangents);
    std::erase_if(open, [](const OpenDetour& own) {
        return own.flow[own.difference.value > 0 ? 0 : 1] * own.difference.slope <=
               2 * std::abs(own.difference.value);
    });
    // Gentle detours first: as differences of steep ones they would be lost to rounding.
    std::ranges::stable_sort(open, {}, [](const OpenDetour& own) { return own.difference.slope; });
    open.resize(put_basis_first(open, detours, tangents.slope, monitor).count);
    return {detours, std::move(open), tangents.slope};
}

}  // namespace

struct Derivatives::State {
    State(const Solution& solved, Monitor& monitor)
        : solution(solved),
          tangents(solution.delays, solution.flow),
          perceived(solution.network, solution.flow, solution.optimum == Optimum::system),
          actual(solution.network, solution.flow, false),
          drivers(solution, tangents.time, monitor.threads()),
          rerouting(lasting_routes(solution, tangents, monitor)) {
        rerouting.factorize(rerouting.damping(0), monitor);
        Index modes = 1;
        for (const Traffic& traffic : solution.traffic)
            modes = std::max(modes, traffic.modes ? 1 + traffic.modes->utility.cols() : 1);
        share.setZero(drivers.size(), modes);
        trips.resize(drivers.size());
        car_equivalents.resize(drivers.size());
        sensitivity.setZero(drivers.size());
        const Vector cost = drivers.mean_along(solution.class_costs(tangents.time), monitor.threads());
        for (int at = 0; at < std::ssize(solution.traffic); ++at) describe_pairs(at, cost);
        const auto driving = share.col(0).array();
        elasticity = car_equivalents.array() * trips.array() * sensitivity.array() * driving * (1 - driving);
    }

    void describe_pairs(int user_class, const Vector& cost) {
        const Traffic& traffic = solution.traffic[user_class];
        const Index first = drivers.first(user_class);
        Mask served = traffic.demand.origin().array() == traffic.demand.destination().array();
        solution.each_path(user_class,
                           [&](const Bundle&, const Pair& pair, const Path&) { served[pair.row] = true; });
        for (Index row = 0; row < served.size(); ++row) {
            trips[first + row] = traffic.demand.trips()[row];
            car_equivalents[first + row] = traffic.car_equivalents;
            if (!served[row]) continue;
            const double driving = share(first + row, 0) =
                traffic.modes ? Logit(traffic, *traffic.modes, row).share(cost[first + row]) : 1;
            if (!traffic.modes) continue;
            sensitivity[first + row] = traffic.modes->cost_sensitivity;
            for (Index mode = 0; mode < traffic.modes->utility.cols(); ++mode) {
                share(first + row, 1 + mode) = (1 - driving) * traffic.share_of_others(row, mode);
            }
        }
    }

    /// The change of each pair's trips by mode for a change of its utilities. The map is symmetric.
    [[nodiscard]] Matrix substitution(const Matrix& utility) const {
        const Vector mean = share.cwiseProduct(utility).rowwise().sum();
        return trips.asDiagonal() * share.cwiseProduct(utility.colwise() - mean);
    }

    [[nodiscard]] Linearisation::Response respond(const std::vector<Vector>& element_surcharge,
                                                  VectorView pair_surcharge, Monitor& monitor) const {
        return Linearisation{drivers, rerouting, tangents.slope, elasticity}.respond(
            element_surcharge, pair_surcharge, wanted_residual, most_response_iterations, monitor);
    }

    Solution solution;
    Tangents tangents;
    /// Of the times that drivers respond to, and of the times that they take.
    DelayPartials perceived;
    DelayPartials actual;
    Drivers drivers;
    Rerouting rerouting;
    /// For each pair: the shares of its modes, zero if it has no route; and its class's constants.
    Matrix share;
    Vector trips;
    Vector car_equivalents;
    Vector sensitivity;
    Vector elasticity;
};

Derivatives::Derivatives(const Solution& solution, const Control& control) {
    // Half a basis would give wrong derivatives, so only an exception from the callback can end this early.
    Monitor monitor({.threads = control.threads, .stop_requested = [&] {
                         if (control.stop_requested) control.stop_requested();
                         return false;
                     }});
    state_ = std::make_shared<const State>(solution, monitor);
}

Derivatives::Product<Outcomes> Derivatives::forward(const Parameters& change, const Control& control) const {
    const State& state = *state_;
    const Solution& solution = state.solution;
    const Index links = solution.network.link_count();
    const Index pairs = state.drivers.size();
    Monitor monitor(control);

    Outcomes outcomes{.time = Vector::Zero(links)};
    Vector slower = Vector::Zero(solution.flow.size());
    for (const auto& [name, value, partial] : delay_parameters) {
        const Vector given = filled("link", name, change.*value, links);
        slower.head(links) += given.cwiseProduct(state.perceived.*partial);
        outcomes.time += given.cwiseProduct(state.actual.*partial);
    }
    Matrix utility = filled("utility", change.utility, pairs, state.share.cols());
    const Matrix added = filled("pair", "trips", change.trips, pairs).asDiagonal() * state.share;

    // The drivers that would come at unchanged costs congest the links like any other cause.
    const Vector newcomers = state.car_equivalents.cwiseProduct((added + state.substitution(utility)).col(0));
    Vector their_flow = Vector::Zero(slower.size());
    for (const Vector& own : state.drivers.load(newcomers, monitor.threads())) their_flow += own;
    slower += state.tangents.slope.cwiseProduct(their_flow);

    const Vector toll = filled("link", "toll", change.toll, links);
    const Vector length = filled("link", "length", change.length, links);
    std::vector<Vector> surcharge(solution.traffic.size(), slower);
    for (std::size_t at = 0; at < surcharge.size(); ++at) {
        surcharge[at].head(links) +=
            solution.traffic[at].cost_of_toll * toll + solution.traffic[at].cost_of_length * length;
    }
    auto response = state.respond(surcharge, Vector::Zero(pairs), monitor);

    outcomes.flow = (their_flow + response.flow).head(links);
    outcomes.time += state.actual.flow.cwiseProduct(outcomes.flow);
    utility.col(0) -= state.sensitivity.cwiseProduct(response.pair_cost);
    outcomes.mode_trips = added + state.substitution(utility);
    outcomes.pair_cost = std::move(response.pair_cost);
    return {std::move(outcomes), response.residual};
}

Vector Derivatives::reroute(VectorView surcharge) const {
    require_size("link", "surcharge", surcharge.size(), state_->solution.network.link_count());
    const Rerouting& rerouting = state_->rerouting;
    Vector cost = Vector::Zero(state_->solution.flow.size());
    cost.head(surcharge.size()) = -surcharge;
    const Vector flow = rerouting.moves() * rerouting.amounts(rerouting.moves().transpose() * cost);
    return flow.head(surcharge.size());
}

// Each statement is the transpose of one in `forward`, in the opposite order.
Derivatives::Product<Parameters> Derivatives::gradient(const Outcomes& weights,
                                                       const Control& control) const {
    const State& state = *state_;
    const Solution& solution = state.solution;
    const Index links = solution.network.link_count();
    const Index pairs = state.drivers.size();
    Monitor monitor(control);

    const Vector by_time = filled("link", "time", weights.time, links);
    Matrix by_mode_trips = filled("mode_trips", weights.mode_trips, pairs, state.share.cols());
    const Vector by_pair_cost = filled("pair", "pair_cost", weights.pair_cost, pairs) -
                                state.sensitivity.cwiseProduct(state.substitution(by_mode_trips).col(0));
    Vector by_flow = Vector::Zero(solution.flow.size());
    by_flow.head(links) =
        filled("link", "flow", weights.flow, links) + state.actual.flow.cwiseProduct(by_time);

    std::vector<Vector> by_surcharge = state.drivers.load(by_pair_cost, monitor.threads());
    for (const Vector& own : by_surcharge) by_flow += state.tangents.slope.cwiseProduct(own);
    const auto adjoint =
        state.respond(std::vector<Vector>(by_surcharge.size(), by_flow), Vector::Zero(pairs), monitor);

    Parameters gradient{.toll = Vector::Zero(links), .length = Vector::Zero(links)};
    Vector by_slower = Vector::Zero(links);
    for (std::size_t at = 0; at < by_surcharge.size(); ++at) {
        const Vector own = (by_surcharge[at] + adjoint.class_flow[at]).head(links);
        gradient.toll += solution.traffic[at].cost_of_toll * own;
        gradient.length += solution.traffic[at].cost_of_length * own;
        by_slower += own;
    }
    for (const auto& [name, value, partial] : delay_parameters) {
        gradient.*value =
            by_slower.cwiseProduct(state.perceived.*partial) + by_time.cwiseProduct(state.actual.*partial);
    }
    by_mode_trips.col(0) += state.car_equivalents.cwiseProduct(adjoint.pair_cost);
    gradient.trips = state.share.cwiseProduct(by_mode_trips).rowwise().sum();
    gradient.utility = state.substitution(by_mode_trips);
    return {std::move(gradient), adjoint.residual};
}

}  // namespace wardrop::assignment
