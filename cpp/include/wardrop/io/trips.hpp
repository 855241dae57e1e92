#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace wardrop::io {

/// The entries of a TNTP trip table in the file's order, zeros included.
struct TripEntries {
    std::vector<std::int64_t> origin;
    std::vector<std::int64_t> destination;
    std::vector<double> trips;
    /// Counted from 1.
    std::vector<std::int64_t> line;
    /// The zone of every "Origin" line, with entries or without.
    std::vector<std::int64_t> block_origin;
};

/// Reads blocks of "Origin 1" and entries "2 : 100.0;", where the semicolon is optional. A line's rest is
/// skipped after '~' (a comment) or '<' (metadata). Lines end in '\n'. The trips may be any number, NaN too.
/// Throws InputError, beginning "line N: ", at anything else.
TripEntries scan_trips(std::string_view text);

}  // namespace wardrop::io
