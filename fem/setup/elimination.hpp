// The order in which a direct solver eliminates the unknowns.
#pragma once

#include "fem/setup/model.hpp"

namespace curie::fem {

// A number for each interior unknown, by which they are eliminated. It comes from a nested dissection of the
// vertices alone, whose graph is some twenty times smaller than the matrix's.
// Empty where the solver had better choose: in a small device, if distant nodes are tied, or in layers of
// hexahedra and prisms, where its own order leaves a quarter less fill. Collective.
std::vector<int> elimination_stages(const Model& model);

// By node: its place in METIS's nested dissection of a graph; 0 if it has no neighbour. Not collective.
std::vector<int> dissection_order(std::vector<std::vector<int>> neighbours);

}  // namespace curie::fem
