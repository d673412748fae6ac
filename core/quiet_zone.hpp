// Spares most steps a search. It is a box of inputs and times, many steps wide, in which an expression has no
// corner and can hide nothing from steps that are no larger than those for which the box was made.
#pragma once

#include "core/tape.hpp"

namespace curie {

class QuietZone {
 public:
  // True if the step lies in the zone, or in a new one around it. The tape's first inputs have the values
  // `inputs`, and its others those of `settings`, which holds all. No zone reaches beyond `corner`.
  bool holds(const Tape& tape, const StepTimes& times, std::span<const StepValues> inputs,
             std::span<const Course> settings, double corner = HUGE_VAL);

  void forget() {
    is_valid_ = false;
    steps_ = first_steps;
    pause_ = 0;
  }

 private:
  static constexpr double first_steps = 128;

  bool contains(const StepTimes& times, std::span<const StepValues> inputs) const;

  std::vector<Tape::Bounds> inputs_;  // their slopes are per step
  Tape::Bounds time_;
  bool is_valid_ = false;
  double steps_ = first_steps;  // that the next zone should span
  int pause_ = 0;               // steps until one is tried again
};

}  // namespace curie
