// A signal that comes back after a fixed time. It keeps only the samples that are still under way.
#pragma once

#include <deque>
#include <vector>

namespace curie::circuit {

class DelayedWave {
 public:
  // `resolution` is the time over which a bend must show to count as a corner.
  DelayedWave(double delay, double resolution) : delay_(delay), resolution_(resolution) {}

  // It was `before` for all earlier time, and is `value` at time 0.
  void start(double before, double value);
  void add(double time, double value);

  // What arrives at `time` is  known + weight * (what is sent at `time`). The weight is zero unless the step
  // is longer than the delay.
  struct Arrival {
    double known;
    double weight;
  };
  Arrival arriving(double time) const;

  double next_corner(double time) const;  // of what arrives

  // True if what arrives between these times does something that its values at them do not show.
  bool strays(double start, double end) const;

  void shift_clock(double seconds);
  std::vector<double> save() const;
  void load(const std::vector<double>& numbers);

 private:
  struct Sample {
    double time;
    double value;
    bool is_corner;
  };

  double delay_;
  double resolution_;
  double before_ = 0;
  double peak_ = 0;  // the furthest that it has been from before_
  std::deque<Sample> samples_{{0, 0, true}};
  std::deque<double> corners_;  // the times of their arrival
};

}  // namespace curie::circuit
