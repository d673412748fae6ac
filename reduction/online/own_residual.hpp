// Whether a linear solve in a projected system has met its own equations.
#pragma once

#include "reduction/system.hpp"

namespace curie::reduction {

// `responses` has a column of coordinates for a unit effort on each pin, under the tangent `matrix`. `rate`
// is what a time derivative multiplies by. False if their residual is not small beside the load that the pin
// applies, as happens when the matrix is singular but for round-off.
bool meets_equations(const System& system, const ComplexMatrix& matrix, const ComplexMatrix& responses,
                     double rate);

}  // namespace curie::reduction
