// Shares an instance between ngspice and the built-in solver, so that it means what it means to curie alone.
//
// An element that curie can read is translated into cards that mean the same to ngspice. If there are none,
// it is kept with the built-in solver, and its nodes become pins. One that curie cannot read, such as a BSIM
// transistor, is handed over as it is written.
#pragma once

#include <map>

#include "circuit/deck/partition.hpp"

namespace curie::circuit {

// The names for cut_out(), from the whole instance. It warns of them, and of faults that their devices find.
std::set<std::string> elements_kept_from_ngspice(const Piece& whole, bool has_small_signals);

// As spice_text(), of the piece without those. `span` is the end of the deck's longest transient.
std::string ngspice_text(const Piece& piece, const std::map<std::string, std::string>& renamed, double span);

}  // namespace curie::circuit
