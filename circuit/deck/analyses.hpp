// The cards .op, .dc, .ac, .noise and .tran.
#pragma once

#include "circuit/deck/card_reader.hpp"
#include "core/analysis.hpp"

namespace curie::circuit {

bool is_analysis(std::string_view name);  // without the dot

// A transient also sets the times in `options`, unless an earlier one did.
Analysis read_analysis(std::string_view name, const Card& card, const Scope& scope, Options& options);

// The values of .dc and .step: "[lin|dec|oct] [param] NAME START STOP STEP", or "NAME list VALUES".
struct Sweep {
  DcSweep::Axis axis;
  bool of_parameter = false;
};
Sweep read_sweep(CardReader& card, const Scope& scope);
Sweep read_swept_name(CardReader& card, const Scope& scope);  // and leaves the values unread

}  // namespace curie::circuit
