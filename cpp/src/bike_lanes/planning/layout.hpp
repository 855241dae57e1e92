#pragma once

#include <cmath>
#include <map>
#include <vector>

#include "bike_lanes/linear_roads.hpp"
#include "wardrop/bike_lanes/plan.hpp"
#include "wardrop/numerics/checks.hpp"

namespace wardrop::bike_lanes {

/// Which blocks have new lanes.
using Choice = std::vector<char>;

/// The links that can get a lane, in blocks. A block's links lie on the same cycling paths, so every plan
/// builds all of them or none.
struct Layout {
    struct Rider {
        std::int32_t pair;
        /// What the block adds to the pair's cycling utility, and the exponentials of that and its negative.
        double utility;
        double factor[2];
    };
    struct Block {
        std::vector<std::int32_t> links;
        std::vector<Rider> riders;
        double length = 0;
    };

    explicit Layout(const City& city)
        : link_count(city.links().length.size()), blocks_of(city.trips().size()) {
        std::vector<std::vector<std::int32_t>> pairs_on(link_count);
        for (std::int32_t pair = 0; pair < city.trips().size(); ++pair) {
            for (const Index link : links_of(city.cycling(), pair)) {
                if (city.can_build(link)) pairs_on[link].push_back(pair);
            }
        }
        std::map<std::vector<std::int32_t>, std::size_t> known;
        for (std::int32_t link = 0; link < link_count; ++link) {
            if (pairs_on[link].empty()) continue;
            const auto [entry, is_new] = known.try_emplace(pairs_on[link], blocks.size());
            if (is_new) blocks.emplace_back();
            Block& block = blocks[entry->second];
            block.links.push_back(link);
            block.length += city.links().length[link];
            std::size_t at = 0;
            for (const std::int32_t pair : pairs_on[link]) {
                // A path may pass a link twice.
                if (at == 0 || block.riders[at - 1].pair != pair) ++at;
                if (at > block.riders.size()) block.riders.push_back({pair, 0, {}});
                block.riders[at - 1].utility += city.utilities().coverage * city.share(pair, link);
            }
        }
        for (std::int32_t block = 0; block < std::ssize(blocks); ++block) {
            for (Rider& rider : blocks[block].riders) {
                rider.factor[0] = std::exp(-rider.utility);
                rider.factor[1] = std::exp(rider.utility);
                blocks_of[rider.pair].push_back(block);
            }
        }
        for (std::int32_t pair = 0; pair < std::ssize(blocks_of); ++pair) {
            if (!blocks_of[pair].empty()) candidates.push_back(pair);
        }
    }

    [[nodiscard]] Choice nothing() const { return Choice(blocks.size(), 0); }

    /// Gives a pair's path its lanes, and returns their length.
    double add(Choice& choice, Index pair) const {
        double length = 0;
        for (const Index block : blocks_of[pair]) {
            if (!choice[block]) length += blocks[block].length;
            choice[block] = 1;
        }
        return length;
    }

    [[nodiscard]] Mask lanes(const Choice& choice) const {
        Mask built = Mask::Constant(link_count, false);
        for (std::size_t block = 0; block < blocks.size(); ++block) {
            for (const Index link : blocks[block].links) built[link] = choice[block] != 0;
        }
        return built;
    }

    [[nodiscard]] Choice choice(const Mask& built) const {
        Choice result;
        for (const Block& block : blocks) result.push_back(built[block.links[0]] ? 1 : 0);
        return result;
    }

    Index link_count;
    std::vector<Block> blocks;
    /// For each pair.
    std::vector<std::vector<std::int32_t>> blocks_of;
    /// The pairs whose paths can get any new lane.
    std::vector<std::int32_t> candidates;
};

inline void validate(const Limits& limits) {
    require("budget", limits.budget, rule::non_negative_or_infinite);
    require("tolerance", limits.tolerance, rule::non_negative_or_infinite);
}

inline double logistic(double log_odds) {
    return 1 / (1 + std::exp(-log_odds));
}

}  // namespace wardrop::bike_lanes
