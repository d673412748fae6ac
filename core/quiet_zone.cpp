#include "core/quiet_zone.hpp"

#include <algorithm>
#include <cmath>

namespace curie {
namespace {

constexpr double fewest_steps = 8;
constexpr double most_steps = 32768;
constexpr int pause_after_failure = 3;

// The larger of its move in this step and that which the last step foretold. A parabola through the three
// points is less than half of this from the chord.
double move(const StepTimes& times, const StepValues& x) {
  const double ratio = times.length() / (times.start() - times.times[2]);
  return std::max(std::abs(x[0] - x[1]), ratio * std::abs(x[1] - x[2]));
}

}  // namespace

bool QuietZone::contains(const StepTimes& times, std::span<const StepValues> inputs) const {
  if (times.start() < time_.value.low || times.end() > time_.value.high || times.length() > time_.slope.high)
    return false;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    const double size = move(times, inputs[i]);
    const Tape::Bounds& zone = inputs_[i];
    if (!(size <= zone.slope.high && inputs[i][1] - 2 * size >= zone.value.low &&
          inputs[i][1] + 2 * size <= zone.value.high))
      return false;
  }
  return true;
}

bool QuietZone::holds(const Tape& tape, const StepTimes& times, std::span<const StepValues> inputs,
                      std::span<const Course> settings, double corner) {
  if (times.count < 3 || times.end() > corner) return false;
  if (is_valid_ && contains(times, inputs)) return true;
  is_valid_ = false;
  if (pause_ > 0 && pause_-- > 0) return false;
  inputs_.resize(std::max(inputs.size(), settings.size()));
  for (std::size_t i = inputs.size(); i < settings.size(); ++i)
    inputs_[i] = {{settings[i].start, settings[i].start}, {}};
  for (; steps_ >= fewest_steps; steps_ /= 4) {
    // Wide zones leave room for the inputs to speed up.
    const double haste = std::max(steps_ / 16, 2.0);
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const double size = move(times, inputs[i]);
      inputs_[i] = {{inputs[i][1] - steps_ * size, inputs[i][1] + steps_ * size},
                    {-haste * size, haste * size}};
    }
    const double longest = tape.features().has_time ? 1.25 * times.length() : HUGE_VAL;
    time_ = {{times.start(), std::min(times.start() + steps_ * longest, corner)}, {longest, longest}};
    if (!tape.is_quiet(time_, inputs_)) continue;
    steps_ = std::min(4 * steps_, most_steps);
    return is_valid_ = true;
  }
  steps_ = fewest_steps;
  pause_ = pause_after_failure;
  return false;
}

}  // namespace curie
