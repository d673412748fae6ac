// Damps what the steps cannot resolve, and nothing else.
//
// The trapezoidal rule lets such ringing go on for ever. Two backward-Euler steps end it, but each of length
// a also errs by a^2/2 x'', which takes (omega a)^2 / 2 from the amplitude of every resonator. The next
// trapezoidal steps take that error back, with their matrix unchanged:
//   x'(n+1) = now (x(n+1) - x(n)) - x'(n) + share (x'(n) - the slope of the step before)
// What a resolved resonator still loses is of the order (omega a)^4.
#pragma once

#include "core/archive.hpp"
#include "core/step.hpp"

namespace curie::coupling {

class Damping {
 public:
  // A step of this length rings: whether backward-Euler steps should follow.
  bool begins(double length);
  bool is_under_way() const { return is_under_way_; }
  // Such steps come anyway, after a corner or a failure.
  void cancel() {
    is_under_way_ = false;
    forgive();
  }

  void note_jolt();

  // Changes a trapezoidal step's formula, if there is an error to take back.
  void compensate(Step& step, double previous_length);
  void accept(const Step& step);

  void archive(Archive& archive) {
    archive(drift_, lead_, is_under_way_, steps_since_, wait_, last_length_, calm_steps_, held_steps_);
  }

 private:
  // The error so far stands. To take it back from a motion that has begun since would amplify that motion.
  void forgive() { drift_ = 0; }

  // Both over x'': the error that is still to be taken back (s^2), and x'(n) less the last slope (s).
  double drift_ = 0;
  double lead_ = 0;

  bool is_under_way_ = false;
  double steps_since_ = 0;  // the last backward-Euler step
  double wait_ = 0;
  double last_length_ = 0;  // that rang
  double calm_steps_ = 0;   // since the last jolt
  double held_steps_ = 0;   // that must pass before any damping
};

}  // namespace curie::coupling
