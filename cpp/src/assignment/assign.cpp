#include "wardrop/assignment/assign.hpp"

#include <cmath>
#include <utility>

#include "assignment/logit.hpp"
#include "assignment/solvers.hpp"
#include "assignment/start.hpp"
#include "wardrop/numerics/checks.hpp"

namespace wardrop::assignment {
namespace {

/// Waking a second thread would take longer than a round of such a problem.
bool is_tiny(const Network& network, const std::vector<UserClass>& classes) {
    Index size = network.link_count();
    for (const UserClass& own : classes) size += own.demand.pair_count();
    return size < 2000;
}

Matrix mode_trips(const Traffic& traffic, const ModeChoice& modes, const Vector& drivers,
                  const Vector& pair_cost) {
    const Demand& demand = traffic.demand;
    Matrix trips = Matrix::Zero(demand.pair_count(), 1 + modes.utility.cols());
    for (Index row = 0; row < demand.pair_count(); ++row) {
        if (pair_cost[row] == infinity) continue;
        const bool intrazonal = demand.origin()[row] == demand.destination()[row];
        const double driving = intrazonal ? Logit(traffic, modes, row).drivers(0) : drivers[row];
        trips(row, 0) = std::min(driving / traffic.car_equivalents, demand.trips()[row]);
        for (Index mode = 0; mode < modes.utility.cols(); ++mode) {
            trips(row, 1 + mode) = (demand.trips()[row] - trips(row, 0)) * traffic.share_of_others(row, mode);
        }
    }
    return trips;
}

ClassResult class_result(const Solution& solution, int user_class, const Vector& time) {
    const Traffic& traffic = solution.traffic[user_class];
    const Index link_count = solution.network.link_count();
    const Vector vehicles = solution.class_flow[user_class] / traffic.car_equivalents;
    ClassResult result{vehicles.head(link_count),
                       time + traffic.fixed_cost.head(link_count),
                       vehicles.segment(link_count, solution.network.turn_count()),
                       Vector::Zero(traffic.demand.pair_count()),
                       {}};
    Vector drivers(traffic.modes ? traffic.demand.pair_count() : 0);
    for (const Bundle& bundle : solution.bundles) {
        if (bundle.user_class != user_class) continue;
        for (const Pair& pair : bundle.pairs) {
            result.pair_cost[pair.row] = pair.least_cost;
            if (traffic.modes) drivers[pair.row] = pair.trips;
        }
    }
    if (traffic.modes) result.mode_trips = mode_trips(traffic, *traffic.modes, drivers, result.pair_cost);
    return result;
}

Assignment result_of(std::shared_ptr<const Solution> solution, std::vector<Iteration> history,
                     Status status) {
    const Network& network = solution->network;
    Assignment result;
    result.flow = solution->flow.head(network.link_count());
    result.turn_flow = solution->flow.segment(network.link_count(), network.turn_count());
    result.time.resize(network.link_count());
    result.marginal_toll.resize(network.link_count());
    for (Index link = 0; link < network.link_count(); ++link) {
        const Tangent time = Delay(network.links(), link, false).at(result.flow[link]);
        result.time[link] = time.value;
        result.marginal_toll[link] = (result.flow[link] + network.links().background_flow[link]) * time.slope;
    }
    for (int user_class = 0; user_class < std::ssize(solution->traffic); ++user_class) {
        result.classes.push_back(class_result(*solution, user_class, result.time));
    }
    result.history = std::move(history);
    result.status = status;
    result.solution = std::move(solution);
    return result;
}

}  // namespace

Assignment assign(const Network& network, const std::vector<UserClass>& classes, const Options& options) {
    require("gap", options.gap, rule::non_negative);
    require("max_iterations", static_cast<double>(options.max_iterations), rule::non_negative);
    Control control = options.control;
    if (control.threads >= 0 && is_tiny(network, classes)) control.threads = 1;
    Monitor monitor(std::move(control));
    const int threads = monitor.threads();
    const auto solution = std::make_shared<Solution>(network, classes, options.optimum, options.search,
                                                     options.warm_start.solution.get(), threads);
    for (int at = 0; at < std::ssize(classes); ++at) {
        if (const auto& given = classes[at].paths)
            in_class(at, [&] { take_paths(*solution, at, *given, false, monitor); });
    }
    if (options.warm_start.solution) take_warm_start(*solution, options.warm_start, monitor);

    Pricing pricing(*solution, monitor);
    load_remaining(*solution, pricing, options.skip_unreachable, threads);
    Evidence evidence(options, monitor);
    const Solve solve{*solution, options, monitor, pricing, evidence};
    const Status status =
        options.method == Method::newton ? solve_by_newton(solve) : solve_by_frank_wolfe(solve);
    std::move(pricing).finish();
    return result_of(solution, evidence.history(), status);
}

std::shared_ptr<const Solution> restore(const Network& network, const std::vector<UserClass>& classes,
                                        Optimum optimum, const std::vector<Paths>& paths,
                                        const Control& control) {
    Monitor monitor(control);
    require_size("class", "paths", std::ssize(paths), std::ssize(classes));
    const auto solution = std::make_shared<Solution>(network, classes, optimum, Search::dijkstra, nullptr, 1);
    for (int at = 0; at < std::ssize(classes); ++at)
        in_class(at, [&] { take_paths(*solution, at, paths[at], true, monitor); });
    solution->load(1);
    return solution;
}

}  // namespace wardrop::assignment
