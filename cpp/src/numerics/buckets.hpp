#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "wardrop/numerics/vector.hpp"

namespace wardrop {

/// Values grouped by a small integer key in one flat array; each group keeps the order of insertion.
template <class Value>
class Buckets {
public:
    Buckets() = default;

    /// `each(add)` calls `add(key, value)` for every value. It runs twice: to count, then to fill.
    template <class Each>
    Buckets(std::size_t key_count, const Each& each) : first_(key_count + 2, 0) {
        each([&](std::size_t key, const Value&) { ++first_[key + 2]; });
        std::partial_sum(first_.begin(), first_.end(), first_.begin());
        values_.resize(first_.back());
        each([&](std::size_t key, const Value& value) { values_[first_[key + 1]++] = value; });
        first_.pop_back();
    }

    [[nodiscard]] std::span<const Value> operator[](std::size_t key) const {
        return {values_.data() + first_[key], values_.data() + first_[key + 1]};
    }
    /// Where a key's group begins among all the values. Takes the key count too, for the end.
    [[nodiscard]] std::int32_t first(std::size_t key) const { return first_[key]; }
    [[nodiscard]] const std::vector<Value>& values() const { return values_; }

private:
    std::vector<std::int32_t> first_;
    std::vector<Value> values_;
};

/// The positions in `keys` at which each key stands.
inline Buckets<std::int32_t> positions_by(const IndexVector& keys, Index key_count) {
    return {static_cast<std::size_t>(key_count), [&](const auto& add) {
                for (std::int32_t position = 0; position < keys.size(); ++position)
                    add(keys[position], position);
            }};
}

}  // namespace wardrop
