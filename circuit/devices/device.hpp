// What the solver asks of a circuit element. A device overrides only what it needs.
#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "circuit/devices/stamps.hpp"
#include "core/participant.hpp"

namespace curie::circuit {

class Setup;

class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  // Called once, when all devices exist: the time to find the others that it refers to.
  virtual void link(Setup& /*setup*/) {}

  // Takes the circuit's temperature and states the linear terms. It is called after link, and again when the
  // temperature or the device's swept value changes, and must give the same pairs in the same order.
  virtual void prepare(double /*kelvin*/, LinearTerms& /*terms*/) {}

  // Adds all else: sources, and nonlinear currents and charges with their derivatives. A value that is not
  // finite fails the iteration, and the solver tries another way. It must not throw or allocate.
  virtual void evaluate(Evaluation& /*at*/) {}

  // Adds AC sources, and admittances that are not of the form G + j w C.
  virtual void add_harmonic(const Harmonic& /*at*/) const {}

  // Appends its noise at the operating point. The last evaluation was at that point.
  virtual void add_noise(const Point& /*at*/, std::vector<NoiseCurrent>& /*noise*/) const {}

  // For an independent source: the pair to which evaluate adds its value.
  virtual std::optional<Pair> driven_pair() const { return std::nullopt; }

  // Gives the value that .dc sweeps, or with none its own again. False if the device cannot be swept.
  virtual bool sweep(std::optional<double> /*value*/) { return false; }

  // The first corner after `time`.
  virtual double next_breakpoint(double /*time*/) const { return std::numeric_limits<double>::infinity(); }

  virtual std::optional<double> period() const { return std::nullopt; }

  // Judges a solved transient step. The verdict is shared: only raise its error, bring its event forward,
  // set its discontinuity or shorten its next step.
  virtual void review(const Point& /*accepted*/, const Point& /*solved*/, StepReview& /*verdict*/) const {}

  // Numbers reserved with Setup::state are rolled back, reset and saved by the solver. These five are for a
  // history that grows, such as a delay line's.
  virtual void accept(const Point& /*solved*/) {}
  virtual void reset() {}
  virtual void shift_clock(double /*seconds*/) {}
  virtual std::vector<double> save() const { return {}; }
  virtual void load(const std::vector<double>& /*saved*/) {}

  // As for a participant.
  virtual void forget_guesses() {}
};

}  // namespace curie::circuit
