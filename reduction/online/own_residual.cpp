#include "reduction/online/own_residual.hpp"

namespace curie::reduction {

bool meets_equations(const System& system, const ComplexMatrix& matrix, const ComplexMatrix& responses,
                     double rate) {
  constexpr double tolerance = 1e-3;  // a model's default; round-off reaches it at a condition of 1e13
  const Linearised<Matrix>& equations = system.equations;
  const Index interior = system.interior();
  // The parts of the diagonal cannot cancel at a resonance. Its root brings all rows to like units.
  const Vector sizes =
      (equations.stiffness.diagonal().cwiseAbs() + rate * equations.damping.diagonal().cwiseAbs() +
       rate * rate * equations.mass.diagonal().cwiseAbs())
          .tail(interior);
  const Vector scales = (sizes.array() > 0).select(sizes.cwiseSqrt().cwiseInverse(), 0);
  for (Index pin = 0; pin < system.pins(); ++pin) {
    const Vector residual = matrix.bottomRows(interior).lazyProduct(responses.col(pin)).cwiseAbs();
    const Vector load = matrix.col(pin).tail(interior).cwiseAbs();
    if (!(scales.dot(residual) <= tolerance * scales.dot(load))) return false;
  }
  return true;
}

}  // namespace curie::reduction
