// Models of one device that can hand their fields to each other.
#pragma once

#include "core/field_operators.hpp"

namespace curie {

// The finite-element model. The step that follows a handover, either way, must be a backward-Euler one.
class FieldHolder {
 public:
  virtual ~FieldHolder() = default;

  virtual FieldState field_state() = 0;  // the accepted one
  virtual void set_field_state(const FieldState& state) = 0;
};

class ReducedModel : public Participant {
 public:
  virtual FieldState field_state() = 0;

  // Shows it a step that the finite-element model has accepted.
  virtual void learn(const Step& step, const FieldState& state) = 0;

  // For how many of those steps in a row it would probably have done as well.
  virtual int steps_matched() const = 0;

  // Adds `state` to the basis and goes on from it. False if the basis has no room left.
  virtual bool take_over(const FieldState& state) = 0;

  // Of the last response, as a share of each field's swing so far. It takes no finite-element solve.
  virtual double estimated_error() = 0;

  // Its last response was not trusted: it may mend the cause before it next takes over.
  virtual void distrust() = 0;

  // If not, the finite-element model solves that step, and this one takes over after it.
  virtual bool can_solve(const Step& step) const = 0;

  // Whether its harmonic response may stand in for the finite-element model's.
  virtual bool serves(double frequency) = 0;

  // Its last response has failed on an obstacle.
  virtual bool touches() const { return false; }
};

}  // namespace curie
