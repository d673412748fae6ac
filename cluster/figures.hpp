// The single results of a run, and users' expressions of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/expression.hpp"

namespace curie::cluster {

// A parameter, a column of the operating point, or a measure, which may have no value.
struct Figure {
  std::string name;
  std::optional<double> value;
};

// Nothing if it needs a figure that has no value. An unknown name is an InputError.
std::optional<double> value_of(const Expression& expression, const std::vector<Figure>& figures);

// Throws the InputError for a name that is none of these.
void check_names(const Expression& expression, const std::vector<std::string>& names);

}  // namespace curie::cluster
