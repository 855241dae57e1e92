#pragma once

namespace wardrop {

/// A running sum that carries its rounding error along, so that it is good to about one unit in the last
/// place however many finite terms it has.
class AccurateSum {
public:
    AccurateSum& operator+=(double term) {
        const double sum = sum_ + term;
        const double absorbed = sum - sum_;
        error_ += (sum_ - (sum - absorbed)) + (term - absorbed);
        sum_ = sum;
        return *this;
    }

    [[nodiscard]] double value() const { return sum_ + error_; }

private:
    double sum_ = 0;
    double error_ = 0;
};

}  // namespace wardrop
