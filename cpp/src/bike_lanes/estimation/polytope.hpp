#pragma once

#include <optional>

#include "wardrop/numerics/vector.hpp"

namespace wardrop::bike_lanes {

/// The points with rows * point >= floor, in few dimensions and with any number of rows.
class Polytope {
public:
    explicit Polytope(Index dimension) : rows_(0, dimension) {}

    /// Rows of zeros are ignored.
    void add(const Matrix& rows, const Vector& floor);

    /// The point target + whitening * y with the shortest y, or nothing if the polytope is empty.
    [[nodiscard]] std::optional<Vector> nearest(const Vector& target, const Matrix& whitening) const;
    [[nodiscard]] std::optional<Vector> nearest(const Vector& target) const {
        return nearest(target, Matrix::Identity(target.size(), target.size()));
    }

    /// The projection on the directions along all the faces that both points lie on.
    [[nodiscard]] Matrix along_faces(const Vector& one, const Vector& other) const;

private:
    /// Of unit length.
    Matrix rows_;
    Vector floor_;
};

}  // namespace wardrop::bike_lanes
