#include "circuit/devices/delayed_wave.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace curie::circuit {
namespace {

constexpr double round_off = 1e-9;  // V

}  // namespace

void DelayedWave::start(double before, double value) {
  before_ = before;
  peak_ = std::abs(value - before);
  samples_ = {{0, value, true}};
  corners_ = {delay_};
}

void DelayedWave::add(double time, double value) {
  constexpr double visible = 2e-3;  // of the peak
  peak_ = std::max(peak_, std::abs(value - before_));
  if (samples_.size() > 1) {
    Sample& last = samples_.back();
    const Sample& earlier = samples_[samples_.size() - 2];
    const double slope_in = (last.value - earlier.value) / (last.time - earlier.time);
    const double slope_out = (value - last.value) / (time - last.time);
    const double bend = std::abs(slope_out - slope_in);
    last.is_corner = bend > 0.5 * std::max(std::abs(slope_in), std::abs(slope_out));
    // The steps around a corner are short, so the faint echo of an edge must not count as another.
    const double span = std::min(resolution_, 16 * (time - last.time));
    if (last.is_corner && bend * span > visible * peak_ + round_off) corners_.push_back(last.time + delay_);
  }
  samples_.push_back({time, value, false});
  while (samples_.size() > 3 && samples_[3].time < time - delay_) samples_.pop_front();
  while (!corners_.empty() && corners_.front() <= time) corners_.pop_front();
}

// A parabola through the two neighbours and the sample before them, or a line if that would span a corner.
DelayedWave::Arrival DelayedWave::arriving(double time) const {
  const double t = time - delay_;
  if (t <= samples_.front().time) return {before_, 0};
  const auto next =
      std::partition_point(samples_.begin() + 1, samples_.end(), [&](const Sample& s) { return s.time < t; });
  const Sample& left = next[-1];
  const double right_time = next == samples_.end() ? time : next->time;
  const double width = right_time - left.time;
  double right_weight = (t - left.time) / width;
  double known = (1 - right_weight) * left.value;
  if (!left.is_corner && next - samples_.begin() > 1) {
    const Sample& earlier = next[-2];
    const double bow = (t - left.time) * (t - right_time) / (right_time - earlier.time);
    right_weight += bow / width;
    known -= bow * (left.value / width + (left.value - earlier.value) / (left.time - earlier.time));
  }
  return next == samples_.end() ? Arrival{known, right_weight}
                                : Arrival{known + right_weight * next->value, 0};
}

bool DelayedWave::strays(double start, double end) const {
  constexpr double visible = 0.02;  // of the peak
  const Arrival last = arriving(end);
  const double first = arriving(start).known;
  if (last.weight != 0) return false;
  auto sample = std::partition_point(samples_.begin(), samples_.end(),
                                     [&](const Sample& s) { return s.time <= start - delay_; });
  for (; sample != samples_.end() && sample->time < end - delay_; ++sample) {
    const double chord = std::lerp(first, last.known, (sample->time + delay_ - start) / (end - start));
    if (sample->time > 0 && std::abs(sample->value - chord) > visible * peak_ + round_off) return true;
  }
  return false;
}

double DelayedWave::next_corner(double time) const {
  const auto next = std::upper_bound(corners_.begin(), corners_.end(), time);
  return next == corners_.end() ? std::numeric_limits<double>::infinity() : *next;
}

void DelayedWave::shift_clock(double seconds) {
  for (Sample& sample : samples_) sample.time += seconds;
  for (double& corner : corners_) corner += seconds;
}

std::vector<double> DelayedWave::save() const {
  std::vector<double> numbers{before_, peak_, static_cast<double>(samples_.size()),
                              static_cast<double>(corners_.size())};
  for (const Sample& sample : samples_)
    numbers.insert(numbers.end(), {sample.time, sample.value, sample.is_corner ? 1.0 : 0.0});
  numbers.insert(numbers.end(), corners_.begin(), corners_.end());
  return numbers;
}

void DelayedWave::load(const std::vector<double>& numbers) {
  std::size_t index = 0;
  const auto next = [&] { return numbers.at(index++); };
  before_ = next();
  peak_ = next();
  samples_.resize(static_cast<std::size_t>(next()));
  corners_.resize(static_cast<std::size_t>(next()));
  for (Sample& sample : samples_) sample = {next(), next(), next() != 0};
  for (double& corner : corners_) corner = next();
}

}  // namespace curie::circuit
