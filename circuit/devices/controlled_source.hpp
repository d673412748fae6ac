// What the card of an E, F, G or H source says.
#pragma once

#include <optional>

#include "circuit/deck/netlist.hpp"
#include "core/expression.hpp"

namespace curie::circuit {

struct ControlledOutput {
  Expression formula;          // of one copy; with a gain, just the v() or i() that controls it
  std::optional<double> gain;  // of a linear source, for all its copies
  double copies = 1;
};

ControlledOutput read_controlled_output(const Element& element);

}  // namespace curie::circuit
