#include "bike_lanes/estimation/spectrum.hpp"

#include <Eigen/Eigenvalues>

#include "wardrop/numerics/checks.hpp"

namespace wardrop::bike_lanes {
namespace {

constexpr double rank_tolerance = 1e-13;
constexpr double negligible_part = 1e-8;

}  // namespace

Spectrum::Spectrum(const Matrix& matrix) {
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(matrix);
    value_ = solver.eigenvalues();
    vector_ = solver.eigenvectors();
    least_ = std::max(rank_tolerance * largest(), rule::smallest);
    rank_ = (value_.array() > least_).count();
}

Matrix Spectrum::whitening() const {
    return full_whitening().rightCols(rank_);
}

Matrix Spectrum::full_whitening() const {
    return vector_ * value_.cwiseMax(least_).cwiseSqrt().cwiseInverse().asDiagonal();
}

Vector Spectrum::standard_errors() const {
    const Vector open = vector_.leftCols(value_.size() - rank_).rowwise().squaredNorm();
    const Vector errors = whitening().rowwise().norm();
    return (open.array() > negligible_part).select(infinity, errors);
}

}  // namespace wardrop::bike_lanes
