#include "fem/assembly/term.hpp"

#include "fem/physics/noise.hpp"

namespace curie::fem {

// Only the symmetric part of the damping takes energy.
void Term::evaluate_noise(Local& local, const NodeValues& temperatures) const {
  if (fields.empty() || fields.front() != Field::displacement) return;
  evaluate(local);
  const int size = 3 * local.nodes();
  const Eigen::MatrixXd dashpots = local.damping().topLeftCorner(size, size);
  local.clear();
  if (dashpots.isZero(0)) return;
  Eigen::VectorXd roots(size);
  for (int k = 0; k < size; ++k) roots[k] = std::sqrt(thermal_density(temperatures[k / 3]));
  local.damping().topLeftCorner(size, size) =
      0.5 * (dashpots + dashpots.transpose()).cwiseProduct(roots.lazyProduct(roots.transpose()));
}

}  // namespace curie::fem
