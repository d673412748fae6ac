// The cards .step and .temp.
#pragma once

#include "circuit/deck/scope.hpp"

namespace curie::circuit {

struct Stepping {
  Steps steps;
  std::optional<double> kelvin;      // from .temp, or from the chosen point
  std::vector<SavedColumn> targets;  // the elements and models that are stepped
};

// Reads the top level's cards, and puts the values of one point into the hierarchy.
Stepping choose_step(Hierarchy& hierarchy, std::size_t point, const Steps* known = nullptr);

// Throws an InputError for a stepped element or model that the netlist does not have.
void check_targets(const Stepping& stepping, const Netlist& netlist);

}  // namespace curie::circuit
