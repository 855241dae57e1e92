#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "network/trees.hpp"

namespace wardrop::assignment {

/// A path's segments are padded with the empty one to a multiple of this, so that loops over them are short
/// and their ends predictable.
inline constexpr std::size_t block_size = 4;

struct Path {
    /// Where its segments are, in its bundle.
    std::uint32_t begin;
    std::uint32_t size;
    std::uint64_t fingerprint;
    /// In car equivalents.
    double flow;
};

struct Pair {
    /// Its entry in the class's demand.
    std::int32_t row;
    std::int32_t lane;
    Node sink;
    /// Its paths lie between the previous pair's and here. A pair without a route has none.
    std::uint32_t paths_end;
    /// By car, in car equivalents.
    double trips;
    /// The cost of its cheapest route, when last searched.
    double least_cost;
};

/// The pairs and paths of one class from a few neighbouring origins: one search's worth, and one thread's
/// task.
struct Bundle {
    int user_class = 0;
    /// One to a lane.
    std::vector<Node> sources;
    NodeSet scope;
    std::vector<Pair> pairs;
    std::vector<Path> paths;
    std::vector<Segment> segments;

    [[nodiscard]] std::uint32_t paths_begin(std::size_t pair) const {
        return pair == 0 ? 0 : pairs[pair - 1].paths_end;
    }
    [[nodiscard]] std::span<const Path> paths_of(std::size_t pair) const {
        return {paths.data() + paths_begin(pair), paths.data() + pairs[pair].paths_end};
    }
    [[nodiscard]] std::span<Path> paths_of(std::size_t pair) {
        return {paths.data() + paths_begin(pair), paths.data() + pairs[pair].paths_end};
    }
    [[nodiscard]] std::span<const Segment> segments_of(const Path& path) const {
        return {segments.data() + path.begin, path.size};
    }

    /// Calls `visit(pair, path's position)` for each path.
    template <class Visit>
    void each_path(const Visit& visit) const {
        std::uint32_t path = 0;
        for (const Pair& pair : pairs) {
            for (; path < pair.paths_end; ++path) visit(pair, path);
        }
    }

    /// The path whose segments were appended from position `begin` on.
    [[nodiscard]] Path path_from(std::size_t begin, const Segments& table, double flow) {
        const std::size_t size = (segments.size() - begin + block_size - 1) / block_size * block_size;
        for (std::size_t pad = 1; pad < block_size; ++pad) segments.push_back(table.empty());
        segments.resize(begin + size);
        Path path{static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(segments.size() - begin), 0,
                  flow};
        path.fingerprint = sum_along(path, table.fingerprints());
        return path;
    }

    /// The sum of one value for each segment.
    template <class Value>
    [[nodiscard]] Value sum_along(const Path& path, const std::vector<Value>& values) const {
        static_assert(block_size == 4);
        Value sum = 0;
        for (const Segment *at = segments.data() + path.begin, *end = at + path.size; at < end;
             at += block_size) {
            sum += (values[at[0]] + values[at[1]]) + (values[at[2]] + values[at[3]]);
        }
        return sum;
    }

    /// Of some of this bundle's paths, at least one.
    template <class AnyPath>
    [[nodiscard]] AnyPath& cheapest(std::span<AnyPath> among, const std::vector<double>& segment_cost) const {
        return *std::ranges::min_element(among, {},
                                         [&](const Path& path) { return sum_along(path, segment_cost); });
    }

    /// Stores the segments of a pair's shortest path.
    Path trace(const Trees& trees, const Pair& pair, const Segments& table, double flow) {
        const std::size_t begin = segments.size();
        trees.trace(pair.lane, pair.sink, segments);
        return path_from(begin, table, flow);
    }

    /// Gives each pair the paths that `fill(pair's position, old paths, new paths)` appends to the new ones.
    /// `scratch` is a thread's own.
    template <class Fill>
    void rewrite_paths(std::vector<Path>& scratch, const Fill& fill) {
        scratch.clear();
        const Path* old = paths.data();
        for (std::size_t at = 0; at < pairs.size(); ++at) {
            const Path* old_end = paths.data() + pairs[at].paths_end;
            fill(at, std::span(old, old_end), scratch);
            pairs[at].paths_end = static_cast<std::uint32_t>(scratch.size());
            old = old_end;
        }
        if (scratch.size() > paths.capacity()) {
            paths.clear();
            paths.reserve(scratch.size() + scratch.size() / 4);
        }
        paths.assign(scratch.begin(), scratch.end());
    }

    /// Frees the segments of dropped paths, once they take up more room than those in use.
    void tidy();
};

}  // namespace wardrop::assignment
