// With the variables z = B x at a point and the fluxes f(z) that the laws give, a cell's force is the
// integral of B^T f, and its tangent that of B^T (df/dz) B. Nothing here knows which laws there are.
#include "fem/physics/body_term.hpp"

#include <Eigen/LU>

#include "fem/algebra/blas.hpp"

namespace curie::fem {
namespace {

using Eigen::MatrixXd;
using Tangent = Eigen::Matrix<double, variable_count, variable_count>;
using ByNodes = Eigen::Map<const Eigen::Matrix<double, 3, Eigen::Dynamic>>;

// Where a field lies among a point's variables and among a cell's unknowns.
struct Block {
  Field field;
  int first_variable;
  int variables;
  int components_before;

  int first(int nodes) const { return components_before * nodes; }
  int count(int nodes) const { return traits(field).components * nodes; }
};

// What the tangent needs to know of a quadrature point.
struct Site {
  const ShapePoint* shape;
  NodeVectors gradients;
  double volume;
  Matrix3 deformation = Matrix3::Identity();  // F
  Matrix3 velocity_gradient = Matrix3::Zero();
  Matrix3 stress;
  Tangent by_values;   // of the force fluxes
  Tangent by_rates;    // of the force fluxes
  Tangent of_storage;  // by the values
};

void place(const ShapePoint& point, const Local& local, Site& site) {
  const CellGeometry geometry = cell_geometry(local.corners, point);
  site.shape = &point;
  site.gradients = geometry.gradients;
  site.volume = point.weight * geometry.jacobian;
}

// The derivative of sym(factor^T grad u) by the nodes' displacements, transposed.
void strain_operator(const Matrix3& factor, const NodeVectors& gradients, Eigen::Ref<MatrixXd> result) {
  for (int node = 0; node < gradients.cols(); ++node) {
    for (int axis = 0; axis < 3; ++axis) {
      result.row(3 * node + axis) = to_strain(factor.row(axis).transpose() * gradients.col(node).transpose());
    }
  }
}

// B^T of one field, for one point after another.
MatrixXd operators(const Block& block, const std::vector<Site>& sites,
                   Matrix3 Site::*factor = &Site::deformation) {
  MatrixXd all(block.count(sites[0].gradients.cols()), block.variables * sites.size());
  for (std::size_t q = 0; q < sites.size(); ++q) {
    const Site& site = sites[q];
    auto here = all.middleCols(q * block.variables, block.variables);
    if (block.field == Field::displacement) {
      strain_operator(site.*factor, site.gradients, here);
    } else if (block.field == Field::potential) {
      here = -site.gradients.transpose();
    } else {
      here.leftCols<3>() = site.gradients.transpose();
      here.col(3) = site.shape->values;
    }
  }
  return all;
}

struct Side {
  const Block& block;
  const MatrixXd& operators;
};

// Adds the integral of test^T tangent trial to one of the cell's matrices, unless it is zero.
void add_block(Local& local, MatrixXd& (Local::*matrix)(), const Side& test, const Side& trial,
               const std::vector<Site>& sites, Tangent Site::*tangent) {
  const int rows = test.block.variables, columns = trial.block.variables, nodes = local.nodes();
  MatrixXd weighted;
  for (std::size_t q = 0; q < sites.size(); ++q) {
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) {
        const double entry =
            (sites[q].*tangent)(test.block.first_variable + row, trial.block.first_variable + column);
        if (entry == 0) continue;
        if (weighted.size() == 0) weighted.setZero(trial.operators.rows(), rows * sites.size());
        weighted.col(q * rows + row) += sites[q].volume * entry * trial.operators.col(q * columns + column);
      }
    }
  }
  if (weighted.size() == 0) return;
  add_outer_products((local.*matrix)().block(test.block.first(nodes), trial.block.first(nodes),
                                             test.block.count(nodes), trial.block.count(nodes)),
                     test.operators, weighted);
}

// Stress stiffening: the stress turns with the body.
void add_geometric_stiffness(Local& local, const std::vector<Site>& sites) {
  MatrixXd gradients(local.nodes(), 3 * sites.size()), weighted(local.nodes(), 3 * sites.size());
  for (std::size_t q = 0; q < sites.size(); ++q) {
    gradients.middleCols<3>(3 * q) = sites[q].gradients.transpose();
    weighted.middleCols<3>(3 * q) =
        sites[q].gradients.transpose().lazyProduct(sites[q].volume * sites[q].stress);
  }
  MatrixXd by_nodes = MatrixXd::Zero(local.nodes(), local.nodes());
  add_outer_products(by_nodes, gradients, weighted);
  add_to_components(local.stiffness(), by_nodes);
}

