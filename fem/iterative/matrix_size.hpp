// The size of a device's matrix and of its factors, without making either. Both take little more memory than
// the mesh: they count by nodes, each with its number of unknowns. Both are collective.
#pragma once

#include "fem/setup/model.hpp"

namespace curie::fem {

double count_entries(const Model& model);  // over all ranks

// By a symbolic factorisation in the order of a nested dissection of the vertices.
struct FactorSize {
  double entries = 0;        // of one triangular factor
  double largest_front = 0;  // its rows
};
FactorSize count_factor_entries(const Model& model);

}  // namespace curie::fem
