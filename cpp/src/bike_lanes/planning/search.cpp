#include <algorithm>
#include <set>
#include <utility>

#include "bike_lanes/planning/surrogate.hpp"
#include "wardrop/numerics/random.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::bike_lanes {
namespace {

constexpr int chain_count = 2;
/// A round is a run of moves at one temperature, and then an exact equilibrium.
constexpr int round_count = 120;
/// In the last rounds, a chain that has fallen behind returns to the best plan.
constexpr int closing_rounds = 20;
constexpr double moves_per_path = 8;
constexpr double fewest_moves = 500;
/// In units of what a typical path wins.
constexpr double first_temperature = 0.5;
constexpr double last_temperature = 0.003;
constexpr double about_as_good = 0.05;

/// The price of breaking a limit. It adapts, so that a chain keeps crossing the limit's edge.
class Penalty {
public:
    explicit Penalty(double price) : price_(price), least_(1e-3 * price), most_(1e9 * price) {}

    [[nodiscard]] double of(double excess) const { return price_ * excess; }
    void observe(bool broken) { price_ = std::clamp(price_ * (broken ? 1.001 : 0.999), least_, most_); }

private:
    double price_;
    double least_;
    double most_;
};

/// Simulated annealing on a surrogate.
class Chain {
public:
    Chain(const City& city, const Layout& layout, const Limits& limits, const SearchOptions& options,
          int number)
        : surrogate(city, layout, limits), layout_(layout), limits_(limits), random_(options.seed, number) {
        surrogate.freeze_times(layout.nothing());
        double length = 0;
        for (const Index pair : layout.candidates) {
            surrogate.add_path(pair);
            typical_gain_ += std::abs(surrogate.ridership());
            length += surrogate.length();
            surrogate.undo();
        }
        const auto count = static_cast<double>(layout.candidates.size());
        typical_gain_ = std::max(typical_gain_, 1e-12 * city.trips().sum());
        overspending_ = Penalty(typical_gain_ / length);
        typical_gain_ /= count;
        delaying_ = Penalty(100 * typical_gain_);
        moves_ = static_cast<std::int64_t>(options.effort * std::max(fewest_moves, moves_per_path * count));
    }

    /// The lanes to evaluate next: the best met that the surrogate takes to keep the limits. If they were
    /// proposed before, the nearest miss among those about as good, since the surrogate may be wrong.
    Choice anneal(int round, Monitor& monitor) {
        const double cooled = std::min(1.0, static_cast<double>(round) / (round_count - closing_rounds));
        const double temperature =
            typical_gain_ * first_temperature * std::pow(last_temperature / first_temperature, cooled);
        double delay = surrogate.try_delays(), overspent = overspending(), ridership = surrogate.ridership();
        Find best, nearest_miss;
        if (delay == 0 && overspent == 0) best = {surrogate.choice(), ridership, 0};
        for (std::int64_t step = 0; step < moves_; ++step) {
            if (step % 256 == 0 && monitor.should_stop()) break;
            overspending_.observe(overspent > 0);
            delaying_.observe(delay > 0);
            propose();
            if (!surrogate.has_moved()) continue;
            // Most moves fail even if they remove all delay, and then it need not be predicted.
            const double room = surrogate.ridership() - ridership + random_.exponential(temperature) +
                                overspending_.of(overspent - overspending()) + delaying_.of(delay);
            const double tried = room > 0 ? surrogate.try_delays() : infinity;
            if (room > 0 && overspending() == 0) consider(tried, best, nearest_miss);
            if (!(delaying_.of(tried) < room)) {
                surrogate.undo();
                continue;
            }
            surrogate.accept();
            delay = tried;
            overspent = overspending();
            ridership = surrogate.ridership();
        }
        const bool is_new = !best.choice.empty() && !proposed_.contains(best.choice);
        const Choice& found = is_new || nearest_miss.choice.empty() ? best.choice : nearest_miss.choice;
        return *proposed_.insert(found.empty() ? surrogate.choice() : found).first;
    }

    Surrogate surrogate;

private:
    struct Find {
        Choice choice;
        double ridership = -infinity;
        double delay = infinity;
    };

    /// Notes the surrogate's lanes, which keep the budget.
    void consider(double delay, Find& best, Find& nearest_miss) const {
        const double ridership = surrogate.ridership();
        const double good = best.ridership - about_as_good * typical_gain_;
        if (ridership < good) return;
        const bool nearer =
            std::pair(delay, -ridership) < std::pair(nearest_miss.delay, -nearest_miss.ridership);
        if ((nearer || nearest_miss.ridership < good) && !proposed_.contains(surrogate.choice()))
            nearest_miss = {surrogate.choice(), ridership, delay};
        if (delay == 0 && ridership > best.ridership) best = {surrogate.choice(), ridership, 0};
    }

    [[nodiscard]] double overspending() const {
        return limits_.affords(surrogate.length()) ? 0 : surrogate.length() - limits_.budget;
    }

    template <class Values>
    const auto& any_of(const Values& values) {
        return values[random_.below(std::ssize(values))];
    }

    /// Adds a path, removes a block, or does both, perhaps with a path that passes close by.
    void propose() {
        const double kind = random_.uniform();
        Index pair = any_of(layout_.candidates);
        for (int attempt = 0; kind < 0.6 && attempt < 50; ++attempt) {
            const Index block = random_.below(std::ssize(layout_.blocks));
            if (!surrogate.choice()[block]) continue;
            surrogate.remove_block(block);
            if (kind < 0.25) return;
            if (kind < 0.45) {
                const Index beside = any_of(layout_.blocks_of[any_of(layout_.blocks[block].riders).pair]);
                pair = any_of(layout_.blocks[beside].riders).pair;
            }
            break;
        }
        surrogate.add_path(pair);
    }

