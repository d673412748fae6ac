#include "fem/setup/plane_view.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fem/setup/partial_face.hpp"
#include "meshes/topology.hpp"

namespace curie::fem {
namespace {

using meshes::Face;

constexpr double touching = 1e-4;  // of the gap: far above the rounding of a mesh file's coordinates
constexpr double sliver = 1e-4;    // of a face's area, likewise
constexpr double much = 0.1;       // of the area; a comb of two fingers hides half
constexpr double notable = 0.01;   // of the area
constexpr double smooth = 0.9;     // the cosine between faces that meet at no edge of the body: 26 degrees

// The mesh in metres, turned so that the plane lies up the z axis.
class Frame {
 public:
  Frame(const Vector3& direction, const Builder& builder) : builder_(builder) {
    const Vector3 across = direction.unitOrthogonal();
    turn_ << across.transpose(), direction.cross(across).transpose(), direction.transpose();
  }

  NodeVectors corners(const Face& face) const { return turn_ * builder_.corners(face.nodes()); }

  Vector3 normal(const Face& face, const Vector3& reference) const {
    const Matrix3 along = tangents(corners(face), shape_point(face.shape, reference));
    return along.col(0).cross(along.col(1)).normalized();
  }

 private:
  const Builder& builder_;
  Matrix3 turn_;
};

// Joins the faces that meet without a crease.
void join_smooth(const std::vector<Face>& faces, const Frame& frame, Links& stretches) {
  std::map<int, std::pair<int, Vector3>> first_at;  // by an edge's middle node: a face and its normal there
  for (int k = 0; k < std::ssize(faces); ++k) {
    const meshes::ReferenceCell& cell = meshes::reference_cell(faces[k].shape);
    for (const auto& edge : cell.edges) {
      const Vector3 normal = frame.normal(faces[k], cell.nodes[edge[2]]);
      const auto& first = first_at.try_emplace(faces[k].slots[edge[2]], k, normal).first->second;
      if (normal.dot(first.second) > smooth) stretches.join(k, first.first);
    }
  }
}

// For each face, the height that its gap is measured from.
std::vector<double> foremost_of(const std::vector<Face>& faces, bool each_face, const Frame& frame) {
  const int count = static_cast<int>(faces.size());
  Links sharing(count, 0);
  if (each_face) join_smooth(faces, frame, sharing);
  const auto plane_of = [&](int k) { return each_face ? sharing.root(k) : 0; };
  std::vector<double> of_plane(count, -HUGE_VAL), of_face(count);
  for (int k = 0; k < count; ++k)
    of_plane[plane_of(k)] = std::max(of_plane[plane_of(k)], frame.corners(faces[k]).row(2).maxCoeff());
  for (int k = 0; k < count; ++k) of_face[k] = of_plane[plane_of(k)];
  return of_face;
}

enum class Matter { none, dielectric, shield };

bool is_electrode(std::span<const int> nodes, const Builder& builder) {
  return std::ranges::all_of(
      nodes, [&](int node) { return builder.port_of_slot.contains(slot_of(node, Field::potential)); });
}

// A solid with no electrical physics counts as a conductor, as the electrode's own body does.
Matter matter_of(int cell, const Builder& builder) {
  if (cell < 0) return Matter::none;
  const Region& region = builder.region_of(cell);
  if (region.has(Physics::conductive) || is_electrode(builder.mesh.cells[cell].nodes(), builder))
    return Matter::shield;
  if (region.has(Physics::gap)) return Matter::none;
  if (region.has(Physics::dielectric)) return Matter::dielectric;
  return region.has(Physics::mechanical) ? Matter::shield : Matter::none;
}

struct Obstacles {
  Shade shields;
  Shade dielectrics;
};

// The faces that reach into the space between the electrode and the plane.
Obstacles find_obstacles(const Eigen::AlignedBox3d& space, double tolerance, const Frame& frame,
                         const Builder& builder) {
  std::vector<Shade::Triangle> shields, dielectrics;
  for (const Face& face : meshes::all_faces(builder.mesh)) {
    const Matter front = matter_of(face.front.cell, builder), back = matter_of(face.back.cell, builder);
    const Matter most = std::max(front, back);
    const bool is_sheet = most != Matter::shield && is_electrode(face.nodes(), builder);
    if (front == back && !is_sheet) continue;
    for (const Shade::Triangle& facet : facets(face.shape, frame.corners(face))) {
      if (space.intersects(Eigen::AlignedBox3d(facet[0]).extend(facet[1]).extend(facet[2])))
        (is_sheet || most == Matter::shield ? shields : dielectrics).push_back(facet);
    }
  }
  return {{std::move(shields), tolerance}, {std::move(dielectrics), tolerance}};
}

std::vector<Polygon> upward_facets(meshes::Shape shape, const NodeVectors& corners) {
  std::vector<Polygon> polygons;
  for (const Shade::Triangle& facet : facets(shape, corners))
    polygons.emplace_back(facet.begin(), facet.end());
  std::erase_if(polygons, [](const Polygon& polygon) { return projected_area(polygon) <= 0; });
  return polygons;
}

// As the plane sees them.
struct Areas {
  double all = 0;
  double hidden = 0;
  double behind_dielectric = 0;
};

void report(const Areas& areas, bool each_face, const Port& plane, const Port& electrode) {
  const auto share = [&](double area) {
    return fmt::format("{:.0f}% of the area of {} that looks towards {}", 100 * area / areas.all,
                       label(electrode), label(plane));
  };
  if (each_face && areas.hidden > notable * areas.all) {
    warn(plane.where, share(areas.hidden) + " has a part of the device within its gap",
         "With each_face it counts all the same. Check the gap, or choose fewer faces for the electrode.");
  } else if (!each_face && areas.hidden > much * areas.all) {
    warn(plane.where, share(areas.hidden) + " is hidden by the device, and does not count",
         "If every face has a counter-electrode of its own at that gap, as the fingers of a comb do, set "
         "each_face = true.");
  }
  if (areas.behind_dielectric > notable * areas.all) {
    warn(plane.where,
         share(areas.behind_dielectric) + " lies behind a dielectric region, which counts as air",
         "For a layer on the plane, use the port's `dielectric`. For any other, mesh the air as a gap "
         "region.");
  }
}

}  // namespace

PlaneView view_from_plane(const Surface& facing, const PlanePlace& place, const Port& plane,
                          const Port& electrode, const Builder& builder) {
  const Frame frame(place.direction, builder);
  const std::vector<double> foremost = foremost_of(facing.faces, place.each_face, frame);
  Eigen::AlignedBox3d space;
  for (const Face& face : facing.faces) {
    const NodeVectors corners = frame.corners(face);
    space.extend(Vector3(corners.rowwise().minCoeff())).extend(Vector3(corners.rowwise().maxCoeff()));
  }
  space.min().z() += touching * place.gap;
  space.max().z() += place.gap;
  const Obstacles obstacles = find_obstacles(space, touching * place.gap, frame, builder);

  PlaneView view;
  Areas areas;
  for (std::size_t k = 0; k < facing.faces.size(); ++k) {
    const Face& face = facing.faces[k];
    const NodeVectors corners = frame.corners(face);
    const double ceiling = foremost[k] + place.gap;
    const std::vector<Polygon> whole = upward_facets(face.shape, corners);
    const std::vector<Polygon> open = obstacles.shields.open_parts(whole, ceiling);
    const double area = projected_area(whole), seen = projected_area(open);
    areas.all += area;
    areas.hidden += area - seen;
    areas.behind_dielectric += seen - projected_area(obstacles.dielectrics.open_parts(open, ceiling));

    const bool is_whole = place.each_face || seen >= (1 - sliver) * area;
    if (!is_whole && seen < sliver * area) continue;
    view.surface.faces.push_back(face);
    view.surface.nodes.insert(view.surface.nodes.end(), face.nodes().begin(), face.nodes().end());
    if (!builder.model.part->has_cell(face.front.cell)) continue;
    view.faces.push_back({foremost[k] - corners(2, 0),
                          is_whole ? std::vector<ShapePoint>() : quadrature_over(open, face.shape, corners)});
  }
  if (view.surface.faces.empty()) {
    throw InputError(plane.where,
                     fmt::format("the device hides all of {} from {}", label(electrode), label(plane)),
                     "Put the electrode on the surface that is nearest to the plane.");
  }
  report(areas, place.each_face, plane, electrode);
  return view;
}

}  // namespace curie::fem
