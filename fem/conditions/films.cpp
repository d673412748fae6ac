// An isothermal gas film between a surface and a fixed wall. Reynolds's equation, with the pressure p and the
// film's thickness h:
//   d(p h)/dt = div(p h^3 Q / (12 mu) grad p) - p G (p - ambient)
// Q allows for rarefaction, and G for holes. Its rows count cubic metres of gas at the ambient pressure.
#include <fmt/format.h>

#include <Eigen/Geometry>
#include <numbers>
#include <unsupported/Eigen/AutoDiff>

#include "fem/physics/noise.hpp"
#include "fem/setup/builder.hpp"

namespace curie::fem {
namespace {

using Real = Eigen::AutoDiffScalar<Eigen::Vector2d>;  // by the pressure and the thickness

struct Holes {
  Located<double> radius;
  double pitch = 0;
  double length = 0;

  static Schema<Holes> schema() {
    return {Key("radius", &Holes::radius).required().above(0).doc("In the mesh's unit."),
            Key("pitch", &Holes::pitch).required().above(0).doc("Of their square grid."),
            Key("length", &Holes::length).required().at_least(0).doc("The thickness of the plate.")};
  }
};

struct Film {
  meshes::Selector on;
  double gap = 0;
  double viscosity = 0;
  double pressure = 101325;
  double mean_free_path = 0;
  meshes::Selector closed;
  std::optional<Holes> holes;
  double leak = 0;  // G, apart from the holes

  static Schema<Film> schema() {
    return {Key("on", &Film::on).required().doc("The surface."),
            Key("gap", &Film::gap).required().above(0).doc("To the wall at rest, in the mesh's unit."),
            Key("viscosity", &Film::viscosity).required().above(0).doc("In Pa s."),
            Key("pressure", &Film::pressure).above(0).doc("The ambient pressure, in Pa."),
            Key("mean_free_path", &Film::mean_free_path).at_least(0).doc("At that pressure, in metres."),
            Key("closed", &Film::closed).doc("Edges that let no gas out, such as a plane of symmetry."),
            Key("holes", &Film::holes).doc("Round holes that the mesh does not have.")};
  }

  // Veijola's fit: Q = 1 + 9.638 Kn^1.159.
  Real conductance(const Real& p, const Real& h) const {
    const Real plain = p / pressure * h * h * h / (12 * viscosity);
    if (mean_free_path == 0) return plain;
    const Real knudsen = mean_free_path * pressure / (p * h);
    return plain * (1 + 9.638 * pow(knudsen, 1.159));
  }

  // Bao's resistance of a hole, of its ends, and of the film around it. A pipe has Q = 1 + 4 Kn.
  Real leakage(const Real& p, const Real& h) const {
    if (!holes) return leak * p / pressure;
    const double r = holes->radius.value, open = std::numbers::pi * std::pow(r / holes->pitch, 2);
    const double pipe = 8 * viscosity * (holes->length + 3 * std::numbers::pi * r / 8) /
                        (open * r * r * (1 + 4 * mean_free_path / r));
    const double cell = r * r / open * (4 * open - open * open - 2 * std::log(open) - 3) / 8;
    return 1 / (pipe * pressure / p + cell / conductance(p, h));
  }
};

class FilmTerm : public Term {
 public:
  explicit FilmTerm(Film film) : film_(std::move(film)) {
    fields = {Field::displacement, Field::pressure};
    linear = false;
    account = Account::gas;
  }

  void evaluate(Local& local) const override {
    for (const ShapePoint& point : quadrature(local.shape)) add_point(point, local);
  }

  // The flow of gas along the film and through the holes fluctuates as the current of a conductance does.
  // In a steady state the pressure is the ambient one.
  void evaluate_noise(Local& local, const NodeValues& temperatures) const override {
    const int nodes = local.nodes();
    for (const ShapePoint& point : quadrature(local.shape)) {
      const auto [area, gradients, towards] = patch_at(point, local);
      const Real p(film_.pressure, 2, 0), h(film_.gap - towards.dot(local.values.head(3 * nodes)), 2, 1);
      local.damping().bottomRightCorner(nodes, nodes) +=
          area * thermal_density(point.values.dot(temperatures)) *
          (film_.conductance(p, h).value() * gradients.transpose().lazyProduct(gradients) +
           film_.leakage(p, h).value() * point.values.lazyProduct(point.values.transpose()));
    }
  }

 private:
  struct Patch {
    double area;
    NodeVectors gradients;    // of the shape functions, along the surface
    Eigen::VectorXd towards;  // the wall: the motion there by the nodes' displacements
  };

  static Patch patch_at(const ShapePoint& point, const Local& local) {
    Matrix3 along = tangents(local.corners, point);
    const Vector3 normal = along.col(0).cross(along.col(1));
    along.col(2) = normal.normalized();
    Patch patch{point.weight * normal.norm(), along.inverse().transpose().lazyProduct(point.slopes),
                Eigen::VectorXd(3 * local.nodes())};
    for (int node = 0; node < local.nodes(); ++node)
      patch.towards.segment<3>(3 * node) = point.values[node] * along.col(2);
    return patch;
  }

