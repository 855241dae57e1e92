// Whether everybody who must drive can park: a maximum flow from parties through lots.
#include <algorithm>
#include <cmath>
#include <string>

#include "permits/parties.hpp"
#include "wardrop/numerics/errors.hpp"

namespace wardrop::permits {
namespace {

/// Maximum flow by shortest augmenting paths.
class Pipes {
public:
    static constexpr Index source = 0;
    static constexpr Index sink = 1;

    explicit Pipes(Index node_count) : leaving_(node_count) {}

    void add(Index tail, Index head, double capacity) {
        leaving_[tail].push_back(std::ssize(pipes_));
        pipes_.push_back({head, capacity});
        leaving_[head].push_back(std::ssize(pipes_));
        pipes_.push_back({tail, 0});
    }

    double fill(Monitor& monitor) {
        double total = 0;
        while (find_path()) {
            monitor.should_stop();
            double room = infinity;
            for (Index node = sink; node != source; node = pipes_[via_[node] ^ 1].head)
                room = std::min(room, pipes_[via_[node]].room);
            for (Index node = sink; node != source; node = pipes_[via_[node] ^ 1].head) {
                pipes_[via_[node]].room -= room;
                pipes_[via_[node] ^ 1].room += room;
            }
            total += room;
        }
        return total;
    }

    /// After filling: whether a node lies before the bottleneck.
    [[nodiscard]] bool backed_up(Index node) const { return via_[node] >= 0; }

private:
    /// Each is followed or preceded by its reverse.
    struct Pipe {
        Index head;
        double room;
    };

    bool find_path() {
        via_.assign(leaving_.size(), -1);
        via_[source] = 0;
        std::vector<Index> queue{source};
        for (std::size_t next = 0; next < queue.size() && via_[sink] < 0; ++next) {
            for (const Index pipe : leaving_[queue[next]]) {
                const auto [head, room] = pipes_[pipe];
                if (room <= 0 || via_[head] >= 0) continue;
                via_[head] = pipe;
                queue.push_back(head);
            }
        }
        return via_[sink] >= 0;
    }

    std::vector<std::vector<Index>> leaving_;
    std::vector<Pipe> pipes_;
    std::vector<Index> via_;
};

/// Parks the parties in lots that have `fraction` of their spaces, and the reserved ones `quota` in all.
class Parking {
public:
    Parking(const Lots& lots, const std::vector<const Party*>& parties, double quota, double fraction,
            Monitor& monitor)
        : lots_(lots), pipes_(first_lot + lots.spaces.size() + std::ssize(parties)) {
        pipes_.add(market, Pipes::sink, fraction * quota);
        for (Index lot = 0; lot < lots.spaces.size(); ++lot)
            pipes_.add(first_lot + lot, lots.reserved[lot] ? market : Pipes::sink,
                       fraction * lots.spaces[lot]);
        Index node = first_lot + lots.spaces.size();
        for (const Party* party : parties) {
            people_ += party->people;
            pipes_.add(Pipes::source, node, party->people);
            for (const Trip* trip : party->trip) {
                if (trip == nullptr) continue;
                for (const Exit& exit : trip->exits) pipes_.add(node, first_lot + exit.lot, infinity);
            }
            ++node;
        }
        unparked_ = people_ - pipes_.fill(monitor);
    }

    [[nodiscard]] bool fits() const { return unparked_ <= 1e-13 * people_; }

    void require_fit(const char* quota_name) const {
        if (fits()) return;
        std::string names;
        int count = 0;
        for (Index lot = 0; lot < lots_.spaces.size(); ++lot) {
            if (!pipes_.backed_up(first_lot + lot) || ++count > most_names) continue;
            names += (count > 1 ? ", " : "") + (lots_.name.empty() ? std::to_string(lot) : lots_.name[lot]);
        }
        if (count > most_names) names += " and " + std::to_string(count - most_names) + " more";
        throw InfeasibleError(
            "there are too few spaces: " + to_text(std::ceil(unparked_ - 1e-13 * people_)) +
            " people who cannot ride transit find none in the lots open to them (" + names +
            "); add spaces there, " +
            (pipes_.backed_up(market) ? std::string("allow more ") + quota_name + ", " : "") +
            "add a distant public lot with spaces of inf, or let them ride");
    }

private:
    static constexpr Index market = 2;
    static constexpr Index first_lot = 3;
    static constexpr int most_names = 5;

    const Lots& lots_;
    Pipes pipes_;
    double people_ = 0;
    double unparked_ = 0;
};

bool may_be_stuck(const Party& party, const Lots& lots) {
    if (party.people == 0 || party.trip[riding] != nullptr) return false;
    const auto unlimited = [&](const Exit& exit) { return lots.spaces[exit.lot] == infinity; };
    return party.trip[cruising] == nullptr || std::ranges::none_of(party.trip[cruising]->exits, unlimited);
}

}  // namespace

bool check_spaces(const City& city, const std::vector<Party>& parties, const Policy& policy,
                  Monitor& monitor) {
    std::vector<const Party*> all;
    std::vector<const Party*> counted;
    for (const Party& party : parties) {
        if (!may_be_stuck(party, city.lots())) continue;
        all.push_back(&party);
        if (party.counted) counted.push_back(&party);
    }
    if (all.empty()) return true;
    // A quota on some drivers only is no flow problem. Then both of these must fit, though that is no proof.
    bool spare = true;
    const auto check = [&](const std::vector<const Party*>& drivers, double quota) {
        if (Parking(city.lots(), drivers, quota, 1 - 1e-6, monitor).fits()) return;
        spare = false;
        Parking(city.lots(), drivers, quota, 1, monitor)
            .require_fit(policy.sharing == Sharing::tradable ? "permits" : "bookings");
    };
    check(counted, policy.quota);
    if (counted.size() < all.size()) check(all, infinity);
    return spare;
}

}  // namespace wardrop::permits
