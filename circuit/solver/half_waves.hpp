// Measures a ringing in a charge or a voltage, however much larger its smooth part is.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/archive.hpp"

namespace curie::circuit {

// Its third derivative, cut into half waves where its sign changes.
class HalfWaves {
 public:
  // `length` is that of the step which ended with this derivative.
  void add(double derivative, double length);

  // All are 0 unless it has been ringing for a while, and still is.
  double amplitude() const { return count_ >= persistent ? amplitude_ : 0; }  // the mean of the last few
  double highest() const { return count_ >= persistent ? highest_ : 0; }
  double frequency() const { return count_ >= persistent ? frequency_ : 0; }  // rad/s
  bool alternates() const { return count_ >= persistent && mean_steps_ < unresolved; }

  void archive(Archive& archive) {
    archive(peak_, elapsed_, steps_, count_, amplitude_, highest_, frequency_, mean_steps_);
  }

 private:
  static constexpr int persistent = 6;       // half waves; an edge has three or four
  static constexpr double unresolved = 1.5;  // steps in a half wave

  // Of the half wave under way.
  double peak_ = 0;
  double elapsed_ = 0;
  int steps_ = 0;

  // Of those before it.
  int count_ = 0;
  double amplitude_ = 0;
  double highest_ = 0;
  double frequency_ = 0;
  double mean_steps_ = 0;
};

inline void HalfWaves::add(double derivative, double length) {
  constexpr double memory = 0.8;   // for each half wave: several frequencies beat
  constexpr double irregular = 4;  // a ratio of successive half waves' lengths
  if (derivative * peak_ < 0) {
    // Differences see pi / elapsed in a long half wave, and 2 / elapsed in one of a single step.
    const double inverse = (elapsed_ + 0.57 * elapsed_ / steps_) / std::numbers::pi;
    const double amplitude = std::abs(peak_) * inverse * inverse * inverse;
    // The edges of separate pulses are no ringing.
    if (inverse * frequency_ > irregular || inverse * frequency_ < 1 / irregular) count_ = 0;
    highest_ = std::max(amplitude, count_ > 0 ? memory * highest_ : 0);
    amplitude_ = count_ > 0 ? std::lerp(amplitude, amplitude_, memory) : amplitude;
    frequency_ = 1 / inverse;
    mean_steps_ = count_ > 0 ? std::lerp(steps_, mean_steps_, memory) : steps_;
    count_ = std::min(count_ + 1, persistent);
    peak_ = elapsed_ = steps_ = 0;
  }
  if (std::abs(derivative) > std::abs(peak_)) peak_ = derivative;
  elapsed_ += length;
  steps_ = std::min(steps_ + 1, 1 << 20);
  if (steps_ > 3 + 3 * mean_steps_) count_ = 0;
}

}  // namespace curie::circuit
