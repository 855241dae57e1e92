#include "permits/routes.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "network/dijkstra.hpp"

namespace wardrop::permits {
namespace {

std::vector<bool> reachable(const Graph& graph, const Vector& toll, std::vector<Node> open) {
    std::vector<bool> reached(graph.node_count());
    for (const Node node : open) reached[node] = true;
    while (!open.empty()) {
        const Node node = open.back();
        open.pop_back();
        for (const Arc& arc : graph.leaving(node)) {
            if (reached[arc.head] || toll[arc.element] == infinity) continue;
            reached[arc.head] = true;
            open.push_back(arc.head);
        }
    }
    return reached;
}

/// The given nodes, numbered in their order, and those of the arcs that run between them.
std::shared_ptr<const Web> make_web(const Graph& graph, const std::vector<Node>& nodes,
                                    const std::vector<Arc>& arcs) {
    Web web{std::vector<Node>(graph.node_count(), -1), 0, {}};
    for (const Node node : nodes) web.local[node] = web.node_count++;
    for (const Arc& arc : arcs) {
        const Arc inside{web.local[arc.tail], web.local[arc.head], arc.element};
        if (inside.tail >= 0 && inside.head >= 0) web.arcs.push_back(inside);
    }
    return std::make_shared<const Web>(std::move(web));
}

/// The nodes that a search reached, by cost, each after the node from which it was reached.
std::vector<Node> in_settled_order(const Graph& graph, const Dijkstra& tree, Node source) {
    std::vector<Node> order{source};
    std::vector<Node> depth(graph.node_count());
    for (std::size_t next = 0; next < order.size(); ++next) {
        for (const Arc& arc : graph.leaving(order[next])) {
            if (tree.last_arc(arc.head) != &arc) continue;
            order.push_back(arc.head);
            depth[arc.head] = depth[arc.tail] + 1;
        }
    }
    std::ranges::sort(order, {}, [&](Node node) { return std::tuple(tree.cost(node), depth[node], node); });
    return order;
}

std::shared_ptr<const Web> efficient_web(const Ways& ways, const Vector& time, Taste taste, Node source,
                                         const std::vector<Node>& targets) {
    const Graph& graph = ways.graph;
    const auto cost = [&](const Arc& arc) { return ways.cost(arc, time, taste); };
    Dijkstra tree(graph.node_count());
    tree.search(graph, source, -1, cost);
    std::vector<Node> order = in_settled_order(graph, tree, source);
    std::vector<Node> rank(graph.node_count(), -1);
    for (Node position = 0; position < std::ssize(order); ++position) rank[order[position]] = position;

    std::vector<bool> wanted(graph.node_count());
    wanted[source] = true;
    for (const Node target : targets) wanted[target] = true;
    std::vector<Arc> arcs;
    for (auto position = std::ssize(order) - 1; position >= 0; --position) {
        const Node head = order[position];
        if (!wanted[head]) continue;
        for (const Arc& turned : ways.reversed.leaving(head)) {
            const Arc arc{turned.head, turned.tail, turned.element};
            if (rank[arc.tail] < 0 || rank[arc.tail] >= rank[arc.head] || cost(arc) == infinity) continue;
            // Between nodes that are equally far but for rounding, only a link that costs nothing is taken.
            const double rounding = 1e-12 * tree.cost(arc.head);
            if (tree.cost(arc.head) - tree.cost(arc.tail) <= rounding && cost(arc) > 2 * rounding) continue;
            wanted[arc.tail] = true;
            arcs.push_back(arc);
        }
    }
    std::ranges::reverse(arcs);
    std::erase_if(order, [&](Node node) { return !wanted[node]; });
    return make_web(graph, order, arcs);
}

/// Its nodes are in topological order from the source, and its arcs are sorted by head.
class AcyclicRoutes final : public Routes {
public:
    AcyclicRoutes(const Ways& ways, std::shared_ptr<const Web> web, Taste taste)
        : Routes(ways, std::move(web), taste), cost_(Vector::Zero(node_count())) {}

    [[nodiscard]] Node find(Node node) const override { return web_->local[node]; }
    [[nodiscard]] double cost(Node node) const override { return cost_[node]; }