  void add_point(const ShapePoint& point, Local& local) const {
    const int nodes = local.nodes();
    const Patch patch = patch_at(point, local);
    const double area = patch.area;
    const NodeVectors& gradients = patch.gradients;
    const Eigen::VectorXd& towards = patch.towards;
    const double excess = point.values.dot(local.values.tail(nodes));
    const double moved = towards.dot(local.values.head(3 * nodes));
    if (moved >= film_.gap || excess <= -film_.pressure) {
      local.failure =
          moved >= film_.gap ? "the surface closes the gas film" : "the film's pressure falls below zero";
      return;
    }
    const Real p(film_.pressure + excess, 2, 0), h(film_.gap - moved, 2, 1);
    const Real conductance = film_.conductance(p, h), leakage = film_.leakage(p, h);
    const NodeValues spread = gradients.transpose() * (gradients * local.values.tail(nodes));
    local.force.head(3 * nodes) += area * excess * towards;
    local.force.tail(nodes) +=
        area * (conductance.value() * spread + leakage.value() * excess * point.values);
    local.storage.tail(nodes) += area * (excess * h.value() / film_.pressure - moved) * point.values;
    if (!local.wants_tangent) return;

    const auto by = [&](int k) -> NodeValues {
      return area *
             (conductance.derivatives()[k] * spread + leakage.derivatives()[k] * excess * point.values);
    };
    const Eigen::MatrixXd overlap = area * point.values * point.values.transpose();
    local.stiffness().topRightCorner(3 * nodes, nodes) += area * towards * point.values.transpose();
    local.stiffness().bottomLeftCorner(nodes, 3 * nodes) -= by(1) * towards.transpose();
    local.stiffness().bottomRightCorner(nodes, nodes) +=
        area * conductance.value() * gradients.transpose().lazyProduct(gradients) +
        leakage.value() * overlap + by(0) * point.values.transpose();
    local.damping().bottomLeftCorner(nodes, 3 * nodes) -=
        area * p.value() / film_.pressure * point.values * towards.transpose();
    local.damping().bottomRightCorner(nodes, nodes) += h.value() / film_.pressure * overlap;
  }

  Film film_;
};

void to_metres(Film& film, double metres) {
  film.gap *= metres;
  if (!film.holes) return;
  if (2 * film.holes->radius.value >= film.holes->pitch) {
    throw InputError(film.holes->radius.where, "these holes overlap",
                     "Their radius must be less than half their pitch.");
  }
  for (double* length : {&film.holes->radius.value, &film.holes->pitch, &film.holes->length})
    *length *= metres;
}

// Holds the ambient pressure on the edges that only one face has, unless they are closed. Returns how many.
int vent(const Surface& surface, const Film& film, Builder& builder) {
  std::map<int, std::optional<meshes::Edge>> lone;  // by the middle node
  for (const meshes::Face& face : surface.faces) {
    for (const auto& ends : meshes::reference_cell(face.shape).edges) {
      const meshes::Edge edge{face.slots[ends[0]], face.slots[ends[1]], face.slots[ends[2]]};
      if (const auto [entry, is_new] = lone.emplace(edge[2], edge); !is_new) entry->second.reset();
    }
  }
  if (!film.closed.empty()) {
    std::size_t closed = 0;
    for (const int node : meshes::select(builder.mesh, film.closed, meshes::Wanted::anything).nodes)
      closed += lone.erase(node);
    if (closed == 0)
      throw InputError(film.closed.where(), "no edge of the film lies here", "Choose a group on its rim.");
  }
  int vents = 0;
  for (const auto& [middle, edge] : lone) {
    if (!edge) continue;
    for (const int node : *edge) builder.constraints.tie(slot_of(node, Field::pressure), {});
    ++vents;
  }
  return vents;
}

void build(const Value& value, Builder& builder) {
  for (Film film : read<std::vector<Film>>(value)) {
    to_metres(film, builder.metres_per_unit);
    const Surface surface =
        builder.surface_on(film.on, Field::displacement, Builder::Faces::outer, "this film");
    for (const int node : surface.nodes) {
      if (!builder.constraints.has(node, Field::pressure)) continue;
      throw InputError(film.on.where(), fmt::format("this film touches another at {}", builder.place(node)),
                       "Make them one film, with a list of groups.");
    }
    for (const int node : surface.nodes) builder.constraints.activate(node, Field::pressure);
    for (const meshes::Face& face : surface.faces)
      builder.model.regions[builder.region_of_cell[face.front.cell]]->add(Physics::film);
    // A sealed film is at the ambient pressure in a steady state. It leaks there with a time constant of a
    // day.
    if (vent(surface, film, builder) == 0) film.leak = film.gap / (film.pressure * 86400);
    if (builder.model.settings.multiplicity > 1 && film.closed.empty()) {
      warn(film.on.where(),
           "the mesh is a part of a symmetric device, but this film is vented at all its edges",
           "List the planes of symmetry under `closed`.");
    }
    builder.add(std::make_unique<FilmTerm>(std::move(film)), surface);
  }
}

const Registration<ConditionKind> registration({"films", "Gas films between a surface and a fixed wall.",
                                                build, form_of<std::vector<Film>>});

}  // namespace
}  // namespace curie::fem
