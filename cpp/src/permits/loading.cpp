#include "permits/loading.hpp"

#include <algorithm>

#include "wardrop/numerics/sum.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::permits {
namespace {

/// Origins times links. With less, starting the threads or reading the clock would cost more than it gains.
constexpr Index least_parallel_work = 20'000;

}  // namespace

Loading::Loading(const City& city, Monitor& monitor, int threads)
    : city_(city), monitor_(monitor), access_(city, monitor), threads_(threads) {
    for (const Mode mode : {cruising, reserved}) {
        for (Departures& departures : access_.departures[mode]) driving_.emplace_back(mode, &departures);
    }
    is_small_ = std::ssize(driving_) * element_count() < least_parallel_work;
}

bool Loading::set_policy(const Policy& policy) {
    parties_ = form_parties(city_, access_, policy);
    return check_spaces(city_, parties_, policy, monitor_);
}

template <class Task>
void Loading::for_each(Index count, const Task& task) {
    parallel_for(count, is_small_ ? 1 : threads_, [&](Index at, int) {
        if (!is_small_) monitor_.should_stop();
        task(at);
    });
}

template <class Task>
void Loading::for_each_driving(const Task& task) {
    for_each(std::ssize(driving_), [&](Index at) { task(driving_[at].first, *driving_[at].second); });
}

void Loading::split_times(const Vector& time, std::array<Vector, modes.size()>& by_mode) const {
    by_mode[reserved] = time.head(element_count());
    access_.add_searches(by_mode[reserved], time.segment(element_count(), city_.lot_count()),
                         by_mode[cruising]);
}

void Loading::add_loads(Mode mode, const Departures& departures, double weight, Vector& sum) const {
    sum.head(element_count()) += weight * departures.flow();
    sum.tail(city_.lot_count()) += weight * departures.parked();
    if (mode != cruising) return;
    for (const auto& [link, lot] : access_.entrances)
        sum[element_count() + lot] += weight * departures.flow()[link];
}

void Loading::choose_modes(double price) {
    AccurateSum logsum;
    quota_used_ = 0;
    for (Party& party : parties_) {
        if (std::ranges::count(party.trip, nullptr) == std::ssize(modes)) continue;
        for (const Mode mode : modes) {
            const Trip* trip = party.trip[mode];
            party.share[mode] = trip != nullptr ? party.money_per_minute * trip->cost : infinity;
        }
        // A holder who uses the permit forgoes its price, so holders and buyers weigh it alike.
        if (party.counted) party.share[reserved] += price + party.booking_fee;
        logsum += party.people * logit(party.share, party.sensitivity) / party.money_per_minute;
        for (const Mode mode : {reserved, cruising}) {
            if (party.trip[mode] != nullptr) party.trip[mode]->people += party.people * party.share[mode];
        }
        if (party.counted) quota_used_ += party.people * party.share[reserved];
    }
    total_logsum_ = logsum.value();
}

void Loading::load(const Vector& time, double price) {
    split_times(time, time_);
    for_each(std::ssize(access_.cruises), [&](Index at) { access_.cruises[at].price(time_[cruising]); });
    for_each_driving(
        [&](Mode mode, Departures& each) { each.price(time_[mode], time.tail(city_.lot_count())); });
    choose_modes(price);
    for_each_driving([](Mode, Departures& each) { each.load(); });
    loads_.setZero(size());
    stiffness_.setZero(size());
    for (const auto& [mode, departures] : driving_) {
        add_loads(mode, *departures, 1, loads_);
        add_loads(mode, *departures, departures->scale(), stiffness_);
    }
}

double Loading::differentiate(const Vector& time_change, double price_change, Vector& load_change) {
    split_times(time_change, time_change_);
    const auto shadow_change = time_change.tail(city_.lot_count());
    for_each_driving(
        [&](Mode mode, Departures& each) { each.price_change(time_change_[mode], shadow_change); });
    double quota_change = 0;
    for (const Party& party : parties_) {
        if (party.people == 0 || party.share[riding] == 1) continue;
        std::array<double, modes.size()> rise{0, party.counted ? price_change : 0, 0};
        double mean = 0;
        for (const Mode mode : {reserved, cruising}) {
            if (party.trip[mode] != nullptr)
                rise[mode] += party.money_per_minute * party.trip[mode]->cost_change;
            mean += party.share[mode] * rise[mode];
        }
        for (const Mode mode : {reserved, cruising}) {
            if (party.trip[mode] == nullptr) continue;
            const double change = party.people * party.share[mode] * party.sensitivity * (mean - rise[mode]);
            party.trip[mode]->people_change += change;
            if (mode == reserved && party.counted) quota_change += change;
        }
    }
    for_each_driving(
        [&](Mode mode, Departures& each) { each.load_change(time_change_[mode], shadow_change); });
    load_change.setZero(size());
    for (const auto& [mode, departures] : driving_) add_loads(mode, *departures, 1, load_change);
    return quota_change;
}

void Loading::account(const Policy& policy, double price, Equilibrium& result) {
    for_each_driving([&](Mode mode, Departures& each) { each.account(time_[mode], access_.roads.toll); });
    const Index count = std::ssize(parties_);
    const double paid = policy.sharing == Sharing::tradable ? price : 0;
    result.mode_flow.resize(count, modes.size());
    result.cost.resize(count);
    result.payment.resize(count);
    for (Index row = 0; row < count; ++row) {
        const Party& party = parties_[row];
        const double payment = party.share[reserved] * (paid + party.booking_fee) - (row % 2 == 0 ? paid : 0);
        result.payment[row] = party.people * payment;
        result.cost[row] = payment;
        for (const Mode mode : modes) {
            result.mode_flow(row, mode) = party.people * party.share[mode];
            if (party.trip[mode] != nullptr)
                result.cost[row] += party.share[mode] * party.money_per_minute * party.trip[mode]->spent;
        }
    }
    result.quota_used = quota_used_;
}

void Loading::trace(Equilibrium& result) {
    for (Departures& departures : access_.departures[riding]) {
        for (Trip& trip : departures.trips()) trip.people = 0;
    }
    for (const Party& party : parties_) {
        if (party.trip[riding] != nullptr) party.trip[riding]->people += party.people * party.share[riding];
    }
    const auto flow_of = [&](Mode mode, Index link_count) {
        Vector flow = Vector::Zero(link_count);
        for (Departures& departures : access_.departures[mode]) {
            monitor_.should_stop();
            departures.load();
            flow += departures.flow().head(link_count);
        }
        return flow;
    };
    result.path_flow = flow_of(riding, city_.paths().time.size());
    result.cruising_flow = flow_of(cruising, city_.roads().link_count());
}

}  // namespace wardrop::permits
