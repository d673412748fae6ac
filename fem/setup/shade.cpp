// A triangle's shadow is the meet of five half-spaces. Cutting a polygon along them leaves convex parts, and
// each of those looks for its next triangle in a tree of boxes.
#include "fem/setup/shade.hpp"

#include <numeric>

namespace curie::fem {
namespace {

using Eigen::AlignedBox3d;
using Eigen::Vector3d;

struct HalfSpace {
  Vector3d point;
  Vector3d inward;

  double depth(const Vector3d& place) const { return inward.dot(place - point); }
  HalfSpace opposite() const { return {point, -inward}; }
};
using Shadow = std::array<HalfSpace, 5>;

Polygon clip(const Polygon& polygon, const HalfSpace& kept) {
  Polygon part;
  for (std::size_t k = 0; k < polygon.size(); ++k) {
    const Vector3d &from = polygon[k], &to = polygon[(k + 1) % polygon.size()];
    const double first = kept.depth(from), second = kept.depth(to);
    if (first > 0) part.push_back(from);
    if ((first > 0) != (second > 0)) part.emplace_back(from + first / (first - second) * (to - from));
  }
  return part;
}

template <class Points>
AlignedBox3d box_of(const Points& points) {
  AlignedBox3d box;
  for (const Vector3d& point : points) box.extend(point);
  return box;
}

Vector3d normal_of(const Shade::Triangle& corners) {
  return (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
}

// Within its three sides, below it, and where it is itself below the ceiling.
Shadow shadow_of(const Shade::Triangle& corners, double ceiling, double touching) {
  const Vector3d up = Vector3d::UnitZ(), normal = normal_of(corners);
  Shadow shadow;
  for (int k = 0; k < 3; ++k) shadow[k] = {corners[k], up.cross(corners[(k + 1) % 3] - corners[k])};
  shadow[3] = {corners[0] - touching * up, -normal};
  const Vector3d downhill(normal.x(), normal.y(), 0);
  shadow[4] = shadow[3];
  if (box_of(corners).max().z() > ceiling && downhill.squaredNorm() > 0) {
    const double rise = normal.z() * (ceiling - corners[0].z());
    shadow[4] = {corners[0] - rise / downhill.squaredNorm() * downhill, downhill};
  }
  return shadow;
}

}  // namespace

double projected_area(const Polygon& polygon) {
  double twice = 0;
  for (std::size_t k = 2; k < polygon.size(); ++k)
    twice += (polygon[k - 1] - polygon[0]).cross(polygon[k] - polygon[0]).z();
  return twice / 2;
}

double projected_area(const std::vector<Polygon>& polygons) {
  double sum = 0;
  for (const Polygon& polygon : polygons) sum += projected_area(polygon);
  return sum;
}

// What Eigen's BVIntersect asks for. It stops at the first triangle that hides some of the polygon.
struct Shade::Search {
  const Shade& shade;
  const Polygon& polygon;
  double least_area;
  AlignedBox3d column;  // from the polygon to the ceiling
  std::optional<int> found;

  bool intersectVolume(const AlignedBox3d& box) const {
    return (box.min().array() < column.max().array()).all() &&
           (box.max().array() > column.min().array()).all();
  }

  bool intersectObject(int index) {
    const Triangle& triangle = shade.triangles_[index];
    if (!intersectVolume(box_of(triangle))) return false;
    Polygon hidden = polygon;
    for (const HalfSpace& half : shadow_of(triangle, column.max().z(), shade.touching_))
      hidden = clip(hidden, half);
    if (projected_area(hidden) > least_area) found = index;
    return found.has_value();
  }
};

Shade::Shade(std::vector<Triangle> triangles, double touching)
    : triangles_(std::move(triangles)), touching_(touching) {
  constexpr double edge_on = 1e-6;
  std::erase_if(triangles_, [](const Triangle& one) { return std::abs(normal_of(one).z()) < edge_on; });
  std::vector<AlignedBox3d> boxes;
  for (Triangle& triangle : triangles_) {
    if (normal_of(triangle).z() < 0) std::swap(triangle[1], triangle[2]);
    boxes.push_back(box_of(triangle));
  }
  std::vector<int> indices(triangles_.size());
  std::iota(indices.begin(), indices.end(), 0);
  tree_.init(indices.begin(), indices.end(), boxes.begin(), boxes.end());
}

std::vector<Polygon> Shade::open_parts(std::vector<Polygon> polygons, double ceiling) const {
  if (triangles_.empty()) return polygons;
  constexpr double round_off = 1e-10;
  // A polygon that is this much wider than a triangle is halved first, or fine shadows would shred it.
  constexpr double much_wider = 4;
  const double least_area = round_off * projected_area(polygons);
  std::vector<Polygon> open;
  while (!polygons.empty()) {
    Polygon polygon = std::move(polygons.back());
    polygons.pop_back();
    if (projected_area(polygon) <= least_area) continue;
    AlignedBox3d column = box_of(polygon);
    column.min().z() += touching_;
    column.max().z() = ceiling - touching_;
    Search search{*this, polygon, least_area, column, {}};
    Eigen::BVIntersect(tree_, search);
    if (!search.found) {
      open.push_back(std::move(polygon));
      continue;
    }
    const Triangle& triangle = triangles_[*search.found];
    int axis = 0;
    if (column.sizes().head<2>().maxCoeff(&axis) >
        much_wider * box_of(triangle).sizes().head<2>().maxCoeff()) {
      const HalfSpace half{column.center(), Vector3d::Unit(axis)};
      polygons.insert(polygons.end(), {clip(polygon, half), clip(polygon, half.opposite())});
      continue;
    }
    for (const HalfSpace& half : shadow_of(triangle, column.max().z(), touching_)) {
      polygons.push_back(clip(polygon, half.opposite()));
      polygon = clip(polygon, half);
    }
  }
  return open;
}

}  // namespace curie::fem
