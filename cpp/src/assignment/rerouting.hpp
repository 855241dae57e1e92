#pragma once

#include <Eigen/SparseCore>
#include <array>
#include <optional>
#include <vector>

#include "assignment/detours.hpp"
#include "numerics/sparse_cholesky.hpp"
#include "wardrop/numerics/control.hpp"

namespace wardrop::assignment {

/// Each element's time and its slope.
struct Tangents {
    Tangents(const std::vector<Delay>& delays, VectorView flow);

    Vector time;
    Vector slope;
};

/// A detour with flow on both sides, which can so move either way.
struct OpenDetour {
    std::int32_t detour;
    int user_class;
    /// What side 0 costs more than side 1, and how fast that shrinks as flow moves.
    Tangent difference;
    std::array<double, 2> flow;

    [[nodiscard]] double room() const { return std::min(flow[0], flow[1]); }
    [[nodiscard]] double excess() const {
        return std::max(difference.value * flow[0], -difference.value * flow[1]);
    }
};

/// Those whose cost depends on their flow, roomy ones first and among those the short.
std::vector<OpenDetour> open_detours(const Detours& detours, const Tangents& tangents);

struct Rank {
    std::size_t count;
    /// The multiplications spent on finding it.
    double operations;
};

/// Moves to the front those detours whose effect on the links with a slope is no combination of earlier
/// ones'. On a large network they are a small fraction.
Rank put_basis_first(std::vector<OpenDetour>& open, const Detours& detours, const Vector& slope,
                     Monitor& monitor);

/// How route choice responds to small changes of cost: the objective's Hessian over some open detours.
/// An *amount* is flow that moves from a detour's side 0 to its side 1.
class Rerouting {
public:
    /// `slope` is each element's.
    Rerouting(const Detours& detours, std::vector<OpenDetour> basis, const Vector& slope);

    [[nodiscard]] const std::vector<OpenDetour>& basis() const { return basis_; }
    /// The change of the elements' flows for a unit amount on each detour of the basis.
    [[nodiscard]] const Eigen::SparseMatrix<double>& moves() const { return moves_; }
    [[nodiscard]] const Eigen::SparseMatrix<double>& hessian() const { return hessian_; }

    /// Stiffness under which a cost difference of this size moves no more than a detour has room for.
    [[nodiscard]] Vector damping(double difference) const;
    /// `stiffness` is added to the Hessian's diagonal. When told to stop, it leaves all amounts zero.
    void factorize(VectorView stiffness, Monitor& monitor);
    /// The amounts that cancel these cost differences.
    [[nodiscard]] Vector amounts(VectorView difference) const;
    /// The multiplications of all factorizations so far.
    [[nodiscard]] double operations() const { return operations_; }

    /// Moves the paths' flows by these amounts, as far as there are any, and returns the amounts moved.
    Vector move(Detours& detours, VectorView amounts, Detours::Transfers* record = nullptr) const;

private:
    std::vector<OpenDetour> basis_;
    Eigen::SparseMatrix<double> moves_;
    Eigen::SparseMatrix<double> hessian_;
    std::optional<SparseCholesky> factor_;
    bool factorized_ = false;
    double operations_ = 0;
};

}  // namespace wardrop::assignment
