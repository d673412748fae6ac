// Chooses time steps. Time is kept in integer ticks, so that equal steps are bit-equal and never drift.
#pragma once

#include <cstdint>
#include <optional>

#include "core/analysis.hpp"
#include "core/archive.hpp"
#include "core/participant.hpp"
#include "coupling/damping.hpp"

namespace curie::coupling {

class StepControl {
 public:
  // With `ladder`, steps are TMAX / 2^k but for the last before a breakpoint, so that factors can be kept.
  StepControl(const Transient& analysis, bool ladder, double relative_tolerance);

  bool finished() const { return stop_ - now_ < shortest; }
  double time() const { return time_; }

  // Breakpoints up to this time have been passed.
  double passed() const { return seconds(now_ + shortest); }

  const Step& propose(double next_breakpoint);

  // True if the next step starts afresh, after a breakpoint or a jump.
  bool accept(const StepReview& review);

  // Each rejects the proposed step, unless it is as short as it can be.
  bool shorten_for_error(double error);
  bool shorten_for_failure();
  bool shorten_for_event(double event_time);

  // Before the first step: it continues smoothly after one of this length.
  void follow(double previous_length);

  void use(Method method) { analysis_.method = method; }

  void archive(Archive& archive) {
    archive(now_, time_, anchor_, wanted_, previous_length_, restarts_, euler_steps_, steps_before_growth_);
  }
  Damping& damping() { return damping_; }  // it is saved apart, since a state of release 0.1 has none

 private:
  using Ticks = std::int64_t;

  static constexpr Ticks shortest = 16;
  static constexpr Ticks slack = 2;  // each end of an interval is rounded to a tick

  double seconds(Ticks ticks) const { return static_cast<double>(ticks) * tick_; }
  Ticks ticks(double time) const;
  Ticks allowed(double length) const;
  Ticks approach(Ticks length, Ticks remaining) const;
  double length_for_error(double error) const;
  void adapt(const StepReview& review);

  Transient analysis_;
  bool ladder_;
  double tick_;
  Ticks longest_;
  Ticks stop_;

  Ticks now_ = 0;
  double time_ = 0;
  Ticks anchor_ = 0;  // ladder steps are aligned from here, so that they meet regular breakpoints
  Ticks wanted_;      // the length of a trapezoidal step; a backward-Euler one takes half
  Ticks previous_length_ = 0;
  bool restarts_ = true;
  int euler_steps_ = 0;
  int steps_before_growth_ = 0;
  std::optional<Ticks> event_;
  int event_attempts_ = 0;
  Damping damping_;

  Step step_;
  Ticks length_ = 0;
  bool lands_on_breakpoint_ = false;
};

}  // namespace curie::coupling
