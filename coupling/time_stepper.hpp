// Takes the network through time, with error-controlled steps.
#pragma once

#include <string>

#include "coupling/flow_ringing.hpp"
#include "coupling/outer_newton.hpp"
#include "coupling/step_control.hpp"

namespace curie::coupling {

class TimeStepper {
 public:
  // The times of `analysis` count from `origin`.
  TimeStepper(const Transient& analysis, OuterNewton& newton, double origin = 0);

  // Tries one step. One that is not accepted leaves no trace in any participant. Throws a SolveError if no
  // shorter one can help.
  bool advance();

  StepControl& control() { return control_; }
  FlowRinging& flow_ringing() { return flow_ringing_; }
  const Step& step() const { return step_; }  // the last one tried

 private:
  double next_breakpoint() const;
  bool gives_up();
  [[noreturn]] void fail(const std::string& failure) const;

  Transient analysis_;
  OuterNewton& newton_;
  double origin_;
  StepControl control_;
  FlowRinging flow_ringing_;
  Step step_;
  double troubles_since_ = 0;
  int troubles_ = 0;
  std::optional<bool> holds_a_displacement_;
};

}  // namespace curie::coupling
