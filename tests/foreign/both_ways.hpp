// Runs a deck on curie alone, and again with X1 in ngspice.
#pragma once

#include "tests/foreign/run.hpp"

namespace curie::testing {

class BothWays : public ForeignRun {
 protected:
  // The analyses must give the same columns with the same values. Returns what the second run has printed.
  std::string expect_same(const std::string& deck, const std::vector<std::string>& analyses) const;
};

}  // namespace curie::testing
