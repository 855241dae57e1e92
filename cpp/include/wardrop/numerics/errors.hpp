#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace wardrop {

/// Input that breaks a rule. Where one record is at fault, the error says which, so that a caller who knows
/// the record's id or its line in a file can name that instead of its position.
class InputError : public std::invalid_argument {
public:
    explicit InputError(const std::string& problem) : std::invalid_argument(problem) {}

    /// `item` is a string literal such as "link", and `index` counts from zero in the caller's order.
    InputError(const char* item, std::ptrdiff_t index, const std::string& problem);

    /// Null when no single record is at fault.
    [[nodiscard]] const char* item() const noexcept { return item_; }
    [[nodiscard]] std::ptrdiff_t index() const noexcept { return index_; }
    /// The message without the record's position.
    [[nodiscard]] const char* problem() const noexcept { return what() + place_length_; }

private:
    const char* item_ = nullptr;
    std::ptrdiff_t index_ = -1;
    std::size_t place_length_ = 0;
};

/// Valid input that no solution can satisfy. The message says what to relax.
class InfeasibleError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// The shortest text that reads back as `value`, for messages.
std::string to_text(double value);

}  // namespace wardrop