class BodyTerm : public Term {
 public:
  BodyTerm(const Region& region, const std::vector<Law>& laws) : region_(region), laws_(laws) {
    fields = region.fields();
    linear = !region.deforms();
    account = region.has(Physics::gap) ? Account::gap : Account::solid;
    for (const Law& law : laws) {
      linear = linear && law.linear;
      uses_rates_ = uses_rates_ || law.uses_rates;
      is_noisy_ = is_noisy_ || law.add_noise;
    }
    int components = 0;
    for (const Field field : fields) {
      if (field == Field::displacement) blocks_.push_back({field, strain_at, 6, components});
      if (field == Field::potential) blocks_.push_back({field, electric_field_at, 3, components});
      if (field == Field::temperature) blocks_.push_back({field, temperature_gradient_at, 4, components});
      components += traits(field).components;
      for (int k = 0; k < blocks_.back().variables; ++k) varied_.push_back(blocks_.back().first_variable + k);
    }
  }

  void evaluate(Local& local) const override {
    const bool at_rest = local.values.isZero(0) && local.rates.isZero(0);  // so all points answer alike
    std::vector<Site> sites;
    if (local.wants_tangent) sites.reserve(quadrature(local.shape).size());
    Site site;
    Fluxes fluxes;
    for (const ShapePoint& point : quadrature(local.shape)) {
      place(point, local, site);
      if (!at_rest || &point == quadrature(local.shape).data()) fluxes = apply_laws(local, site);
      judge_shape(site.deformation.determinant(), local);
      add_fluxes(site, fluxes.force, local.force);
      add_fluxes(site, fluxes.storage, local.storage);
      if (local.wants_tangent) sites.push_back(site);
    }
    if (local.wants_tangent) add_tangent(local, sites);
  }

