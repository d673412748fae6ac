// The points at which a face is held back from an obstacle.
//
// A quadratic face bulges between its nodes, but never leaves the convex hull of its Bezier control points.
// So if none of those passes a plane, no point of the face does. There is one for each node, and all have a
// positive share of the area, so the pressures are unique and a uniform one is exact.
#pragma once

#include "fem/space/element.hpp"

namespace curie::fem {

struct ControlPoint {
  NodeValues weights;  // of the face's nodes
  Vector3 area;        // its share of the face, along the normal
};

std::vector<ControlPoint> control_points(meshes::Shape shape, const NodeVectors& corners);

}  // namespace curie::fem
