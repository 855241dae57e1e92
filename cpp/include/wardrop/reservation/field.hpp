#pragma once

#include "wardrop/numerics/checks.hpp"
#include "wardrop/numerics/vector.hpp"

/// Short parking reservations that may be moved or delayed (Wang and Wang 2019). A lot holds one car, and is
/// sold in slots of equal length. Units are hours, metres and money.
namespace wardrop::reservation {

/// A quantity with one row a period and one column a lot. A single row or column serves for all.
class Field {
public:
    /// Throws InputError for an empty matrix, or a value that breaks the rule. `name` is a string literal.
    Field(const char* name, Matrix values, const Rule& rule);

    [[nodiscard]] double operator()(Index period, Index lot) const {
        return values_(values_.rows() == 1 ? 0 : period, values_.cols() == 1 ? 0 : lot);
    }
    [[nodiscard]] Index periods() const { return values_.rows(); }
    [[nodiscard]] Index lots() const { return values_.cols(); }
    [[nodiscard]] const Matrix& values() const { return values_; }

    /// Throws InputError unless the field can serve for so many periods and lots.
    void require_shape(Index periods, Index lots) const;

private:
    const char* name_;
    Matrix values_;
};

}  // namespace wardrop::reservation