    void price(const Vector& time) override {
        const auto& arcs = web_->arcs;
        for (Index first = 0, end = 0; first < std::ssize(arcs); first = end) {
            const Node head = arcs[first].head;
            for (; end < std::ssize(arcs) && arcs[end].head == head; ++end)
                share_[end] = cost_[arcs[end].tail] + ways_.cost(arcs[end], time, taste_);
            cost_[head] = logit({&share_[first], static_cast<std::size_t>(end - first)}, taste_.scale);
        }
    }

private:
    void pass_forward(Vector& value) const override {
        for (Index at = 0; at < share_.size(); ++at)
            value[web_->arcs[at].head] += share_[at] * value[web_->arcs[at].tail];
    }
    void pass_backward(Vector& value) const override {
        for (Index at = share_.size() - 1; at >= 0; --at)
            value[web_->arcs[at].tail] += share_[at] * value[web_->arcs[at].head];
    }

    Vector cost_;
};

class CyclicRoutes final : public Routes {
public:
    CyclicRoutes(const Ways& ways, std::shared_ptr<const Web> web, Taste taste, const WalkSum& shared,
                 Node source)
        : Routes(ways, std::move(web), taste), shared_(shared), source_(source), reached_(node_count()) {
        const std::vector<bool> reached = reachable(ways.graph, ways.toll, {source});
        for (Node node = 0; node < ways.graph.node_count(); ++node) {
            if (web_->local[node] >= 0) reached_[web_->local[node]] = reached[node];
        }
    }

    [[nodiscard]] Node find(Node node) const override {
        return web_->local[node] >= 0 && reached_[web_->local[node]] ? web_->local[node] : -1;
    }
    [[nodiscard]] double cost(Node node) const override {
        return potential_[node] - std::log(walks_[node]) / taste_.scale;
    }

    void price(const Vector& time) override {
        potential_.setZero(node_count());
        add_up_walks(shared_);
        if ((reached_.array() && walks_.array() < smallest_sum).any()) add_up_walks(rescaled(time));
        inverse_walks_ = reached_.select(walks_.cwiseInverse(), 0);
        for (Index at = 0; at < share_.size(); ++at) {
            const Arc& arc = web_->arcs[at];
            share_[at] = walks_[arc.tail] * inverse_walks_[arc.head] * sum_->weights()[at];
        }
    }

private:
    /// Leaves room to multiply and divide by a sum.
    static constexpr double smallest_sum = 1e-200;

    void add_up_walks(const WalkSum& sum) {
        sum_ = &sum;
        walks_ = Vector::Unit(node_count(), web_->local[source_]);
        sum.forward(walks_);
    }

    /// Where the shared weights underflow, costs are taken relative to this source's shortest paths. That
    /// changes no share, but needs a factorization of its own.
    const WalkSum& rescaled(const Vector& time) {
        Dijkstra tree(ways_.graph.node_count());
        tree.search(ways_.graph, source_, -1, [&](const Arc& arc) { return ways_.cost(arc, time, taste_); });
        for (Node node = 0; node < ways_.graph.node_count(); ++node) {
            if (find(node) >= 0) potential_[find(node)] = tree.cost(node);
        }
        for (Index at = 0; at < share_.size(); ++at) {
            const Arc& arc = web_->arcs[at];
            const double detour = potential_[arc.tail] + ways_.cost(arc, time, taste_) - potential_[arc.head];
            share_[at] = reached_[arc.tail] ? std::exp(-taste_.scale * detour) : 0;
        }
        if (!own_) own_ = std::make_unique<WalkSum>(node_count(), web_->arcs);
        own_->set_weights(share_);
        return *own_;
    }

    void pass_forward(Vector& value) const override {
        value.array() *= walks_.array();
        sum_->forward(value);
        value.array() *= inverse_walks_.array();
    }
    void pass_backward(Vector& value) const override {
        value.array() *= inverse_walks_.array();
        sum_->backward(value);
        value.array() *= walks_.array();
    }

