// Two assignments and a sizing, all at once on threads of the caller's own.
// The exit status is 1 unless every answer is the known one.
#include <cmath>
#include <exception>
#include <future>
#include <iostream>
#include <wardrop/assignment/assign.hpp>
#include <wardrop/park_and_ride/sizing.hpp>

namespace {

using wardrop::IndexVector;
using wardrop::Vector;

// Braess's paradox: 4,000 drivers from node 0 to node 3 all lose by a free bridge from node 1 to node 2.
// Two roads take 45 minutes, and two take 1 + flow / 100.
double minutes_to_cross(bool with_bridge) {
    const wardrop::Network network(4, {.tail = IndexVector{{0, 1, 0, 2, 1}},
                                       .head = IndexVector{{1, 3, 2, 3, 2}},
                                       .free_flow_time = Vector{{1, 45, 45, 1, 0}},
                                       .capacity = Vector::Constant(5, 100),
                                       .alpha = Vector{{1, 0, 0, 1, 0}},
                                       .power = Vector::Ones(5),
                                       .closed = wardrop::Mask{{false, false, false, false, !with_bridge}}});
    const wardrop::Demand demand(IndexVector::Constant(1, 0), IndexVector::Constant(1, 3),
                                 Vector::Constant(1, 4000));
    const auto result =
        wardrop::assignment::assign(network, demand, {.gap = 1e-12, .control = {.threads = 1}});
    return result.classes[0].pair_cost[0];
}

wardrop::park_and_ride::Plan size_two_lots() {
    const wardrop::park_and_ride::Lots lots(Vector{{-1.699, 1.473}},
                                            {.congestion = 2.96, .information = 1.78});
    return wardrop::park_and_ride::size(lots, Vector{{0.048, 0.1146}}, Vector{{0.317, 0.3819}});
}

bool near(double value, double known) {
    return std::abs(value - known) < 1e-7;
}

}  // namespace

int main() try {
    auto without_bridge = std::async(std::launch::async, minutes_to_cross, false);
    auto with_bridge = std::async(std::launch::async, minutes_to_cross, true);
    const auto plan = size_two_lots();
    const double before = without_bridge.get();
    const double after = with_bridge.get();

    std::cout << "The trip takes " << before << " minutes without the bridge, and " << after << " with it.\n"
              << "The lots get the shares " << plan.capacity[0] << " and " << plan.capacity[1]
              << ", for a welfare of " << plan.welfare << "; no plan has more than " << plan.bound << ".\n";
    return near(before, 66) && near(after, 82) && plan.converged && near(plan.welfare, -0.28261122) ? 0 : 1;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
