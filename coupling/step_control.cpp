#include "coupling/step_control.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

namespace curie::coupling {
namespace {

// A run has about 2^46 ticks: a double then rounds to the right tick with digits to spare.
constexpr int run_bits = 46;

constexpr double safety = 0.9;
constexpr int restart_ratio = 8;  // a fresh start takes this many times shorter steps

}  // namespace

StepControl::StepControl(const Transient& analysis, bool ladder, double relative_tolerance)
    : analysis_(analysis), ladder_(ladder) {
  const double max_step = std::min(analysis.max_step, analysis.stop);
  const int rungs = run_bits - std::ilogb(analysis.stop / max_step);
  longest_ = Ticks{1} << rungs;
  tick_ = std::ldexp(max_step, -rungs);
  stop_ = std::llround(analysis.stop / tick_);
  // The first step has no history to judge its error by. Where short steps are cheap, it is very short.
  wanted_ = ladder ? longest_ : longest_ / 16;
  step_.kind = Step::Kind::transient;
  step_.relative_tolerance = relative_tolerance;
  step_.periodic = analysis.steady;
}

void StepControl::follow(double previous_length) {
  previous_length_ = std::llround(previous_length / tick_);
  wanted_ = allowed(1.5 * static_cast<double>(previous_length_));
  restarts_ = false;
}

StepControl::Ticks StepControl::ticks(double time) const {
  return time < analysis_.stop ? std::llround(time / tick_) : stop_;
}

// The longest length that may be wanted and is not above the given one.
StepControl::Ticks StepControl::allowed(double length) const {
  const auto within = static_cast<std::uint64_t>(std::clamp<double>(length, 2 * shortest, longest_));
  return static_cast<Ticks>(ladder_ ? std::bit_floor(within) : within);
}

// Shortens a step that would pass a breakpoint, or leave a sliver before it.
StepControl::Ticks StepControl::approach(Ticks length, Ticks remaining) const {
  if (remaining >= 2 * length - slack || std::abs(remaining - length) <= slack) return length;
  if (ladder_) {
    const Ticks finest = std::max(length / 16, 2 * shortest);
    const bool rungs_fit = (remaining + slack) % finest <= 2 * slack;
    if (rungs_fit) return std::min(length, allowed(remaining + slack));
  }
  if (remaining > length && remaining >= 2 * shortest) return remaining / 2;
  return std::abs(remaining - previous_length_) <= slack ? previous_length_ : remaining;
}

const Step& StepControl::propose(double next_breakpoint) {
  if (analysis_.start > passed()) next_breakpoint = std::min(next_breakpoint, analysis_.start);
  if (stop_ - ticks(next_breakpoint) < shortest + slack) next_breakpoint = analysis_.stop;
  const Ticks remaining = std::max(ticks(next_breakpoint) - now_, shortest);

  // Two backward-Euler half steps damp what the trapezoidal rule would leave ringing after a corner.
  if (std::exchange(restarts_, false)) {
    wanted_ = allowed(static_cast<double>(std::min(wanted_, remaining + slack)) / restart_ratio);
    euler_steps_ = 2;
    damping_.cancel();
    anchor_ = now_;
  }
  length_ = approach(euler_steps_ > 0 ? wanted_ / 2 : wanted_, remaining);
  if (event_) length_ = std::min(length_, *event_ - now_);
  lands_on_breakpoint_ = std::abs(remaining - length_) <= slack;

  step_.time = lands_on_breakpoint_ ? std::max(next_breakpoint, seconds(now_ + 1)) : seconds(now_ + length_);
  step_.length = seconds(length_);
  step_.method = euler_steps_ > 0 ? Method::backward_euler : analysis_.method;
  step_.integration = Integration::of(step_.method, step_.length, seconds(previous_length_));
  step_.damps = euler_steps_ > 0 && damping_.is_under_way();
  // Pre-warped, the trapezoidal rule is exact at the drive's frequency: no resonance is shifted against it.
  if (analysis_.steady && step_.method == Method::trapezoidal) {
    const double omega = 2 * std::numbers::pi / analysis_.period;
    step_.integration.now = omega / std::tan(omega * step_.length / 2);
    step_.integration.last = -step_.integration.now;
  }
  damping_.compensate(step_, seconds(previous_length_));
  return step_;
}

// The value of wanted_ at which the proposed step's error would have been just within its tolerance.
double StepControl::length_for_error(double error) const {
  const double length = static_cast<double>(euler_steps_ > 0 ? 2 * length_ : length_);
  return length * std::pow(std::max(error, 1e-30), -1.0 / (step_.order() + 1));
}

void StepControl::adapt(const StepReview& review) {
  const double limit = length_for_error(review.error);
  const bool may_grow = euler_steps_ == 0 && steps_before_growth_ == 0;
  if (!ladder_) {
    wanted_ = allowed(std::min<double>(safety * limit, may_grow ? 2 * wanted_ : wanted_));
  } else if (limit * 0.97 < static_cast<double>(wanted_)) {
    wanted_ = allowed(limit * 0.97);
  } else if (may_grow && safety * limit >= static_cast<double>(2 * wanted_) &&
             (now_ - anchor_) % (2 * wanted_) == 0) {
    wanted_ = allowed(2 * wanted_);
  }
  wanted_ = std::min(wanted_, allowed(review.longest_next_step / tick_));
}

bool StepControl::accept(const StepReview& review) {
  damping_.accept(step_);
  if (review.jolts) damping_.note_jolt();
  now_ += length_;
  time_ = step_.time;
  previous_length_ = length_;
  if (!std::has_single_bit(static_cast<std::uint64_t>(length_))) anchor_ = now_;
  adapt(review);
  // Steps that are not aligned to their own length would never be aligned to a longer one.
  if (euler_steps_ != 2 && (now_ - anchor_) % wanted_ != 0) anchor_ = now_;
  euler_steps_ = std::max(euler_steps_ - 1, 0);
  steps_before_growth_ = std::max(steps_before_growth_ - 1, 0);
  event_.reset();
  event_attempts_ = 0;
  restarts_ = lands_on_breakpoint_ || review.discontinuity;
  if (review.rings && !restarts_ && step_.method == Method::trapezoidal && damping_.begins(step_.length))
    euler_steps_ = 2;
  return restarts_;
}

bool StepControl::shorten_for_error(double error) {
  if (length_ <= 2 * shortest) return false;
  const double limit = std::max(safety * length_for_error(error), static_cast<double>(length_) / 16);
  wanted_ = allowed(std::min(limit, safety * static_cast<double>(wanted_)));
  steps_before_growth_ = ladder_ ? 3 : 1;
  return true;
}

bool StepControl::shorten_for_failure() {
  if (length_ <= 2 * shortest) return false;
  wanted_ = allowed(static_cast<double>(length_) / 4);
  euler_steps_ = 2;
  damping_.cancel();
  steps_before_growth_ = 3;
  return true;
}

bool StepControl::shorten_for_event(double event_time) {
  constexpr int attempts_before_bisection = 8;
  Ticks length = std::max(ticks(std::max(event_time, 0.0)) - now_, shortest);
  if (length_ - length < shortest) return false;
  if (++event_attempts_ > attempts_before_bisection)
    length = std::max(std::min(length, length_ / 2), shortest);
  event_ = now_ + length;
  return true;
}

}  // namespace curie::coupling
