// Whether the couplings of a circuit's inductors are possible.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "circuit/devices/stamps.hpp"
#include "core/diagnostics.hpp"

namespace curie::circuit {

// Windings store the energy  i^T L i / 2. It is never negative only if the matrix of their coupling
// coefficients, with ones on its diagonal, is positive semi-definite.
class Windings {
 public:
  struct Winding {
    std::string name;
    Unknown current;
    double henries;
  };

  bool empty() const { return cards_.empty(); }
  void add(const std::string& card, const SourceLocation& where, const std::vector<Winding>& windings,
           double coefficient);

  // Warns of each set of windings that K cards join in an impossible way.
  void check();

  // Throws a SolveError if such a set holds negative energy, as it does when its currents run away.
  void watch(const Point& solved) const;

 private:
  struct Card {
    std::string name;
    SourceLocation where;
    std::vector<int> windings;
    double coefficient;
  };

  struct Set {
    std::vector<int> windings;
    std::vector<int> cards;
  };

  std::vector<Set> joined_sets() const;
  bool is_possible(const Set& set) const;
  std::string describe(const Set& set) const;
  std::string remedy(const Set& set) const;

  std::vector<Winding> windings_;
  std::map<Unknown, int> by_current_;
  std::vector<Card> cards_;
  std::vector<Set> impossible_;
  bool is_checked_ = false;
};

}  // namespace curie::circuit
