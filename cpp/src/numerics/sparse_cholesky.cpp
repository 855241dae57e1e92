#include "numerics/sparse_cholesky.hpp"

#include <Eigen/OrderingMethods>
#include <limits>
#include <new>
#include <utility>

namespace wardrop {
namespace {

constexpr int rows_between_asking = 32;

}  // namespace

SparseCholesky::SparseCholesky(const Sparse& pattern)
    : parent_(pattern.cols(), -1), lower_(pattern.rows(), pattern.cols()), pivots_(pattern.cols()) {
    Eigen::PermutationMatrix<Eigen::Dynamic> inverse;
    Eigen::AMDOrdering<int>()(pattern.selfadjointView<Eigen::Lower>(), inverse);
    order_ = inverse.inverse();

    // A row of L has entries in the columns that its entries in the matrix lead to, from parent to parent.
    const Sparse upper = ordered(pattern);
    std::vector<int> last_row(parent_.size(), -1);
    std::vector<int> length(parent_.size(), 0);
    for (int row = 0; row < upper.cols(); ++row) {
        last_row[row] = row;
        for (Sparse::InnerIterator entry(upper, row); entry; ++entry) {
            for (int column = entry.index(); last_row[column] != row; column = parent_[column]) {
                last_row[column] = row;
                ++length[column];
                if (parent_[column] < 0) parent_[column] = row;
            }
        }
    }
    int* first = lower_.outerIndexPtr();
    for (Index column = 0; column < upper.cols(); ++column) {
        if (length[column] > std::numeric_limits<int>::max() - first[column]) throw std::bad_alloc();
        first[column + 1] = first[column] + length[column];
        operations_ += static_cast<double>(length[column]) * length[column];
    }
    lower_.resizeNonZeros(first[upper.cols()]);
}

SparseCholesky::Sparse SparseCholesky::ordered(const Sparse& matrix) const {
    Sparse upper(matrix.rows(), matrix.cols());
    upper.selfadjointView<Eigen::Upper>() = matrix.selfadjointView<Eigen::Lower>().twistedBy(order_);
    return upper;
}

bool SparseCholesky::factorize(const Sparse& matrix, Monitor& monitor) {
    const Sparse upper = ordered(matrix);
    const auto size = static_cast<int>(upper.cols());
    const int* first = lower_.outerIndexPtr();
    int* rows = lower_.innerIndexPtr();
    double* values = lower_.valuePtr();
    std::vector<int> end(first, first + size);
    std::vector<int> last_row(size, -1);
    std::vector<double> work(size, 0);
    // The row's columns, each before its parent, to be taken from the back.
    std::vector<int> columns;
    std::vector<int> chain;

    for (int row = 0; row < size; ++row) {
        if (row % rows_between_asking == rows_between_asking - 1 && monitor.should_stop()) return false;
        last_row[row] = row;
        for (Sparse::InnerIterator entry(upper, row); entry; ++entry) {
            work[entry.index()] = entry.value();
            for (int column = entry.index(); last_row[column] != row; column = parent_[column]) {
                last_row[column] = row;
                chain.push_back(column);
            }
            for (; !chain.empty(); chain.pop_back()) columns.push_back(chain.back());
        }
        double pivot = std::exchange(work[row], 0);
        for (; !columns.empty(); columns.pop_back()) {
            const int column = columns.back();
            const double scaled = std::exchange(work[column], 0);
            const int last = end[column]++;
            for (int at = first[column]; at < last; ++at) work[rows[at]] -= values[at] * scaled;
            rows[last] = row;
            values[last] = scaled / pivots_[column];
            pivot -= values[last] * scaled;
        }
        if (pivot == 0) return false;
        pivots_[row] = pivot;
    }
    return true;
}

Vector SparseCholesky::solve(VectorView right_side) const {
    Vector solution = order_ * right_side;
    lower_.triangularView<Eigen::UnitLower>().solveInPlace(solution);
    solution.array() *= pivots_.array().inverse();
    lower_.transpose().triangularView<Eigen::UnitUpper>().solveInPlace(solution);
    return order_.transpose() * solution;
}

}  // namespace wardrop
