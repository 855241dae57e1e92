#pragma once

#include "wardrop/numerics/vector.hpp"

namespace wardrop::bike_lanes {

/// The eigenvalues and eigenvectors of a small symmetric matrix without negative ones, whose rows are on one
/// scale. Eigenvalues that only rounding separates from zero count as zero.
class Spectrum {
public:
    explicit Spectrum(const Matrix& matrix);

    /// W, with WᵀMW = I and so WWᵀ the pseudo-inverse. It has a column for each eigenvalue above zero.
    [[nodiscard]] Matrix whitening() const;
    /// The same, but square: the zeros count as the least value that is told from zero.
    [[nodiscard]] Matrix full_whitening() const;
    [[nodiscard]] double largest() const { return value_.maxCoeff(); }
    /// Of an information matrix: infinite for the parameters with a part in its null space.
    [[nodiscard]] Vector standard_errors() const;

private:
    /// Rising.
    Vector value_;
    Matrix vector_;
    double least_ = 0;
    Index rank_ = 0;
};

}  // namespace wardrop::bike_lanes
