#include "permits/parties.hpp"

#include <algorithm>

#include "wardrop/numerics/errors.hpp"

namespace wardrop::permits {
namespace {

[[noreturn]] void refuse_stranded(const Groups& groups, Index group, bool barred) {
    std::string causes = groups.may_ride[group] ? "no transit or walking links lead there from its origin"
                                                : "it may not ride transit";
    std::string remedy = groups.may_ride[group] ? "add those links" : "set may_ride";
    if (!groups.car[group]) {
        causes += ", and it has no car";
    } else {
        causes +=
            barred ? ", and this policy bars it from the only lots that serve it, which are reserved"
                   : ", and no lot with spaces has both roads from its origin and a walk to its destination";
        remedy += ", or connect a public lot";
    }
    throw InputError("group", group, "it has no way to its destination: " + causes + "; " + remedy);
}

}  // namespace

std::vector<Party> form_parties(const City& city, const Access& access, const Policy& policy) {
    const Groups& groups = city.groups();
    const bool tradable = policy.sharing == Sharing::tradable;
    std::vector<Party> parties;
    parties.reserve(2 * city.group_count());
    for (Index group = 0; group < city.group_count(); ++group) {
        const double holders = tradable ? policy.permits[group] : 0;
        for (const bool holds : {true, false}) {
            Party party{holds ? holders : groups.people[group] - holders, groups.value_of_time[group] / 60,
                        groups.mode_sensitivity[group], access.trips[group]};
            party.counted = tradable || !groups.internal[group];
            if (party.counted && policy.sharing == Sharing::paid_booking)
                party.booking_fee = policy.booking_fee;
            if (party.counted && policy.quota == 0) party.trip[reserved] = nullptr;
            // In the paper, whoever gives up a right to a space rides. Those who cannot ride cruise instead.
            const bool entitled = holds || !party.counted;
            if (entitled && party.trip[riding] != nullptr && access.trips[group][reserved] != nullptr)
                party.trip[cruising] = nullptr;
            if (groups.people[group] > 0 && std::ranges::count(party.trip, nullptr) == std::ssize(modes))
                refuse_stranded(groups, group, access.trips[group][reserved] != nullptr);
            parties.push_back(party);
        }
    }
    return parties;
}

}  // namespace wardrop::permits
