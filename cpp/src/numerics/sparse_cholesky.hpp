#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "wardrop/numerics/control.hpp"

namespace wardrop {

/// The factorization L D L' of symmetric matrices that share a pattern, row by row and in Eigen's minimum
/// degree order. Eigen's own solvers cannot be interrupted, and one factorization can take seconds.
class SparseCholesky {
public:
    using Sparse = Eigen::SparseMatrix<double>;

    /// Here and below, only the lower triangle is read.
    explicit SparseCholesky(const Sparse& pattern);

    /// False for a pivot of zero, and when told to stop. Nothing may be solved then.
    bool factorize(const Sparse& matrix, Monitor& monitor);
    [[nodiscard]] Vector solve(VectorView right_side) const;

    /// The multiplications of one factorization.
    [[nodiscard]] double operations() const { return operations_; }

private:
    /// The upper triangle, in the order of elimination.
    [[nodiscard]] Sparse ordered(const Sparse& matrix) const;

    Eigen::PermutationMatrix<Eigen::Dynamic> order_;
    /// For each column of L, the first row below the diagonal that has an entry, or -1.
    std::vector<int> parent_;
    /// Without its diagonal of ones.
    Sparse lower_;
    Vector pivots_;
    double operations_ = 0;
};

}  // namespace wardrop
