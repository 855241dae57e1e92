#include "bike_lanes/estimation/polytope.hpp"

#include <algorithm>
#include <vector>

namespace wardrop::bike_lanes {
namespace {

/// Relative to a point's length.
constexpr double face_rounding = 1e-13;
constexpr double on_a_face = 1e-10;
constexpr int most_faces_tried = 1000;

struct Face {
    /// Of unit length.
    Vector normal;
    double multiplier;
};

/// A vector as a combination of the faces' normals, and the rest, which is orthogonal to them.
struct Split {
    Vector weight;
    Vector rest;
};

Split split(const Vector& vector, const std::vector<Face>& faces) {
    const Index count = std::ssize(faces);
    Matrix basis(count + 1, vector.size());
    Matrix parts = Matrix::Zero(count + 1, count + 1);
    for (Index at = 0; at <= count; ++at) {
        basis.row(at) = at < count ? faces[at].normal : vector;
        // Gram-Schmidt needs a second pass where normals are nearly parallel.
        for (Index pass = 0; pass < 2 * at; ++pass) {
            const double part = basis.row(at).dot(basis.row(pass % at));
            basis.row(at) -= part * basis.row(pass % at);
            parts(pass % at, at) += part;
        }
        if (at < count) basis.row(at) /= parts(at, at) = basis.row(at).norm();
    }
    Vector weight = parts.col(count).head(count);
    for (Index at = count; at-- > 0;) {
        weight[at] /= parts(at, at);
        weight.head(at) -= weight[at] * parts.col(at).head(at);
    }
    return {weight, basis.row(count)};
}

/// Moves `step` onto a face that it falls short of, and leaves the faces that then pull the wrong way.
/// False if the faces contradict each other.
bool reach(Face face, double shortfall, std::vector<Face>& faces, Vector& step) {
    while (true) {
        const auto [weight, rest] = split(face.normal, faces);
        const bool can_move = std::ssize(faces) < step.size() && rest.norm() > face_rounding;
        double length = can_move ? shortfall / rest.squaredNorm() : infinity;
        Index leaving = -1;
        for (Index at = 0; at < weight.size(); ++at) {
            if (!(weight[at] > face_rounding && faces[at].multiplier / weight[at] < length)) continue;
            length = faces[at].multiplier / weight[at];
            leaving = at;
        }
        if (!(length < infinity)) return false;
        if (can_move) {
            step += length * rest;
            shortfall -= length * rest.squaredNorm();
        }
        face.multiplier += length;
        for (Index at = 0; at < weight.size(); ++at) faces[at].multiplier -= length * weight[at];
        if (leaving < 0) break;
        faces.erase(faces.begin() + leaving);
    }
    faces.push_back(std::move(face));
    return true;
}

}  // namespace

void Polytope::add(const Matrix& rows, const Vector& floor) {
    Index count = floor_.size();
    const Vector length = rows.rowwise().norm();
    floor_.conservativeResize(count + (length.array() > 0).count());
    rows_.conservativeResize(floor_.size(), Eigen::NoChange);
    for (Index row = 0; row < rows.rows(); ++row) {
        if (!(length[row] > 0)) continue;
        rows_.row(count) = rows.row(row) / length[row];
        floor_[count++] = floor[row] / length[row];
    }
}

// The dual method of Goldfarb and Idnani, which needs no point inside to start from.
std::optional<Vector> Polytope::nearest(const Vector& target, const Matrix& whitening) const {
    std::vector<Face> faces;
    Vector step = Vector::Zero(target.size());
    for (int tried = 0; tried < most_faces_tried; ++tried) {
        Vector point = target + whitening * step;
        Index row = 0;
        const double shortfall = (floor_ - rows_ * point).maxCoeff(&row);
        if (shortfall <= face_rounding * (point.norm() + target.norm())) return point;
        const Vector normal = rows_.row(row) * whitening;
        if (!reach({normal.normalized(), 0}, shortfall / normal.norm(), faces, step)) break;
    }
    return std::nullopt;
}

Matrix Polytope::along_faces(const Vector& one, const Vector& other) const {
    Matrix projection = Matrix::Identity(one.size(), one.size());
    const Vector slack = (rows_ * one).cwiseMax(rows_ * other) - floor_;
    for (Index row = 0; row < slack.size(); ++row) {
        if (slack[row] >= on_a_face) continue;
        const Vector rest = rows_.row(row) * projection;
        if (rest.squaredNorm() > face_rounding) projection -= rest * rest.transpose() / rest.squaredNorm();
    }
    return projection;
}

}  // namespace wardrop::bike_lanes