    const Layout& layout_;
    Limits limits_;
    RandomStream random_;
    double typical_gain_ = 0;
    Penalty overspending_{0};
    Penalty delaying_{0};
    std::int64_t moves_ = 0;
    std::set<Choice> proposed_;
};

void validate(const SearchOptions& options) {
    require("effort", options.effort, {1e-2, 1e6, "from 0.01 to a million"});
}

void offer(Plan& plan, const Outcome& outcome, const Limits& limits) {
    ++plan.evaluations;
    if (limits.kept_by(outcome) && outcome.ridership > plan.outcome.ridership) plan.outcome = outcome;
}

/// Every affordable union of paths; or nothing, if there are more than `most`.
std::vector<Choice> affordable(const Layout& layout, const Limits& limits, Index most) {
    std::vector<std::pair<Choice, double>> found{{layout.nothing(), 0.0}};
    std::set<Choice> known{layout.nothing()};
    for (const Index pair : layout.candidates) {
        for (std::size_t at = found.size(); at-- > 0;) {
            auto [choice, length] = found[at];
            length += layout.add(choice, pair);
            if (limits.affords(length) && known.insert(choice).second) found.emplace_back(choice, length);
        }
        if (std::ssize(found) > most) return {};
    }
    return {known.begin(), known.end()};
}

void try_all(Plan& plan, const City& city, const Layout& layout, const Limits& limits,
             const std::vector<Choice>& choices, Monitor& monitor) {
    std::vector<double> riders(choices.size(), -infinity);
    const auto evaluate = [&](Index at) {
        return city.evaluate(layout.lanes(choices[at]), city.today(), inner_control(monitor));
    };
    std::atomic<Index> done = 0;
    parallel_for(std::ssize(choices), monitor.threads(), monitor, [&](Index at, int) {
        if (monitor.should_stop()) return;
        const Outcome outcome = evaluate(at);
        if (limits.kept_by(outcome)) riders[at] = outcome.ridership;
        monitor.report({.stage = "plan", .step = ++done, .total = std::ssize(choices)});
    });
    offer(plan, evaluate(std::ranges::max_element(riders) - riders.begin()), limits);
    plan.evaluations += done;
    plan.finished = done == std::ssize(choices);
    plan.heuristic = !plan.finished;
}

void anneal(Plan& plan, const City& city, const Layout& layout, const Limits& limits,
            const SearchOptions& options, Monitor& monitor) {
    std::vector<Chain> chains;
    chains.reserve(chain_count);
    for (int number = 0; number < chain_count; ++number)
        chains.emplace_back(city, layout, limits, options, number);
    std::vector<Outcome> reached(chain_count, plan.outcome);
    for (int round = 0; round < round_count; ++round) {
        if (monitor.should_stop()) {
            plan.finished = false;
            return;
        }
        parallel_for(chain_count, monitor.threads(), monitor, [&](Index at, int) {
            const Control control = inner_control(monitor);
            chains[at].surrogate.calibrate(reached[at], control);
            reached[at] =
                city.evaluate(layout.lanes(chains[at].anneal(round, monitor)), reached[at], control);
        });
        for (const Outcome& outcome : reached) offer(plan, outcome, limits);
        for (Outcome& outcome : reached) {
            const bool closing = round >= round_count - closing_rounds;
            if (closing && outcome.ridership < plan.outcome.ridership) outcome = plan.outcome;
        }
        monitor.report({.stage = "round", .step = round + 1, .total = round_count});
    }
}

}  // namespace

Plan search(const City& city, const Limits& limits, const SearchOptions& options) {
    validate(limits);
    validate(options);
    Monitor monitor(options.control);
    const Layout layout(city);
    Plan plan{city.today()};
    for (const Mask& rival : options.rivals)
        offer(plan, city.evaluate(rival, city.today(), inner_control(monitor)), limits);
    const auto choices = affordable(layout, limits, options.most_enumerated);
    if (choices.empty()) {
        anneal(plan, city, layout, limits, options, monitor);
    } else {
        try_all(plan, city, layout, limits, choices, monitor);
    }
    return plan;
}

Plan fixed_time_baseline(const City& city, double budget, const SearchOptions& options) {
    const Limits limits{budget, infinity};
    validate(limits);
    validate(options);
    Monitor monitor(options.control);
    const Layout layout(city);
    if (layout.candidates.empty()) return {city.today()};

    SearchOptions brief = options;
    brief.effort /= 4;
    Chain chain(city, layout, limits, brief, 0);
    Choice best = layout.nothing();
    double most_riders = chain.surrogate.fixed_time_riders();
    int round = 0;
    for (; round < round_count && !monitor.should_stop(); ++round) {
        const Choice choice = chain.anneal(round, monitor);
        chain.surrogate.freeze_times(choice);
        if (limits.affords(chain.surrogate.length()) && chain.surrogate.fixed_time_riders() > most_riders) {
            most_riders = chain.surrogate.fixed_time_riders();
            best = choice;
        }
        monitor.report({.stage = "fixed-time round", .step = round + 1, .total = round_count});
    }
    return {.outcome = city.evaluate(layout.lanes(best), city.today(), inner_control(monitor)),
            .finished = round == round_count,
            .evaluations = 1};
}

}  // namespace wardrop::bike_lanes
