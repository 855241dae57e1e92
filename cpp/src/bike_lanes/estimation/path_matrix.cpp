#include "bike_lanes/estimation/path_matrix.hpp"

#include <algorithm>

#include "wardrop/bike_lanes/city.hpp"
#include "wardrop/numerics/threads.hpp"

namespace wardrop::bike_lanes {
namespace {

constexpr Index entries_per_part = 200'000;
constexpr Index most_parts = 8;

}  // namespace

PathMatrix::PathMatrix(const assignment::Paths& paths, const Mask& matter, int threads)
    : PathMatrix(matter.size(), threads) {
    link_.reserve(paths.link.size());
    for (Index path = 0; path < paths.pair.size(); ++path) {
        for (const std::int32_t link : links_of(paths, path)) {
            if (matter[link]) link_.push_back(link);
        }
        first_.push_back(entries());
    }
}

PathMatrix PathMatrix::select(const IndexVector& paths) const {
    PathMatrix chosen(link_count_, threads_);
    for (const Index path : paths) {
        chosen.link_.insert(chosen.link_.end(), link_.begin() + first_[path],
                            link_.begin() + first_[path + 1]);
        chosen.first_.push_back(chosen.entries());
    }
    return chosen;
}

Index PathMatrix::part_count() const {
    return std::clamp<Index>(entries() / entries_per_part, 1, most_parts);
}

Vector PathMatrix::along(const Vector& link_values) const {
    Vector sums(path_count());
    parallel_for(part_count(), threads_, [&](Index part, int) {
        const Index end = first_path_of(part + 1);
        for (Index path = first_path_of(part); path < end; ++path) {
            // Two sums, so that an addition need not wait for the last.
            double even = 0, odd = 0;
            Index at = first_[path];
            for (; at + 1 < first_[path + 1]; at += 2) {
                even += link_values[link_[at]];
                odd += link_values[link_[at + 1]];
            }
            sums[path] = even + odd + (at < first_[path + 1] ? link_values[link_[at]] : 0);
        }
    });
    return sums;
}

Vector PathMatrix::load(const Vector& path_values) const {
    std::vector<Vector> sums(part_count());
    parallel_for(part_count(), threads_, [&](Index part, int) {
        Vector& own = sums[part].setZero(link_count_);
        const Index end = first_path_of(part + 1);
        for (Index path = first_path_of(part); path < end; ++path) {
            const double value = path_values[path];
            if (value == 0) continue;
            for (Index at = first_[path]; at < first_[path + 1]; ++at) own[link_[at]] += value;
        }
    });
    for (std::size_t part = 1; part < sums.size(); ++part) sums[0] += sums[part];
    return std::move(sums[0]);
}

}  // namespace wardrop::bike_lanes
