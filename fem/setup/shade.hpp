// What a set of triangles hides, seen from far up the z axis.
#pragma once

#include <Eigen/Geometry>
#include <array>
#include <optional>
#include <unsupported/Eigen/BVH>
#include <vector>

namespace curie::fem {

using Polygon = std::vector<Eigen::Vector3d>;  // flat and convex

// In the xy plane; positive if the corners run anticlockwise.
double projected_area(const Polygon& polygon);
double projected_area(const std::vector<Polygon>& polygons);

class Shade {
 public:
  using Triangle = std::array<Eigen::Vector3d, 3>;

  // Heights that differ by less than `touching` are the same.
  Shade(std::vector<Triangle> triangles, double touching);

  // The parts of anticlockwise polygons that have no triangle between them and the height `ceiling`.
  std::vector<Polygon> open_parts(std::vector<Polygon> polygons, double ceiling) const;

 private:
  struct Search;

  std::vector<Triangle> triangles_;
  double touching_;
  Eigen::KdBVH<double, 3, int> tree_;
};

}  // namespace curie::fem
