#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace wardrop::io {

/// A position in a text, which is therefore shorter than 4 GiB.
using Offset = std::uint32_t;

/// The cells of a delimited text, without their quotes and the blanks around them. Empty rows are left out.
struct Rows {
    /// Cell i is text[begin[i], end[i]).
    std::vector<Offset> begin;
    std::vector<Offset> end;
    /// Row r has the cells from first_cell[r] up to first_cell[r + 1], and begins on line[r], counted from 1.
    std::vector<Offset> first_cell;
    std::vector<Offset> line;
};

/// Lines end in '\n'. A space as `delimiter` stands for any run of blanks. Quotes follow RFC 4180, and a
/// quote that does not enclose a whole cell is ordinary text. Throws InputError only if the text is too long.
Rows split_rows(std::string_view text, char delimiter);

/// How a cell is written.
enum class Form : std::uint8_t {
    blank,
    whole,           ///< 12: digits that a double holds exactly, with no leading zero
    unmarked,        ///< 007, 1e5, inf
    point,           ///< 1.25
    comma,           ///< 1,25
    point_or_group,  ///< 1.250, where the mark might separate thousands
    comma_or_group,  ///< 1,250
    other,
};

struct Numbers {
    /// Correctly rounded, with either mark read as the decimal one. NaN for a blank or other cell.
    std::vector<double> value;
    std::vector<Form> form;
};

/// Reads the cells text[begin[i], end[i]). Throws InputError if one lies outside the text.
Numbers scan_numbers(std::string_view text, std::span<const Offset> begin, std::span<const Offset> end);

}  // namespace wardrop::io
