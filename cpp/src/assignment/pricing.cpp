#include "assignment/pricing.hpp"

#include <numeric>

#include "wardrop/numerics/threads.hpp"

namespace wardrop::assignment {

Pricing::Pricing(Solution& solution, Monitor& monitor)
    : solution_(solution),
      monitor_(monitor),
      routers_(solution.traffic.size()),
      given_cost_(solution.traffic.size()),
      workers_(monitor.threads()),
      all_(solution.bundles.size()) {
    std::iota(all_.begin(), all_.end(), 0);
    for (std::size_t at = 0; at < routers_.size(); ++at) {
        if (!solution.traffic[at].paths)
            routers_[at].emplace(*solution.topology, std::move(solution.router_memory[at]));
    }
}

void Pricing::set_flow(VectorView flow) {
    time_ = times_at(solution_.delays, flow);
    for (std::size_t at = 0; at < routers_.size(); ++at) {
        const Vector& fixed_cost = solution_.traffic[at].fixed_cost;
        if (auto& router = routers_[at]) {
            router->set_costs(time_ + fixed_cost, solution_.segments, monitor_);
        } else {
            solution_.segments.add_up(time_ + fixed_cost, given_cost_[at]);
        }
        monitor_.should_stop();
    }
}

void Pricing::for_bundles(std::span<const Index> indices, const std::function<void(const Priced&)>& task) {
    parallel_for(std::ssize(indices), monitor_.threads(), [&](Index at, int thread) {
        Bundle& bundle = solution_.bundles[indices[at]];
        Worker& worker = workers_[thread];
        if (const auto& router = routers_[bundle.user_class]) {
            SearchSpace& space = worker.space ? *worker.space : worker.space.emplace(*solution_.topology);
            router->search(bundle.sources, bundle.scope, space);
            task({indices[at], bundle, router->segment_cost(), &space.trees, worker.scratch, worker.costs});
        } else {
            task(
                {indices[at], bundle, given_cost_[bundle.user_class], nullptr, worker.scratch, worker.costs});
        }
        monitor_.should_stop();
    });
}

void Pricing::finish() && {
    for (std::size_t at = 0; at < routers_.size(); ++at) {
        if (auto& router = routers_[at]) solution_.router_memory[at] = std::move(*router).release();
    }
}

}  // namespace wardrop::assignment
