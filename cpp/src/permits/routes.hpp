#pragma once

#include <memory>
#include <span>
#include <vector>

#include "network/graph.hpp"
#include "permits/walk_sum.hpp"

namespace wardrop::permits {

/// How somebody weighs routes. Costs are minutes here, with money converted.
struct Taste {
    /// The logit scale, per minute.
    double scale;
    double minutes_per_money;

    auto operator<=>(const Taste&) const = default;
};

/// Turns costs into their logit shares, and returns the logsum. At least one must be finite.
double logit(std::span<double> cost, double scale);

/// A graph, and the money that each of its elements costs: infinite where it is closed.
struct Ways {
    explicit Ways(const Network& network);

    [[nodiscard]] double cost(const Arc& arc, const Vector& time, const Taste& taste) const {
        return time[arc.element] + toll[arc.element] * taste.minutes_per_money;
    }

    Graph graph;
    Graph reversed;
    Vector toll;
};

/// The part of a graph that some routes use, with nodes of its own.
struct Web {
    /// For each node of the graph, its number here or -1.
    std::vector<Node> local;
    Node node_count = 0;
    std::vector<Arc> arcs;
};

/// A logit over the routes from one source to every node, held as a Markov chain that runs backward: each arc
/// has its share of those who arrive at its head. Loads and derivatives then take one linear solve each.
class Routes {
public:
    Routes(const Routes&) = delete;
    Routes& operator=(const Routes&) = delete;
    virtual ~Routes() = default;

    /// The number here of a node of the graph, or -1 if no route ends there.
    [[nodiscard]] virtual Node find(Node node) const = 0;
    [[nodiscard]] Node node_count() const { return web_->node_count; }
    [[nodiscard]] const Taste& taste() const { return taste_; }

    /// Takes each element's time. The rest refers to the last such call.
    virtual void price(const Vector& time) = 0;
    /// The logsum over the routes to a node.
    [[nodiscard]] virtual double cost(Node node) const = 0;

    /// For each node, the mean over the routes to it of the sum of their elements' values. For a change in
    /// the times, that is the change in the costs.
    void average(const Vector& value, Vector& mean) const;
    /// Sends `arrivals` to each node and gives the elements' flows.
    void load(const Vector& arrivals, Vector& flow);
    /// The derivative of the last load. `cost_change` is the average of `time_change`; `arrivals_change` is
    /// used up.
    void load_change(const Vector& time_change, const Vector& cost_change, Vector& arrivals_change,
                     Vector& flow_change) const;

protected:
    Routes(const Ways& ways, std::shared_ptr<const Web> web, Taste taste);

    /// Solves value[head] += share * value[tail] over all arcs at once.
    virtual void pass_forward(Vector& value) const = 0;
    /// Likewise value[tail] += share * value[head].
    virtual void pass_backward(Vector& value) const = 0;

    const Ways& ways_;
    std::shared_ptr<const Web> web_;
    Taste taste_;
    Vector share_;

private:
    Vector visits_;
};

/// The routes to `targets` on which, at these times, every link leads farther from the source (Dial 1971).
std::unique_ptr<Routes> efficient_routes(const Ways& ways, const Vector& time, Taste taste, Node source,
                                         const std::vector<Node>& targets);

/// What cruising drivers of one taste share, whatever their origin: the arcs between their sources and their
/// targets, and one factorization.
class Cruise {
public:
    Cruise(const Ways& ways, Taste taste, const std::vector<Node>& sources, const std::vector<Node>& targets);

    /// Comes before the pricing of any of its routes.
    void price(const Vector& time) { price(time, taste_.scale); }
    /// Whether the sum over all walks is finite at these times, with this multiple of the taste's scale.
    bool converges(const Vector& time, double multiple);

    /// All walks from one of the sources. They refer to this object.
    [[nodiscard]] std::unique_ptr<Routes> routes_from(Node source) const;

private:
    void price(const Vector& time, double scale);

    const Ways& ways_;
    Taste taste_;
    std::shared_ptr<const Web> web_;
    WalkSum sum_;
};

}  // namespace wardrop::permits
