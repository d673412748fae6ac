// Subcircuits as netlists of their own, to be solved as separate participants.
#pragma once

#include "circuit/deck/netlist.hpp"

namespace curie::circuit {

// Its nodes and elements keep their names, and so their result columns.
struct Piece {
  std::string name;
  Netlist netlist;  // with the .ic and .nodeset values of its inner nodes
  std::vector<std::string>
      boundary;  // the nodes that it shares, global ones too: each once, and never ground
  SourceLocation where;
};

// What an element reads without being connected to it. The words of its card may also be mere numbers, so
// these names count only if the circuit has them.
struct References {
  std::vector<std::string> nodes;
  std::vector<std::string> elements;
};

References references_of(const Element& element);

// Moves the named instances ("x1", "X2.x3") out of `netlist`, which keeps all external devices, and the .ic
// and .nodeset values of shared nodes, and the elements named in `kept`. An unknown name, or an element that
// refers to another across a cut, is an InputError.
std::vector<Piece> cut_out(Netlist& netlist, const std::vector<std::string>& instances,
                           const std::set<std::string>& kept = {});

// One instance of a subcircuit that the top level of `netlist` defines, with its default parameters. The
// boundary is its pins in order, as the nodes "name.pin". It may use no global node and no external device.
Piece instantiate_alone(const Netlist& netlist, const std::string& subcircuit, const std::string& name,
                        const SourceLocation& named_at);

}  // namespace curie::circuit
