#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "wardrop/numerics/vector.hpp"

namespace wardrop {

/// The positions of the columns that are no combination of earlier ones, for a matrix of small whole numbers.
/// Eigen's sparse QR would reorder the columns or fill in; here their order is a preference.
std::vector<Index> independent_columns(const Eigen::SparseMatrix<double>& matrix);

}  // namespace wardrop
