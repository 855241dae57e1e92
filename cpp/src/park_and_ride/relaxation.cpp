#include "relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace wardrop::park_and_ride {
namespace {

/// Lines below and above a curve, by their values at the two ends of an interval.
struct Band {
    std::array<double, 2> below;
    std::array<double, 2> above;
};

/// Needs nothing of a curve but that it increases.
Band box_around(const Point& first, const Point& last) {
    return {{first.flow, first.flow}, {last.flow, last.flow}};
}

/// Encloses smooth curves over one interval, with w = e^s rescaled to run from 0 to 1.
class Encloser {
public:
    Encloser(const Sensitivities& sensitivities, double first, double last)
        : interaction_(sensitivities.interaction),
          first_scale_(level_slope(sensitivities, first) * std::expm1(last - first)),
          last_scale_(level_slope(sensitivities, last) * -std::expm1(first - last)),
          growth_(level_slope(sensitivities, last) / level_slope(sensitivities, first) *
                  std::exp(interaction_ * (std::exp(last) - std::exp(first)))) {}

    [[nodiscard]] Band band(const Point& first, const Point& last) const {
        Band band = box_around(first, last);
        const double rise = last.flow - first.flow;
        if (rise <= 0 || first.flow == 0) return band;

        // Without interaction a flow is concave in w. With it, its slope grows at most by this factor.
        double growth = 1;
        if (interaction_ > 0) {
            const double margin = 1 - interaction_ * rise * first.elasticity;
            if (margin <= 0) return band;
            growth = growth_ * std::exp(interaction_ * rise) / margin;
        }
        const double steepest = first.flow * first.elasticity * first_scale_ * growth;
        const double flattest = last.flow * last.elasticity * last_scale_ / growth;
        // How far a curve with such slopes can stray from its chord.
        const double stray = 1 / (1 / std::max(steepest - rise, 0.0) + 1 / std::max(rise - flattest, 0.0));
        const double sag = interaction_ > 0 ? stray : 0;
        if (stray < rise / 2) band.above = {first.flow + stray, last.flow + stray};
        if (sag < std::min(rise / 2, first.flow)) band.below = {first.flow - sag, last.flow - sag};
        return band;
    }

private:
    double interaction_;
    double first_scale_;
    double last_scale_;
    double growth_;
};

/// At plus or minus this price, only the flows decide which corner is the best.
constexpr double overwhelming_price = 1e200;
constexpr int most_prices = 100;

}  // namespace

Relaxation::Relaxation(const Problem& problem) : problem_(problem) {
    for (auto& choices : choices_) choices.resize(problem.count());
}

void Relaxation::enclose(const Slice& first, const Slice& last, const std::vector<Range>& ranges) {
    const Encloser encloser(problem_.lots().sensitivities(), first.log_outside, last.log_outside);
    const int ends = first.log_outside < last.log_outside ? 2 : 1;
    log_outside_ = {first.log_outside, last.log_outside};
    required_.clear();
    optional_.clear();
    for (Index lot = 0; lot < problem_.count(); ++lot) {
        const auto [from, to] = ranges[lot];
        if (to == closed) continue;
        if (from == closed) {
            // An edge where the interval begins belongs to the interval before.
            const double edge = problem_.edge(lot);
            if (ends == 2 ? edge <= first.log_outside : edge < first.log_outside) continue;
        }
        (from == closed ? optional_ : required_).push_back(lot);

        const bool kinked = first.level <= problem_.kink(lot) && problem_.kink(lot) < last.level;
        const Band low =
            kinked ? box_around(first.low[lot], last.low[lot]) : encloser.band(first.low[lot], last.low[lot]);
        const Band high = encloser.band(first.high[lot], last.high[lot]);
        const double start = std::max(from, 0.0);
        for (int end = 0; end < ends; ++end) {
            const double least = (1 - start) * low.below[end] + start * high.below[end];
            const double most = (1 - to) * low.above[end] + to * high.above[end];
            choices_[end][lot] = {least, most, flow_log_flow(least), flow_log_flow(most)};
        }
    }
}

template <class Visit>
void Relaxation::for_each_open(int end, double price, const Visit& visit) {
    for (const Index lot : required_) visit(lot, choices_[end][lot]);
    if (vacancies_ == 0) return;
    ranking_.clear();
    for (const Index lot : optional_) {
        const Choice& choice = choices_[end][lot];
        const double cost =
            std::min(price * choice.low - choice.low_value, price * choice.high - choice.high_value);
        ranking_.emplace_back(cost, lot);
    }
    std::nth_element(ranking_.begin(), ranking_.begin() + vacancies_ - 1, ranking_.end());
    for (Index rank = 0; rank < vacancies_; ++rank) {
        const Index lot = ranking_[rank].second;
        visit(lot, choices_[end][lot]);
    }
}

Relaxation::Line Relaxation::best_line(int end, double price) {
    double value = 0;
    double flow = 0;
    for_each_open(end, price, [&](Index, const Choice& choice) {
        const bool high = choice.prefers_high(price);
        value += high ? choice.high_value : choice.low_value;
        flow += high ? choice.high : choice.low;
    });
    const double parked = -std::expm1(log_outside_[end]);
    return {value - parked * log_outside_[end], parked - flow, price, end};
}

Corner Relaxation::corner(const Line& line, const std::vector<Range>& ranges) {
    Corner corner{line.end, Vector::Constant(problem_.count(), closed)};
    for_each_open(line.end, line.price, [&](Index lot, const Choice& choice) {
        corner.position[lot] =
            choice.prefers_high(line.price) ? ranges[lot].to : std::max(ranges[lot].from, 0.0);
    });
    return corner;
}

std::optional<Relaxed> Relaxation::solve(const Slice& first, const Slice& last,
                                         const std::vector<Range>& ranges, Index open_count) {
    enclose(first, last, ranges);
    vacancies_ = open_count - std::ssize(required_);
    if (vacancies_ < 0 || vacancies_ > std::ssize(optional_)) return std::nullopt;
    const auto best_at = [&](double price) {
        const Line one = best_line(0, price);
        if (first.log_outside == last.log_outside) return one;
        const Line other = best_line(1, price);
        return other.at(price) > one.at(price) ? other : one;
    };

    const double noise = problem_.noise(first.log_outside) * -std::expm1(first.log_outside);
    Line excess = best_at(-overwhelming_price);
    Line shortfall = best_at(overwhelming_price);
    if (excess.slope > noise || shortfall.slope < -noise) return std::nullopt;
    excess.slope = std::min(excess.slope, 0.0);
    shortfall.slope = std::max(shortfall.slope, 0.0);

    // The bound is convex and piecewise linear in the price: cut where a falling and a rising line meet.
    double bound = infinity;
    for (int round = 0; round < most_prices; ++round) {
        const double spread = shortfall.slope - excess.slope;
        const double price = spread > noise ? (excess.intercept - shortfall.intercept) / spread : 0;
        const Line best = best_at(price);
        const double error = noise * (1 + std::abs(price) - first.log_outside);
        bound = std::min(bound, best.at(price) + error);
        if (best.at(price) <= excess.at(price) + error || spread <= noise) break;
        (best.slope < 0 ? excess : shortfall) = best;
    }
    const double spread = shortfall.slope - excess.slope;
    return Relaxed{bound, corner(excess, ranges), corner(shortfall, ranges),
                   spread > 0 ? shortfall.slope / spread : 1};
}

}  // namespace wardrop::park_and_ride
