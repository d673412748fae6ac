// The contract between the backplane and anything that has pins: an FE device, a circuit or a piece of one.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/event.hpp"
#include "core/pin.hpp"
#include "core/step.hpp"

namespace curie {

using Complex = std::complex<double>;
template <class Scalar>
using VectorOf = Eigen::Matrix<Scalar, Eigen::Dynamic, 1>;
template <class Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

// The rest of the system as a participant sees it: one linear equation for each pin,
//   effort * e + flow * f = source,     with f positive into the participant.
// A bare effort source is (I, 0, e), a Norton equivalent (G, I, i), and a Thevenin one (I, R, v).
template <class Scalar>
struct BasicLoad {
  MatrixOf<Scalar> effort;
  MatrixOf<Scalar> flow;
  VectorOf<Scalar> source;

  // On a node with no DC path, the equations above hold the participant's own charges q only along their last
  // tangent. Adding  beyond_tangent * (e, f, q, 1)  to the left side makes them exact. It is usually empty,
  // and a participant may ignore it.
  MatrixOf<Scalar> beyond_tangent;

  static BasicLoad of_efforts(const VectorOf<Scalar>& efforts) {
    const Eigen::Index n = efforts.size();
    return {MatrixOf<Scalar>::Identity(n, n), MatrixOf<Scalar>::Zero(n, n), efforts};
  }
};

// A solved point, and the exact tangent there: to first order the participant can also be at
//   (efforts + d_efforts z, flows + d_flows z)     for any vector z.
// A participant that takes efforts as input gives (I, its admittance). One that holds an ideal source has no
// admittance; the derivatives by the load's `source` always serve.
template <class Scalar>
struct BasicResponse {
  VectorOf<Scalar> efforts;
  VectorOf<Scalar> flows;
  MatrixOf<Scalar> d_efforts;
  MatrixOf<Scalar> d_flows;

  // At an operating point only: the charge that came in through each pin, and its derivative by z. They
  // settle nodes that have no DC path. Only the sum over a conducting group of pins matters.
  VectorOf<Scalar> charges;
  MatrixOf<Scalar> d_charges;

  // Empty if it solved. Otherwise why not, with the worst node or place; the backplane may try again.
  std::string failure;
};

using Load = BasicLoad<double>;
using Response = BasicResponse<double>;
using HarmonicLoad = BasicLoad<Complex>;
using HarmonicResponse = BasicResponse<Complex>;

// Which pins are joined inside a participant. Pins with the same number are joined; 0 is ground's number.
struct Connections {
  std::vector<int> conducting;  // by a path for steady flow, through a controlled source too
  std::vector<int> coupled;     // by such a path or by capacitance
};

// A participant's verdict on the transient step that it last responded to.
struct StepReview {
  double error = 0;   // local truncation error over its tolerance; above 1 the step is rejected
  std::string worst;  // where that error is, if it is above 1
  // Something switches inside the step, at about this time: try again with a step that ends there.
  // Leave it empty once the step ends near enough to the event.
  std::optional<double> event_time;
  bool discontinuity = false;  // the step ends on a jump: restart the integrator
  double longest_next_step = std::numeric_limits<double>::infinity();
  bool rings = false;  // something alternates from step to step, and should be damped
  bool jolts =
      false;  // a rate has changed abruptly, as at an impact: the last steps say nothing of its trend
};

// Named arrays that hold an accepted state whole. A name with a "~" marks values that the equations of motion
// carry on from step to step, unlike a count or a peak so far: the search for a steady state changes only
// those. With "~~" they follow from the others, and need not come back after a period. The array
// "least_swings", if any, says for each entry of the "~" arrays what swing is too small to matter.
using State = std::map<std::string, std::vector<double>>;
using Counters = std::map<std::string, std::int64_t>;

class Participant {
 public:
  virtual ~Participant() = default;

  virtual const std::vector<Pin>& pins() const = 0;
  virtual Connections connections(Step::Kind kind) const = 0;

  // True if each new step length costs a factorisation, so that lengths should come from a short ladder.
  virtual bool prefers_few_step_lengths() const { return false; }

  // Solves the step from the last accepted state. It may be asked any number of times, for any steps and
  // loads, and nothing but speed may depend on the responses that were not accepted.
  // The result is valid until the next call.
  virtual const Response& respond(const Step& step, const Load& load) = 0;
  virtual StepReview review() { return {}; }
  virtual void accept() = 0;  // the last response becomes the state
  virtual void reset() = 0;   // back to the state before any analysis

  // The first time after `time` at which a source has a corner.
  virtual double next_breakpoint(double /*time*/) const { return std::numeric_limits<double>::infinity(); }

  // Of the sources that repeat, in seconds.
  virtual std::vector<double> periods() const { return {}; }

  // Adds to every time in the accepted state, so that a period can be run again.
  virtual void shift_clock(double /*seconds*/) {}

  // Gives a quantity that .dc sweeps a value, or with no value its own again. False if it has none of that
  // name.
  virtual bool sweep(const std::string& /*name*/, std::optional<double> /*value*/) { return false; }

  // Phasors of exp(+j w t) about the accepted operating point, with the participant's own AC sources on.
  virtual const HarmonicResponse& respond_harmonic(double frequency, const HarmonicLoad& load) = 0;

  // One-sided spectral density E[f f^H] of the noise flows with all efforts held, at the frequency of the
  // last harmonic response. Empty if there is none.
  virtual MatrixOf<Complex> flow_noise() { return {}; }

  // Result columns, with their full lower-case names: "v(out)", "x1.tip".
  virtual std::vector<std::string> output_names() const = 0;
  virtual void outputs(std::span<double> values) = 0;            // of the accepted state
  virtual void harmonic_outputs(std::span<Complex> values) = 0;  // of the last harmonic response

  virtual State save() = 0;
  virtual void load(const State& state) = 0;
  // Drops what only speeds up the next response, so that it is the one that would follow a load().
  virtual void forget_guesses() {}

  // What has happened in the steps accepted since the last call, for the event log.
  virtual std::vector<Event> take_events() { return {}; }

  virtual Counters counters() const { return {}; }
};

}  // namespace curie
