// How an independent source varies with time.
#pragma once

#include <limits>
#include <memory>

#include <optional>
#include "circuit/deck/card_reader.hpp"

namespace curie::circuit {

class Waveform {
 public:
  static constexpr double never = std::numeric_limits<double>::infinity();

  virtual ~Waveform() = default;
  virtual double value(double time) const = 0;        // at a jump, the value before it
  virtual double next_corner(double time) const = 0;  // after `time`

  // For one that repeats for ever. One that waits a period or more before it begins is a later event instead.
  struct Cycle {
    double period;
    double start;  // of the first
  };
  virtual std::optional<Cycle> cycle() const { return std::nullopt; }

  // Of a step from `time` that still shows its shape. A circuit may answer to nothing but its crests.
  virtual double longest_step(double /*time*/) const { return never; }
};

// Null if no waveform comes next on the card.
std::unique_ptr<Waveform> read_waveform(CardReader& card, const Options& options);

// What follows the word PWL.
std::unique_ptr<Waveform> read_piecewise_linear(CardReader& card);

}  // namespace curie::circuit
