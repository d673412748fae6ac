#include "fem/contact/control_points.hpp"

#include <Eigen/Geometry>

namespace curie::fem {
namespace {

// A row for each control point. With `middle` = 2 it takes nodal values to those of the control points, and
// with 1/2 back: along an edge, node = (end + 2 control + end) / 4.
Eigen::MatrixXd change_of_basis(meshes::Shape shape, double middle) {
  const meshes::ReferenceCell& face = meshes::reference_cell(shape);
  const auto nodes = static_cast<Eigen::Index>(face.nodes.size());
  const double end = (1 - middle) / 2;
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Identity(nodes, nodes);
  for (const auto& edge : face.edges) {
    matrix(edge[2], edge[2]) = middle;
    matrix(edge[2], edge[0]) = matrix(edge[2], edge[1]) = end;
  }
  if (shape == meshes::Shape::quadrilateral) {
    matrix.row(8) << Eigen::RowVector4d::Constant(end * end), Eigen::RowVector4d::Constant(end * middle),
        middle * middle;
  }
  return matrix;
}

}  // namespace

std::vector<ControlPoint> control_points(meshes::Shape shape, const NodeVectors& corners) {
  const Eigen::MatrixXd to_control = change_of_basis(shape, 2), to_nodes = change_of_basis(shape, 0.5);
  std::vector<ControlPoint> points;
  for (Eigen::Index k = 0; k < to_control.rows(); ++k) {
    ControlPoint& point = points.emplace_back(ControlPoint{to_control.row(k), Vector3::Zero()});
    for (const ShapePoint& sample : quadrature(shape)) {
      const Matrix3 along = tangents(corners, sample);
      point.area += sample.weight * to_nodes.col(k).dot(sample.values) * along.col(0).cross(along.col(1));
    }
  }
  return points;
}

}  // namespace curie::fem
