// The thermal noise of every loss of a device, as random flows into its unknowns. Every method is collective.
#pragma once

#include "fem/solve/motion.hpp"

namespace curie::fem {

class NoiseSources {
 public:
  NoiseSources(const Equations& equations, const Motion& state);

  // E[f f^H] of the flows at the held pins of the whole device. `gains` has a consistent column for each pin:
  // see Factors::adjoint_response().
  MatrixOf<Complex> at_pins(MatrixOf<Complex> gains, double omega) const;

 private:
  const Model& model_;
  Matrices densities_;  // see Term::evaluate_noise()
};

}  // namespace curie::fem
