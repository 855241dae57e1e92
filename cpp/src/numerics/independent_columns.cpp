#include "numerics/independent_columns.hpp"

#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>

#include "wardrop/numerics/random.hpp"

namespace wardrop {
namespace {

// Elimination leaves fractions with small denominators, so anything less is rounding.
constexpr double least_entry = 1e-7;

/// Gaussian elimination, one column at a time.
class Echelon {
public:
    explicit Echelon(const Eigen::SparseMatrix<double>& matrix)
        : uses_(matrix.rows(), 0),
          pivot_of_(matrix.rows(), -1),
          work_(matrix.rows(), 0),
          touched_(matrix.rows(), 0),
          normal_(matrix.rows()) {
        RandomStream random(0, 0);
        for (double& value : normal_) value = 1 + random.uniform();
        for (Index column = 0; column < matrix.cols(); ++column) {
            for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, column); entry; ++entry)
                ++uses_[entry.row()];
        }
    }

    /// A quick test that catches most dependent columns: they are orthogonal to a random vector that is
    /// orthogonal to the kept ones.
    bool is_plainly_dependent(const Eigen::SparseMatrix<double>& matrix, Index column) {
        if (wasted_work_ > entries_.size()) renew_normal();
        double product = 0;
        double size = 0;
        for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, column); entry; ++entry) {
            product += entry.value() * normal_[entry.row()];
            size += std::abs(normal_[entry.row()]);
        }
        return std::abs(product) <= 1e-11 * size;
    }

    /// Adds to the column in hand.
    void add(int row, double value) {
        work_[row] += value;
        if (touched_[row] != 0) return;
        touched_[row] = 1;
        rows_.push_back(row);
        if (pivot_of_[row] >= 0) due_.push(pivot_of_[row]);
    }

    /// Reduces the column in hand, and keeps it if anything is left.
    bool keep_if_independent() {
        std::size_t work = 0;
        while (!due_.empty()) {
            const int pivot = due_.top();
            due_.pop();
            const double factor = work_[pivot_row_[pivot]];
            if (std::abs(factor) < least_entry) continue;
            work += first_[pivot + 1] - first_[pivot];
            for (std::size_t at = first_[pivot]; at < first_[pivot + 1]; ++at)
                add(entries_[at].row, -factor * entries_[at].value);
        }
        operations_ += static_cast<double>(work);
        int best = -1;
        // A large pivot is stable, and one in a row that few columns use causes little fill.
        const auto merit = [&](int row) { return std::tuple(std::abs(work_[row]), -uses_[row]); };
        for (const int row : rows_) {
            if (std::abs(work_[row]) < least_entry) continue;
            entries_.push_back({row, work_[row]});
            if (best < 0 || merit(row) > merit(best)) best = row;
        }
        if (best >= 0) {
            for (std::size_t at = first_.back(); at < entries_.size(); ++at)
                entries_[at].value /= work_[best];
            pivot_of_[best] = static_cast<int>(pivot_row_.size());
            pivot_row_.push_back(best);
            first_.push_back(entries_.size());
        } else {
            wasted_work_ += 4 * work;
        }
        for (const int row : rows_) work_[row] = touched_[row] = 0;
        rows_.clear();
        return best >= 0;
    }

    [[nodiscard]] double operations() const { return operations_; }

private:
    struct Entry {
        int row;
        double value;
    };

    void renew_normal() {
        for (std::size_t pivot = pivot_row_.size(); pivot-- > 0;) {
            double product = 0;
            normal_[pivot_row_[pivot]] = 0;
            for (std::size_t at = first_[pivot]; at < first_[pivot + 1]; ++at)
                product += entries_[at].value * normal_[entries_[at].row];
            normal_[pivot_row_[pivot]] = -product;
        }
        wasted_work_ = 0;
    }

    std::vector<int> uses_;
    std::vector<int> pivot_of_;
    std::vector<int> pivot_row_;
    std::vector<std::size_t> first_{0};
    std::vector<Entry> entries_;

    std::vector<double> work_;
    std::vector<char> touched_;
    std::vector<int> rows_;
    std::priority_queue<int, std::vector<int>, std::greater<>> due_;

    std::vector<double> normal_;
    std::size_t wasted_work_ = 0;
    double operations_ = 0;
};

}  // namespace

IndependentColumns independent_columns(const Eigen::SparseMatrix<double>& matrix, Monitor& monitor) {
    Echelon echelon(matrix);
    std::vector<Index> kept;
    for (Index column = 0; column < matrix.cols(); ++column) {
        if (echelon.is_plainly_dependent(matrix, column)) continue;
        if (monitor.should_stop()) break;
        for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, column); entry; ++entry) {
            echelon.add(entry.index(), entry.value());
        }
        if (echelon.keep_if_independent()) kept.push_back(column);
    }
    return {std::move(kept), echelon.operations()};
}

}  // namespace wardrop
