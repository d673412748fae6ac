// When each diode conducted in a transient.
#pragma once

#include "circuit/solver/equations.hpp"
#include "core/archive.hpp"
#include "core/event.hpp"

namespace curie::circuit {

// A diode conducts while its junction is within 0.1 V of the highest voltage that it ever has: from about a
// fiftieth of its peak current, whatever its size. That is known only at the end, so crossings of all levels
// are counted.
class Conduction {
 public:
  explicit Conduction(const Layout& layout);

  void observe(double time, const std::vector<double>& x);
  std::vector<Event> events(const Equations& equations) const;  // it evaluates the diodes

  bool has_diodes() const { return !diodes_.empty(); }
  void archive(Archive& archive);

 private:
  struct Crossings {
    double first;
    double last;
    int count;

    void archive(Archive& archive) { archive(first, last, count); }
  };
  struct Diode {
    int element;
    Pair junction;
    double voltage = 0;
    double highest = 0;
    std::vector<Crossings> levels;
  };

  std::vector<Diode> diodes_;
  std::optional<double> start_;
  double time_ = 0;
};

}  // namespace curie::circuit
