#pragma once

#include <vector>

#include "wardrop/assignment/user_class.hpp"

namespace wardrop::bike_lanes {

/// Which links lie on which paths, for fast products that have the same bits on any number of threads.
class PathMatrix {
public:
    /// Only the links that `matter` are kept.
    PathMatrix(const assignment::Paths& paths, const Mask& matter, int threads);

    /// The matrix of just these paths.
    [[nodiscard]] PathMatrix select(const IndexVector& paths) const;
    /// For each path, the sum of its links' values.
    [[nodiscard]] Vector along(const Vector& link_values) const;
    /// For each link, the sum of its paths' values.
    [[nodiscard]] Vector load(const Vector& path_values) const;

    [[nodiscard]] Index entries() const { return std::ssize(link_); }
    /// One where the paths are too few to be worth waking another thread for.
    [[nodiscard]] int threads() const { return part_count() > 1 ? threads_ : 1; }

private:
    PathMatrix(Index link_count, int threads) : link_count_(link_count), threads_(threads) {}

    [[nodiscard]] Index path_count() const { return std::ssize(first_) - 1; }
    [[nodiscard]] Index part_count() const;
    [[nodiscard]] Index first_path_of(Index part) const { return part * path_count() / part_count(); }

    Index link_count_;
    int threads_;
    std::vector<Index> first_{0};
    std::vector<std::int32_t> link_;
};

}  // namespace wardrop::bike_lanes
