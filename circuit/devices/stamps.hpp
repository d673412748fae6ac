// What a device writes into the circuit's equations,  i(x, t) + d/dt q(x) = 0.
// Each unknown has one equation. A node's is its current law, with currents that leave it positive.
#pragma once

#include <complex>
#include <vector>

#include "core/course.hpp"
#include "core/step.hpp"

namespace curie::circuit {

// A node's voltage or a branch's current, and the equation that goes with it.
using Unknown = int;
constexpr Unknown ground = 0;  // reads as zero; what is written to its equation is dropped

// Read, it is x[plus] - x[minus]. Written, it adds to equation `plus` and subtracts from equation `minus`:
// a current from plus to minus through the device. A branch is {branch}, and its negative {ground, branch}.
struct Pair {
  Unknown plus = ground;
  Unknown minus = ground;
};

// The matrix entries for the derivative of what is written to one pair by what is read from another.
struct Coupling {
  int plus_plus = 0;
  int plus_minus = 0;
  int minus_plus = 0;
  int minus_minus = 0;

  template <class Scalar>
  void add(Scalar* entries, Scalar value) const {
    entries[plus_plus] += value;
    entries[plus_minus] -= value;
    entries[minus_plus] -= value;
    entries[minus_minus] += value;
  }
};

// The terms that are linear and do not change with time. The solver applies them itself.
struct LinearTerms {
  struct Term {
    Pair to;
    Pair from;
    double factor;
  };
  std::vector<Term> currents;  // i[to] += factor x[from]
  std::vector<Term> charges;   // q[to] += factor x[from]

  void add_current(Pair to, Pair from, double factor) { currents.push_back({to, from, factor}); }
  void add_charge(Pair to, Pair from, double factor) { charges.push_back({to, from, factor}); }

  // The branch's current flows from nodes.plus to nodes.minus, and its equation starts as v(nodes) + … = 0.
  void add_branch(Unknown branch, Pair nodes) {
    add_current(nodes, {branch}, 1);
    add_current({branch}, nodes, 1);
  }
};

// A solved time step, with the accepted points before it.
struct Stretch {
  StepTimes times;
  std::array<const double*, 4> x{};  // as in StepValues
  double time_scale = 0;             // about as long as the longest steps

  StepValues operator()(Pair pair) const {
    const auto of = [&](const double* at) { return at[pair.plus] - at[pair.minus]; };
    return {of(x[0]), of(x[1]), of(x[2]), of(x[3])};
  }
};

// A solved point.
struct Point {
  Step step;
  const double* x = nullptr;
  const double* state = nullptr;     // the numbers reserved with Setup::state
  const Stretch* stretch = nullptr;  // that led to it; only for the solved point of Device::review

  double operator()(Pair pair) const { return x[pair.plus] - x[pair.minus]; }
};

// One Newton iteration, as a device sees it.
struct Evaluation {
  enum class Guess {
    none,      // x means nothing yet: junctions choose their own voltages
    trusted,   // take x as it is
    iterated,  // x comes from a Newton update: limit its change since the last evaluation, if need be
  };

  // Independent sources scale with step.source_scale. Under Kind::given_start, an element with an IC= value
  // states the charge or flux which that value gives.
  Step step;
  Guess guess = Guess::trusted;
  bool small_signal = false;  // the derivatives are for AC; Device::add_harmonic adds to them
  bool keeps_off = false;     // devices marked OFF are linearised at zero bias
  double quiet = 0;           // a change below this part of a nonlinearity's scale needs no new linearisation
  double gmin = 0;            // S, across each junction
  const double* x = nullptr;
  const double* accepted_state = nullptr;  // all zero before the first accepted point
  double* state = nullptr;                 // starts each solve as a copy of accepted_state

  double* currents = nullptr;
  double* charges = nullptr;
  double* conductances = nullptr;
  double* capacitances = nullptr;

  // A device sets this to forbid convergence in this iteration: it limited a voltage, or changed its state.
  bool unsettled = false;

  double operator()(Pair pair) const { return x[pair.plus] - x[pair.minus]; }

  void add_current(Pair to, double current) const {
    currents[to.plus] += current;
    currents[to.minus] -= current;
  }
  void add_charge(Pair to, double charge) const {
    charges[to.plus] += charge;
    charges[to.minus] -= charge;
  }
  void add_conductance(const Coupling& at, double di_dx) const { at.add(conductances, di_dx); }
  void add_capacitance(const Coupling& at, double dq_dx) const { at.add(capacitances, dq_dx); }
};

// The small-signal equations at one frequency:  (G + j w C + admittances) x + phasors = 0.
struct Harmonic {
  double omega = 0;  // rad/s
  std::complex<double>* phasors = nullptr;
  std::complex<double>* admittances = nullptr;

  void add_current(Pair to, std::complex<double> phasor) const {
    phasors[to.plus] += phasor;
    phasors[to.minus] -= phasor;
  }
  void add_admittance(const Coupling& at, std::complex<double> value) const { at.add(admittances, value); }
};

// A noise current between two nodes, independent of all others, with the one-sided density
// white + flicker / f^exponent  in A^2/Hz.
struct NoiseCurrent {
  Pair nodes;
  double white = 0;
  double flicker = 0;
  double exponent = 1;
};

}  // namespace curie::circuit
