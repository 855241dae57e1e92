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

// Vectors are allocated on one side of the library's boundary and freed on the other, and Eigen chooses its
// allocator by the compiler's flags. The installed package defines this as the library's choice.
#ifdef WARDROP_EIGEN_ALLOCATOR
static_assert(WARDROP_EIGEN_ALLOCATOR == 2 * EIGEN_DEFAULT_ALIGN_BYTES + EIGEN_MALLOC_ALREADY_ALIGNED + 1,
              "Eigen allocates differently here than in Wardrop. Compile both with the same -march and "
              "-fsanitize flags, or both with -DEIGEN_MAX_ALIGN_BYTES=64.");
#endif
