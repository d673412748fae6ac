// What model reduction needs of a finite-element device. Its equations are
//   force(x, x') + d/dt storage(x) + mass x'' = the flow from outside, which is zero except at the pins.
// A vector holds the interior unknowns block by block, then the pins' efforts above their rest values, and
// last the scale of the fixed loads. Its order does not depend on the number of ranks. x = 0 is at rest.
#pragma once

#include <array>
#include <memory>

#include "core/participant.hpp"

namespace curie {

// Interior unknowns of one kind.
struct FieldBlock {
  int field = 0;  // the potential may have two blocks, one that conducts and one that insulates
  Eigen::Index start = 0;
  Eigen::Index size = 0;
  bool insulating = false;           // its rows have no force, and their equation is storage(x) = 0
  double small_swing = 0;            // an unknown that moves less than this is not resolved for its own sake
  bool tunes_small_signals = false;  // even in a linear device, AC depends on this block's bias
};

struct FieldProbe {
  std::string name;    // lower case, without the instance's name
  bool linear = true;  // in x, apart from its value at rest
};

struct FieldLayout {
  std::vector<FieldBlock> blocks;
  std::vector<Pin> pins;
  std::vector<int> pin_fields;  // the field that each pin holds; -1 for a pure input
  std::vector<FieldProbe> probes;
  double multiplicity = 1;  // of the pins' flows
  bool linear = true;
  bool has_free_modes = false;  // which no steady state determines

  Eigen::Index interior() const { return blocks.empty() ? 0 : blocks.back().start + blocks.back().size; }
  Eigen::Index pin_count() const { return static_cast<Eigen::Index>(pins.size()); }
  Eigen::Index inputs() const { return pin_count() + 1; }
  Eigen::Index size() const { return interior() + inputs(); }
};

// The equations linearised at rest, or their product with something. At the angular frequency w they are
//   (stiffness + j stiffness_loss) + j w (damping + j damping_loss) - w^2 mass.
template <class Part>
struct Linearised {
  Part stiffness;  // d force / dx
  Part damping;    // d force / dx' + d storage / dx
  Part mass;
  Part stiffness_loss;  // loss factors, which count only in AC
  Part damping_loss;

  static constexpr std::array<Part Linearised::*, 5> parts() {
    return {&Linearised::stiffness, &Linearised::damping, &Linearised::mass, &Linearised::stiffness_loss,
            &Linearised::damping_loss};
  }
};

struct FieldState {
  Eigen::VectorXd values;
  Eigen::VectorXd rates;
};

struct FieldSums {
  Eigen::VectorXd force;
  Eigen::VectorXd storage;
  Eigen::MatrixXd stiffness;  // only from a sample, and only if they were asked for
  Eigen::MatrixXd damping;
  std::string failure;   // why the state is impossible, if it is
  bool touches = false;  // and that is so because it touches an obstacle, which only the mesh can follow
};

// The elements of the nonlinear terms, seen through a basis: states and sums are in its coordinates.
class ElementSample {
 public:
  virtual ~ElementSample() = default;

  // A column for each element: its force, and below that its storage. Only before keep().
  virtual Eigen::MatrixXd shares(const FieldState& state) = 0;

  // Forgets the elements whose weight is zero, so that a sum's cost does not depend on the mesh.
  virtual void keep(const Eigen::VectorXd& weights) = 0;
  virtual FieldSums sum(const FieldState& state, bool with_tangent) = 0;
};

class FieldOperators {
 public:
  virtual ~FieldOperators() = default;

  virtual const FieldLayout& layout() const = 0;

  // Each matrix, or its transpose, times x. The last row and column count as zero.
  virtual Linearised<Eigen::VectorXd> products(const Eigen::VectorXd& x, bool transposed) = 0;

  // Of all terms, linear or not.
  virtual FieldSums sum(const FieldState& state) = 0;

  // Factorises the interior of  stiffness + damping_factor damping + mass_factor mass,  with damping alone
  // in the insulating rows. False if that is singular.
  virtual bool factorize(double damping_factor, double mass_factor) = 0;
  virtual Eigen::VectorXd solve(const Eigen::VectorXd& interior) = 0;
  virtual void release_factors() = 0;

  virtual Eigen::VectorXd probes(const Eigen::VectorXd& x) = 0;

  // `basis` has a whole vector in each column.
  virtual std::unique_ptr<ElementSample> sample(const Eigen::MatrixXd& basis) = 0;
};

}  // namespace curie
