#include "bike_lanes/planning/surrogate.hpp"

#include <algorithm>
#include <numeric>

namespace wardrop::bike_lanes {
namespace {

/// A delay is watched once it has passed this share of the tolerance.
constexpr double watched_from = 0.9;
constexpr Index most_watched = 1024;
/// Adjoint solves in one calibration, for delays not yet watched and to renew the worst of the others.
constexpr Index most_added = 32;
constexpr Index most_renewed = 8;
/// Keeps rounding on the safe side of the tolerance.
constexpr double tolerance_margin = 1e-6;
constexpr double largest_log_odds = 300;

}  // namespace

Surrogate::Surrogate(const City& city, const Layout& layout, const Limits& limits)
    : city_(city),
      layout_(layout),
      limits_(limits),
      choice_(layout.nothing()),
      paths_over_(layout.blocks.size(), 0),
      odds_(Vector::Ones(city.trips().size())),
      others_(Vector::Zero(city.trips().size())),
      indirect_(Vector::Zero(std::ssize(layout.blocks))),
      effect_(0, std::ssize(layout.blocks)) {
    for (const auto& blocks : layout.blocks_of) missing_.push_back(std::ssize(blocks));
}

void Surrogate::move_to(const Choice& choice, const Outcome& reference) {
    Vector log_odds(odds_.size());
    for (Index pair = 0; pair < odds_.size(); ++pair)
        log_odds[pair] = city_.log_odds(pair, city_.today().coverage[pair], reference.pair_time[pair]);
    double length = 0;
    for (Index block = 0; block < std::ssize(choice); ++block) {
        if (choice[block] != choice_[block]) flip(block);
        if (!choice[block]) continue;
        length += layout_.blocks[block].length;
        for (const auto& rider : layout_.blocks[block].riders) log_odds[rider.pair] += rider.utility;
    }
    for (Index pair = 0; pair < odds_.size(); ++pair) {
        odds_[pair] = std::exp(std::clamp(log_odds[pair], -largest_log_odds, largest_log_odds));
        others_[pair] = city_.trips()[pair] / (1 + odds_[pair]);
    }
    ridership_ = 0;
    length_ = length;
}

void Surrogate::freeze_times(const Choice& choice) {
    move_to(choice, city_.today());
}

void Surrogate::calibrate(const Outcome& exact, const Control& control) {
    move_to(layout_.choice(exact.built), exact);
    const assignment::Derivatives derivatives(*exact.solution, control);
    assignment::Outcomes riders{.mode_trips = Matrix::Zero(odds_.size(), 3)};
    riders.mode_trips.col(1).setOnes();
    assignment::Parameters gradient = derivatives.gradient(riders, control).values;
    // The logit's own part is not linearised.
    for (Index pair = 0; pair < odds_.size(); ++pair)
        gradient.utility(pair, 1) -= others_[pair] * odds_[pair] / (1 + odds_[pair]);
    indirect_ = by_block(gradient);
    if (limits_.tolerance < infinity) watch(exact, derivatives, control);
}

Vector Surrogate::by_block(const assignment::Parameters& gradient) const {
    Vector effect = Vector::Zero(std::ssize(layout_.blocks));
    for (Index at = 0; at < effect.size(); ++at) {
        const Layout::Block& block = layout_.blocks[at];
        for (const Index link : block.links) effect[at] += gradient.alpha[link] * city_.alpha_change(link);
        for (const auto& rider : block.riders) effect[at] += gradient.utility(rider.pair, 1) * rider.utility;
    }
    return effect;
}

void Surrogate::watch(const Outcome& exact, const assignment::Derivatives& derivatives,
                      const Control& control) {
    const Outcome& today = city_.today();
    const Vector before =
        limits_.on_total ? Vector::Constant(1, today.flow.dot(today.time)) : today.path_time;
    const Vector now = limits_.on_total ? Vector::Constant(1, exact.flow.dot(exact.time)) : exact.path_time;
    const auto delay = [&](Index path) { return before[path] > 0 ? now[path] / before[path] - 1 : -1.0; };
    const auto is_less = [&](Index one, Index other) { return delay(one) < delay(other); };

    std::vector<Index> close;
    for (Index path = 0; path < now.size(); ++path) {
        if (before[path] > 0 && (limits_.on_total || delay(path) > watched_from * limits_.tolerance))
            close.push_back(path);
    }
    std::ranges::sort(close, {}, [&](Index path) { return std::pair(-delay(path), path); });

    Index added = 0, renewed = 0;
    std::map<Index, Vector> rows;
    for (const Index path : close) {
        auto place = std::ranges::find(watched_, path);
        if (place != watched_.end() ? ++renewed > most_renewed : ++added > most_added) continue;
        if (place == watched_.end()) {
            place = std::ssize(watched_) < most_watched ? watched_.emplace(place)
                                                        : std::ranges::min_element(watched_, is_less);
            *place = path;
        }
        assignment::Outcomes weights{.time = Vector::Zero(exact.time.size())};
        if (limits_.on_total) {
            weights = {.flow = exact.time, .time = exact.flow};
        } else {
            for (const Index link : links_of(city_.driving(), path)) weights.time[link] += 1;
        }
        rows[place - watched_.begin()] =
            by_block(derivatives.gradient(weights, control).values) / before[path];
    }
    effect_.conservativeResize(std::ssize(watched_), Eigen::NoChange);
    for (const auto& [row, effect] : rows) effect_.row(row) = effect.cast<float>();
    excess_.resize(effect_.rows());
    for (Index row = 0; row < excess_.size(); ++row)
        excess_[row] = static_cast<float>(delay(watched_[row]) - limits_.tolerance + tolerance_margin);
}

void Surrogate::flip(Index block) {
    const bool builds = choice_[block] == 0;
    const int sign = builds ? 1 : -1;
    choice_[block] = builds ? 1 : 0;
    length_ += sign * layout_.blocks[block].length;
    double won = sign * indirect_[block];
    for (const auto& rider : layout_.blocks[block].riders) {
        const Index pair = rider.pair;
        odds_[pair] *= rider.factor[builds ? 1 : 0];
        const double others = city_.trips()[pair] / (1 + odds_[pair]);
        won += others_[pair] - others;
        others_[pair] = others;
        missing_[pair] -= sign;
        if (missing_[pair] != (builds ? 0 : 1)) continue;
        for (const Index own : layout_.blocks_of[pair]) paths_over_[own] += sign;
    }
    ridership_ += won;
}

void Surrogate::add_path(Index pair) {
    for (const std::int32_t block : layout_.blocks_of[pair]) {
        if (choice_[block]) continue;
        flip(block);
        flipped_.push_back(block);
    }
}

void Surrogate::remove_block(Index block) {
    const auto remove = [&](std::int32_t lost) {
        flip(lost);
        flipped_.push_back(~lost);
    };
    std::vector<std::int32_t> broken;
    for (const auto& rider : layout_.blocks[block].riders) {
        if (missing_[rider.pair] == 0) broken.push_back(rider.pair);
    }
    remove(static_cast<std::int32_t>(block));
    for (const Index pair : broken) {
        for (const std::int32_t own : layout_.blocks_of[pair]) {
            if (choice_[own] && paths_over_[own] == 0) remove(own);
        }
    }
}

double Surrogate::try_delays() {
    tried_ = excess_;
    for (const std::int32_t block : flipped_) {
        if (block >= 0) {
            tried_ += effect_.col(block);
        } else {
            tried_ -= effect_.col(~block);
        }
    }
    return tried_.cwiseMax(0.0F).sum();
}

void Surrogate::accept() {
    excess_.swap(tried_);
    flipped_.clear();
}

void Surrogate::undo() {
    for (; !flipped_.empty(); flipped_.pop_back()) flip(std::max(flipped_.back(), ~flipped_.back()));
}

}  // namespace wardrop::bike_lanes
