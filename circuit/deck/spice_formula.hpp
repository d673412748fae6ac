// Names and expressions as another SPICE reads them.
#pragma once

#include <map>
#include <string>

#include "circuit/deck/scope.hpp"

namespace curie::circuit {

using NodeNames = std::map<std::string, std::string>;  // of those nodes that do not keep their flat names

const std::string& node_text(const std::string& flat, const NodeNames& renamed);

// SPICE tells an element's kind by its first letter, which a flat name has after its path: "m.x2.m1".
std::string element_name(const std::string& flat);

// Whether a resolved expression changes during the run.
bool varies(const Expression& expression, const Scope& scope);

// A resolved expression, for a B source. A function that SPICE lacks is an InputError.
std::string formula_text(const Expression& expression, const Scope& scope, const NodeNames& renamed);

[[noreturn]] void refuse_handover(const SourceLocation& where, std::string_view what,
                                  std::string_view remedy);

}  // namespace curie::circuit
