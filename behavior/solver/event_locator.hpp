// Finds the time at which a threshold is crossed, from the steps that are tried across it.
#pragma once

#include <cmath>

#include "behavior/solver/thresholds.hpp"

namespace curie::behavior {

class EventLocator {
 public:
  // Very short steps drown a circuit's small conductances in those of its capacitors, so a model with pins is
  // more `coarse`.
  explicit EventLocator(bool coarse)
      : share_(coarse ? 2e-3 : 1e-4), floor_(coarse ? 5e-2 : 1e-3), accuracy_(coarse ? 0.1 : 0.01) {}

  // The time at which the step should end instead; none if it ends just past the first crossing of `changed`.
  std::optional<double> locate(const Reading& start, const Reading& end, const std::vector<int>& changed);

  // The time at which a threshold seems to cross and come back within the step.
  std::optional<double> find_dip(const Reading& start, const Reading& end);

  // A guard has its other value from `opens` to `closes`: its events must be found to a small part of that.
  // Returns the time at which the step should end instead, if it passes over the whole window.
  std::optional<double> enter_window(double opens, double closes, bool is_exact, const Reading& start,
                                     const Reading& end);

  void note_step(double length) { longest_ = std::max(longest_, length); }
  void accept(const Reading& start, const Reading& end, bool is_smooth);

  // The length of the step in which a new mode takes effect.
  double settling_time() const { return share_ * std::min(std::max(approach_, floor_ * longest_), window_); }
  double brief_time() const { return floor_ * longest_; }  // a shorter window needs shorter settling
  bool is_short(double length) const { return length < 2 * share_ * longest_; }
  bool is_crowded(double interval) const { return interval < 30 * share_ * floor_ * longest_; }
  double longest_step() const { return longest_; }

 private:
  double tolerance() const { return accuracy_ * settling_time(); }
  double crossing(const Reading& start, const Reading& end, int threshold) const;
  bool grazes(const Reading& start, const Reading& end, int threshold) const;
  std::optional<double> arrival(const Reading& start, const Reading& end, int threshold) const;

  double share_;     // of the step that ran into the event, for the settling time
  double floor_;     // of the longest step, for that step
  double accuracy_;  // of the settling time, for the time of an event
  double longest_ = 0;
  double approach_ = 0;            // the length of the step that first ran into the event
  std::optional<Reading> beyond_;  // the earliest end of a step that went too far
  std::optional<Reading> before_;  // the start of the last accepted step
  bool tried_dip_ = false;
  double window_ = HUGE_VAL;  // the length of the last one
  double window_end_ = 0;
  int windows_tried_ = 0;  // since the last accepted step
};

}  // namespace curie::behavior
