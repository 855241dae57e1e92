#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "network/graph.hpp"

namespace wardrop {

/// Dijkstra's search and its workspace. A search takes time for the nodes that it reaches only.
class Dijkstra {
public:
    explicit Dijkstra(Node node_count) : cost_(node_count, infinity), last_arc_(node_count, nullptr) {}

    /// `arc_cost(arc)` is zero or more, and infinite for an arc to avoid. Stops at `target`, if that is a
    /// node.
    template <class ArcCost>
    void search(const Graph& graph, Node source, Node target, const ArcCost& arc_cost) {
        for (const Node node : reached_) cost_[node] = infinity;
        reached_.clear();
        heap_.clear();
        reach(source, 0, nullptr);
        while (!heap_.empty()) {
            std::ranges::pop_heap(heap_, std::greater{});
            const auto [cost, node] = heap_.back();
            heap_.pop_back();
            if (cost > cost_[node]) continue;
            if (node == target) return;
            for (const Arc& arc : graph.leaving(node)) {
                const double offer = cost + arc_cost(arc);
                if (offer < cost_[arc.head]) reach(arc.head, offer, &arc);
            }
        }
    }

    [[nodiscard]] double cost(Node node) const { return cost_[node]; }
    /// For a node that was reached; null at the source.
    [[nodiscard]] const Arc* last_arc(Node node) const { return last_arc_[node]; }

private:
    void reach(Node node, double cost, const Arc* arc) {
        if (cost_[node] == infinity) reached_.push_back(node);
        cost_[node] = cost;
        last_arc_[node] = arc;
        heap_.emplace_back(cost, node);
        std::ranges::push_heap(heap_, std::greater{});
    }

    std::vector<double> cost_;
    std::vector<const Arc*> last_arc_;
    std::vector<Node> reached_;
    std::vector<std::pair<double, Node>> heap_;
};

}  // namespace wardrop
