#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace wardrop {

/// Random numbers that depend only on a seed and a stream number (Blackman and Vigna's xoshiro256++).
/// Give each replication its own stream, and a simulation has the same bits on any number of threads.
/// The distributions are spelled out because the standard library's differ between compilers.
class RandomStream {
public:
    RandomStream(std::uint64_t seed, std::uint64_t stream) {
        std::uint64_t counter = scramble(scramble(seed) + stream);
        for (auto& word : state_) word = counter = scramble(counter);
    }

    std::uint64_t bits() {
        auto& [a, b, c, d] = state_;
        const std::uint64_t result = std::rotl(a + d, 23) + a;
        const std::uint64_t shifted = b << 17;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = std::rotl(d, 45);
        return result;
    }

    /// In [0, 1).
    double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
    /// In [0, count), for a count far below 2^53.
    std::int64_t below(std::int64_t count) {
        return static_cast<std::int64_t>(uniform() * static_cast<double>(count));
    }
    double exponential(double mean) { return -mean * std::log(1 - uniform()); }

private:
    static std::uint64_t scramble(std::uint64_t x) {
        x += 0x9e3779b97f4a7c15;
        x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
        x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
        return x ^ (x >> 31);
    }

    std::array<std::uint64_t, 4> state_{};
};

}  // namespace wardrop
