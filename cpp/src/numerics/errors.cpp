#include "wardrop/numerics/errors.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace wardrop {
namespace {

std::string place(const char* item, std::ptrdiff_t index) {
    return std::string(item) + " at index " + std::to_string(index) + ": ";
}

}  // namespace

InputError::InputError(const char* item, std::ptrdiff_t index, const std::string& problem)
    : std::invalid_argument(place(item, index) + problem),
      item_(item),
      index_(index),
      place_length_(place(item, index).size()) {}

std::string to_text(double value) {
    if (std::isnan(value)) return "NaN";
    std::array<char, 32> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

}  // namespace wardrop
