#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "wardrop/numerics/control.hpp"

namespace wardrop {

struct IndependentColumns {
    std::vector<Index> positions;
    /// The multiplications spent.
    double operations = 0;
};

/// The columns that are no combination of earlier ones, for a matrix of small whole numbers.
/// Eigen's sparse QR would reorder the columns or fill in; here their order is a preference.
/// When told to stop, it gives those found so far.
IndependentColumns independent_columns(const Eigen::SparseMatrix<double>& matrix, Monitor& monitor);

}  // namespace wardrop
