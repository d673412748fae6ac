#include "coupling/damping.hpp"

#include <algorithm>
#include <cmath>

namespace curie::coupling {
namespace {

constexpr double least_wait = 4;  // steps, in which the error is taken back

// The Euler steps also leave the rate of a dictated charge alternating. Taking back this much first, and the
// rest in the next step, cancels most of that. A step that has grown does so by itself.
constexpr double first_part = 2.0 / 3;

// A bounce that lasts a few steps looks like ringing, and damping would take the rebound. Impacts that follow
// each other sooner are chatter.
constexpr double steps_between_bounces = 8;
constexpr double steps_of_a_bounce = 24;

}  // namespace

// Ringing that comes back at once, at the same length, is being driven. It is then damped ever more seldom.
bool Damping::begins(double length) {
  const bool is_as_before = length < 1.5 * last_length_ && last_length_ < 1.5 * length;
  if (held_steps_ > 0 || steps_since_ < (is_as_before ? wait_ : least_wait)) return false;
  wait_ = is_as_before && steps_since_ < 4 * wait_ ? 1.5 * wait_ : least_wait;
  last_length_ = length;
  return is_under_way_ = true;
}

void Damping::note_jolt() {
  if (calm_steps_ > steps_between_bounces) held_steps_ = steps_of_a_bounce;
  calm_steps_ = 0;
  forgive();
}

// The step takes back  share lead length / 2.  Steps that have had to become shorter would need
// a share above 1, which amplifies what alternates.
void Damping::compensate(Step& step, double previous_length) {
  if (step.method != Method::trapezoidal || lead_ == 0 || drift_ == 0) return;
  const double part = steps_since_ == 1 && step.length < 1.5 * previous_length ? first_part : 1;
  const double share = 2 * part * drift_ / (lead_ * step.length);
  if (share > 1) return forgive();
  Integration& formula = step.integration;
  formula.last_rate += share;
  formula.before_last = share / previous_length;
  formula.last -= formula.before_last;
}

void Damping::accept(const Step& step) {
  ++calm_steps_;
  held_steps_ = std::max(held_steps_ - 1, 0.0);
  if (step.method == Method::backward_euler) {
    drift_ += step.length * step.length / 2;
    lead_ = steps_since_ = 0;
    return;
  }
  const double push = (1 + step.integration.last_rate) * lead_;
  const double left = drift_ - push * step.length / 2;
  drift_ = step.method == Method::trapezoidal && left > 1e-6 * drift_ ? left : 0;
  lead_ = (step.length + push) / 2;
  is_under_way_ = false;
  ++steps_since_;
}

}  // namespace curie::coupling