  // The random fluxes of different points are independent, so their densities integrate as a tangent does.
  void evaluate_noise(Local& local, const NodeValues& /*temperatures*/) const override {
    if (!is_noisy_) return;
    const std::vector<ShapePoint>& points = quadrature(local.shape);
    std::vector<Site> sites(points.size());
    for (std::size_t q = 0; q < points.size(); ++q) {
      Site& site = sites[q];
      place(points[q], local, site);
      const FluxNoise noise = noise_at(local, site);
      site.by_values = noise.falling;
      site.by_rates = noise.white;
      site.of_storage = noise.rising;
    }
    const std::vector<MatrixXd> all = all_operators(sites);
    for (std::size_t a = 0; a < blocks_.size(); ++a) {
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        const Side test{blocks_[a], all[a]}, trial{blocks_[b], all[b]};
        add_block(local, &Local::stiffness, test, trial, sites, &Site::by_values);
        add_block(local, &Local::damping, test, trial, sites, &Site::by_rates);
        add_block(local, &Local::mass, test, trial, sites, &Site::of_storage);
      }
    }
  }

 private:
  struct Fluxes {
    Variables force;
    Variables storage;
  };

  void judge_shape(double volume_ratio, Local& local) const {
    if (region_.has(Physics::gap)) {
      local.note_closure(1 - volume_ratio);
    } else if (volume_ratio <= 0) {
      local.failure = "the deformation turns a cell inside out";
    }
  }

  // The variables, but for the strain; or their rates. Also gives the gradient of the displacement or
  // velocity.
  Variables interpolate(const Eigen::VectorXd& unknowns, const Site& site, Matrix3& gradient) const {
    const int nodes = static_cast<int>(site.gradients.cols());
    Variables variables = Variables::Zero();
    gradient.setZero();
    for (const Block& block : blocks_) {
      const auto own = unknowns.segment(block.first(nodes), block.count(nodes));
      if (block.field == Field::displacement) {
        gradient = ByNodes(own.data(), 3, nodes).lazyProduct(site.gradients.transpose());
        continue;
      }
      // A uniform part has no gradient, and should leave no round-off.
      const Vector3 slope = site.gradients.lazyProduct(NodeValues(own.array() - own[0]));
      variables.segment<3>(block.first_variable) = block.field == Field::potential ? Vector3(-slope) : slope;
      if (block.field == Field::temperature) variables[warming_at] = site.shape->values.dot(own);
    }
    return variables;
  }

  // Gives a jet one direction for each variable, from part `first` on.
  void seed(Jet<Variables>& jet, int first) const {
    jet.widen(first + static_cast<int>(varied_.size()));
    for (std::size_t k = 0; k < varied_.size(); ++k) jet[first + k][varied_[k]] = 1;
  }

  Tangent derivatives(const Jet<Variables>& jet, int first) const {
    Tangent tangent = Tangent::Zero();
    for (std::size_t k = 0; k < varied_.size(); ++k) tangent.col(varied_[k]) = jet.part(first + k);
    return tangent;
  }

  // Also gives the site its deformation.
  Variables variables_at(const Local& local, Site& site) const {
    Matrix3 gradient;
    Variables variables = interpolate(local.values, site, gradient);
    variables.segment<6>(strain_at) = strain_of(Jet(gradient), region_.deforms()).value();
    if (region_.deforms()) site.deformation = Matrix3::Identity() + gradient;
    return variables;
  }

  FluxNoise noise_at(const Local& local, Site& site) const {
    MaterialPoint point(Jet(variables_at(local, site)), {}, region_.device.reference_temperature,
                        local.load_scale);
    for (const Law& law : laws_) law.apply(point);
    FluxNoise noise;
    for (const Law& law : laws_) {
      if (law.add_noise) law.add_noise(point, noise);
    }
    return noise;
  }

  Fluxes apply_laws(const Local& local, Site& site) const {
    Jet<Variables> variables(variables_at(local, site));
    Jet<Variables> rates;
    if (uses_rates_) {
      rates[0] = interpolate(local.rates, site, site.velocity_gradient);
      rates[0].segment<6>(strain_at) = to_strain(site.deformation.transpose() * site.velocity_gradient);
    }
    const int first_rate = 1 + static_cast<int>(varied_.size());
    if (local.wants_tangent) seed(variables, 1);
    if (local.wants_tangent && uses_rates_) seed(rates, first_rate);

    MaterialPoint point(variables, rates, region_.device.reference_temperature, local.load_scale);
    for (const Law& law : laws_) law.apply(point);
    const Jet<Variables> force = point.force_fluxes(), storage = point.storage_fluxes();
    if (local.wants_tangent) {
      site.stress = materials::to_matrix(point.stress.value());
      site.by_values = derivatives(force, 1);
      site.by_rates = derivatives(force, first_rate);
      site.of_storage = derivatives(storage, 1);
    }
    return {force.value(), storage.value()};
  }

  void add_fluxes(const Site& site, const Variables& fluxes, Eigen::VectorXd& result) const {
    const int nodes = static_cast<int>(site.gradients.cols());
    for (const Block& block : blocks_) {
      if (fluxes.segment(block.first_variable, block.variables).isZero(0)) continue;
      auto own = result.segment(block.first(nodes), block.count(nodes));
      if (block.field == Field::displacement) {
        const Matrix3 piola =
            site.volume * site.deformation * materials::to_matrix(fluxes.segment<6>(strain_at));
        for (int node = 0; node < nodes; ++node) own.segment<3>(3 * node) += piola * site.gradients.col(node);
        continue;
      }
      const double weight = block.field == Field::potential ? -site.volume : site.volume;
      own +=
          site.gradients.transpose().lazyProduct(Vector3(weight * fluxes.segment<3>(block.first_variable)));
      if (block.field == Field::temperature) own += weight * fluxes[warming_at] * site.shape->values;
    }
  }

  std::vector<MatrixXd> all_operators(const std::vector<Site>& sites) const {
    std::vector<MatrixXd> all;
    all.reserve(blocks_.size());
    for (const Block& block : blocks_) all.push_back(operators(block, sites));
    return all;
  }

  void add_tangent(Local& local, const std::vector<Site>& sites) const {
    const std::vector<MatrixXd> all = all_operators(sites);
    // Green's strain rate depends on the displacement too.
    const bool rate_turns = region_.deforms() && uses_rates_;
    const MatrixXd of_rate = rate_turns ? operators(blocks_[0], sites, &Site::velocity_gradient) : MatrixXd();

    for (std::size_t a = 0; a < blocks_.size(); ++a) {
      const Side test{blocks_[a], all[a]};
      for (std::size_t b = 0; b < blocks_.size(); ++b) {
        const Side trial{blocks_[b], all[b]};
        add_block(local, &Local::stiffness, test, trial, sites, &Site::by_values);
        add_block(local, &Local::damping, test, trial, sites, &Site::by_rates);
        add_block(local, &Local::damping, test, trial, sites, &Site::of_storage);
      }
      if (rate_turns)
        add_block(local, &Local::stiffness, test, {blocks_[0], of_rate}, sites, &Site::by_rates);
    }
    if (region_.deforms()) add_geometric_stiffness(local, sites);
  }

  const Region& region_;
  const std::vector<Law>& laws_;
  std::vector<Block> blocks_;
  std::vector<int> varied_;  // the variables of the region's fields
  bool uses_rates_ = false;
  bool is_noisy_ = false;
};

}  // namespace

std::unique_ptr<Term> make_body_term(const Region& region, const std::vector<Law>& laws) {
  return std::make_unique<BodyTerm>(region, laws);
}

}  // namespace curie::fem
