#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <limits>

namespace wardrop {

using Index = Eigen::Index;

using Vector = Eigen::VectorXd;
using IndexVector = Eigen::Matrix<std::int32_t, Eigen::Dynamic, 1>;
using OffsetVector = Eigen::Matrix<std::int64_t, Eigen::Dynamic, 1>;
using Mask = Eigen::Matrix<bool, Eigen::Dynamic, 1>;
/// Row-major, like NumPy's arrays, so that tables cross the boundary without a copy.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Views of the caller's data. No object keeps one after the call that took it.
using VectorView = Eigen::Ref<const Vector>;
using IndexView = Eigen::Ref<const IndexVector>;
using MaskView = Eigen::Ref<const Mask>;
using MatrixView = Eigen::Ref<const Matrix>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace wardrop
