#include "fem/setup/partial_face.hpp"

#include <Eigen/QR>

#include "fem/space/element.hpp"

namespace curie::fem {
namespace {

using Eigen::Vector2d;
using meshes::Shape;

constexpr int degree = 4;
constexpr int monomials = (degree + 1) * (degree + 2) / 2;

struct Spot {
  Vector2d place;
  double area;
};

bool is_flat_and_straight(Shape shape, const NodeVectors& corners) {
  const Vector3 normal = (corners.col(1) - corners.col(0)).cross(corners.col(2) - corners.col(0));
  const double tolerance = 1e-6 * std::sqrt(normal.norm());
  for (const auto& [from, to, middle] : meshes::reference_cell(shape).edges) {
    if (((corners.col(from) + corners.col(to)) / 2 - corners.col(middle)).norm() > tolerance) return false;
  }
  for (int node = 3; node < corners.cols(); ++node) {
    if (std::abs(normal.normalized().dot(corners.col(node) - corners.col(0))) > tolerance) return false;
  }
  return true;
}

// Caratheodory's step: of one spot more than there are monomials, one can go while all moments stay.
void drop_one(std::vector<Spot>& spots, const Eigen::AlignedBox2d& box) {
  Eigen::MatrixXd moments(spots.size(), monomials);
  for (int k = 0; k < moments.rows(); ++k) {
    const Vector2d at = 2 * (spots[k].place - box.center()).cwiseQuotient(box.sizes());
    for (int i = 0, column = 0; i <= degree; ++i) {
      for (int j = 0; i + j <= degree; ++j) moments(k, column++) = std::pow(at.x(), i) * std::pow(at.y(), j);
    }
  }
  const Eigen::VectorXd shift =
      moments.householderQr().householderQ() * Eigen::VectorXd::Unit(moments.rows(), monomials);
  int first = 0;  // to run out of area
  for (int k = 1; k < shift.size(); ++k) {
    if (shift[k] / spots[k].area > shift[first] / spots[first].area) first = k;
  }
  const double step = spots[first].area / shift[first];
  for (int k = 0; k < shift.size(); ++k) spots[k].area -= step * shift[k];
  spots[first].area = 0;
  std::erase_if(spots, [](const Spot& spot) { return spot.area <= 0; });
}

std::vector<Spot> spots_of(const std::vector<Polygon>& part) {
  Eigen::AlignedBox2d box;
  for (const Polygon& polygon : part) {
    for (const Vector3& corner : polygon) box.extend(corner.head<2>());
  }
  std::vector<Spot> spots;
  for (const Polygon& polygon : part) {
    for (std::size_t k = 2; k < polygon.size(); ++k) {
      const Vector3 first = polygon[k - 1] - polygon[0], second = polygon[k] - polygon[0];
      const double jacobian = first.cross(second).z();
      if (jacobian <= 0) continue;
      for (const ShapePoint& point : quadrature(Shape::triangle)) {
        const Vector3 place = polygon[0] + point.reference.x() * first + point.reference.y() * second;
        spots.push_back({place.head<2>(), point.weight * jacobian});
        if (spots.size() > monomials) drop_one(spots, box);
      }
    }
  }
  return spots;
}

// By Newton's method. It keeps to where the face looks up, as it does at its centre.
ShapePoint point_over(const Spot& spot, Shape shape, const NodeVectors& corners) {
  const auto slopes = [&](const ShapePoint& at) -> Eigen::Matrix2d {
    return tangents(corners, at).topLeftCorner<2, 2>();
  };
  ShapePoint point = shape_point(shape, meshes::reference_cell(shape).centre);
  for (int iteration = 0; iteration < 10; ++iteration) {
    Vector3 step = Vector3::Zero();
    step.head<2>() = slopes(point).inverse() * (spot.place - (corners * point.values).head<2>());
    const ShapePoint next = shape_point(shape, meshes::clamp_to_cell(shape, point.reference + step));
    if (step.norm() < 1e-12 || slopes(next).determinant() <= 0) break;
    point = next;
  }
  point.weight = spot.area / slopes(point).determinant();
  return point;
}

}  // namespace

std::vector<Shade::Triangle> facets(Shape shape, const NodeVectors& corners) {
  constexpr int chords = 4;  // for a curved edge; a circle of twelve edges then lacks 0.3% of its area
  const int count = is_flat_and_straight(shape, corners) ? 1 : chords;
  const auto at = [&](double i, double j) -> Vector3 {
    return corners * shape_point(shape, {i / count, j / count, 0}).values;
  };
  const int most = shape == Shape::triangle ? count : 2 * count;  // of i + j
  std::vector<Shade::Triangle> triangles;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count && i + j < most; ++j) {
      const Vector3 right = at(i + 1, j), above = at(i, j + 1);
      triangles.push_back({at(i, j), right, above});
      if (i + j + 2 <= most) triangles.push_back({right, at(i + 1, j + 1), above});
    }
  }
  return triangles;
}

std::vector<ShapePoint> quadrature_over(const std::vector<Polygon>& part, Shape shape,
                                        const NodeVectors& corners) {
  std::vector<ShapePoint> points;
  for (const Spot& spot : spots_of(part)) points.push_back(point_over(spot, shape, corners));
  return points;
}

}  // namespace curie::fem