    const WalkSum& shared_;
    std::unique_ptr<WalkSum> own_;
    const WalkSum* sum_ = nullptr;
    Node source_;
    Mask reached_;
    Vector potential_;
    Vector walks_;
    Vector inverse_walks_;
};

std::shared_ptr<const Web> web_between(const Ways& ways, const std::vector<Node>& sources,
                                       const std::vector<Node>& targets) {
    const std::vector<bool> after = reachable(ways.graph, ways.toll, sources);
    std::vector<bool> before = reachable(ways.reversed, ways.toll, targets);
    for (const Node source : sources) before[source] = true;
    std::vector<Node> nodes;
    for (Node node = 0; node < ways.graph.node_count(); ++node) {
        if (after[node] && before[node]) nodes.push_back(node);
    }
    std::vector<Arc> open = ways.graph.arcs();
    std::erase_if(open, [&](const Arc& arc) { return ways.toll[arc.element] == infinity; });
    return make_web(ways.graph, nodes, open);
}

}  // namespace

double logit(std::span<double> cost, double scale) {
    const double least = std::ranges::min(cost);
    if (cost.size() == 1) {
        cost[0] = 1;
        return least;
    }
    double sum = 0;
    for (double& entry : cost) sum += entry = std::exp(scale * (least - entry));
    for (double& entry : cost) entry /= sum;
    return least - std::log(sum) / scale;
}

Ways::Ways(const Network& network)
    : graph(network), reversed(graph.reversed()), toll(Vector::Zero(element_count(network))) {
    toll.head(network.link_count()) = network.links().closed.select(infinity, network.links().toll);
    for (Index turn = 0; turn < network.turn_count(); ++turn) {
        if (network.turns().penalty[turn] == infinity) toll[turn_element(network, turn)] = infinity;
    }
}

Routes::Routes(const Ways& ways, std::shared_ptr<const Web> web, Taste taste)
    : ways_(ways), web_(std::move(web)), taste_(taste), share_(web_->arcs.size()) {}

void Routes::average(const Vector& value, Vector& mean) const {
    mean.setZero(node_count());
    for (Index at = 0; at < share_.size(); ++at)
        mean[web_->arcs[at].head] += share_[at] * value[web_->arcs[at].element];
    pass_forward(mean);
}

void Routes::load(const Vector& arrivals, Vector& flow) {
    visits_ = arrivals;
    pass_backward(visits_);
    flow.setZero(ways_.toll.size());
    for (Index at = 0; at < share_.size(); ++at)
        flow[web_->arcs[at].element] += share_[at] * visits_[web_->arcs[at].head];
}

void Routes::load_change(const Vector& time_change, const Vector& cost_change, Vector& arrivals_change,
                         Vector& flow_change) const {
    flow_change.setZero(ways_.toll.size());
    for (Index at = 0; at < share_.size(); ++at) {
        const auto [tail, head, element] = web_->arcs[at];
        const double saving = cost_change[head] - cost_change[tail] - time_change[element];
        const double diverted = taste_.scale * saving * share_[at] * visits_[head];
        flow_change[element] += diverted;
        arrivals_change[tail] += diverted;
    }
    pass_backward(arrivals_change);
    for (Index at = 0; at < share_.size(); ++at)
        flow_change[web_->arcs[at].element] += share_[at] * arrivals_change[web_->arcs[at].head];
}

std::unique_ptr<Routes> efficient_routes(const Ways& ways, const Vector& time, Taste taste, Node source,
                                         const std::vector<Node>& targets) {
    return std::make_unique<AcyclicRoutes>(ways, efficient_web(ways, time, taste, source, targets), taste);
}

Cruise::Cruise(const Ways& ways, Taste taste, const std::vector<Node>& sources,
               const std::vector<Node>& targets)
    : ways_(ways),
      taste_(taste),
      web_(web_between(ways, sources, targets)),
      sum_(web_->node_count, web_->arcs) {}

void Cruise::price(const Vector& time, double scale) {
    Vector weight(web_->arcs.size());
    for (Index at = 0; at < weight.size(); ++at)
        weight[at] = std::exp(-scale * ways_.cost(web_->arcs[at], time, taste_));
    sum_.set_weights(weight);
}

bool Cruise::converges(const Vector& time, double multiple) {
    price(time, multiple * taste_.scale);
    return sum_.converges();
}

std::unique_ptr<Routes> Cruise::routes_from(Node source) const {
    return std::make_unique<CyclicRoutes>(ways_, web_, taste_, sum_, source);
}

}  // namespace wardrop::permits
