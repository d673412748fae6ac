// SIN, PULSE, EXP, SFFM and AM. As in ngspice, a time or a frequency of zero means its default.
#include "circuit/devices/waveform.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include "core/periods.hpp"

namespace curie::circuit {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr double degree = std::numbers::pi / 180;
constexpr double steps_in_a_period = 8;  // at least: parabolas through them come within 2% of a crest
constexpr double faded = 20;             // time constants

// The numbers of a waveform, and the times of .tran that their defaults come from.
class Arguments {
 public:
  Arguments(CardReader& card, const Options& options, std::size_t most, std::string_view form,
            std::string_view hint = "")
      : step(options.print_step > 0 ? options.print_step : 1e-12),
        stop(options.stop_time > 0 ? options.stop_time : 1),
        has_transient(options.stop_time > 0),
        where(card.where()),
        values_(card.next_numbers()) {
    if (values_.size() < 2 && !card.peek().empty() && card.peek() != "ac" && card.peek() != "dc")
      card.next_number("a value of the waveform");
    if (values_.size() > most || values_.size() == 1) {
      throw InputError(where,
                       fmt::format("this waveform has {} values, but takes 2 to {}", values_.size(), most),
                       fmt::format("Write {}.{}", form, hint));
    }
  }

  bool has(std::size_t index) const { return index < values_.size(); }
  double operator[](std::size_t index) const { return has(index) ? values_[index] : 0; }

  double positive_or(std::size_t index, double fallback) const {
    if ((*this)[index] < 0)
      throw InputError(where, fmt::format("value {} of this waveform is negative", index + 1),
                       "It is a duration, a frequency or a count.");
    return (*this)[index] > 0 ? values_[index] : fallback;
  }

  const double step;
  const double stop;
  const bool has_transient;
  const SourceLocation where;

 private:
  std::vector<double> values_;
};

// offset + amplitude exp(-damping t) sin(2 pi f t + phase),  from the delay on and for so many cycles.
class Sine final : public Waveform {
 public:
  explicit Sine(const Arguments& a)
      : offset_(a[0]),
        amplitude_(a[1]),
        frequency_(a.positive_or(2, 1 / a.stop)),
        delay_(a[3]),
        damping_(a[4]),
        phase_(a[5] * degree),
        duration_(a.positive_or(6, never) / frequency_) {}

  double value(double time) const override {
    const double t = std::clamp(time - delay_, 0.0, duration_);
    return offset_ + amplitude_ * (damping_ == 0 ? 1 : std::exp(-damping_ * t)) *
                         std::sin(two_pi * frequency_ * t + phase_);
  }

  double next_corner(double time) const override {
    return time < delay_ ? delay_ : time < delay_ + duration_ ? delay_ + duration_ : never;
  }

  std::optional<Cycle> cycle() const override {
    if (damping_ != 0 || duration_ != never || delay_ * frequency_ >= 1) return std::nullopt;
    return Cycle{1 / frequency_, delay_};
  }

  double longest_step(double time) const override {
    const double t = time - delay_;
    const bool is_still = amplitude_ == 0 || t < 0 || t >= duration_ || damping_ * t > faded;
    return is_still ? never : 1 / (steps_in_a_period * frequency_);
  }

 private:
  double offset_, amplitude_, frequency_, delay_, damping_, phase_, duration_;
};

class Pulse final : public Waveform {
 public:
  explicit Pulse(const Arguments& a)
      : low_(a[0]),
        high_(a[1]),
        delay_(a[2]),
        rise_(a.positive_or(3, a.step)),
        fall_(a.positive_or(4, a.step)),
        width_(a.positive_or(5, a.stop)),
        period_(a.positive_or(6, a.stop + std::abs(delay_))),
        count_(std::ceil(a.positive_or(7, never))),
        repeats_(a[6] > 0 && count_ == never) {
    if (a.has_transient && a[5] == 0 && a[6] > 0) {
      warn(a.where,
           "as in ngspice, a pulse width of zero means that the pulse stays high until its period ends",
           "For a triangle, give a very short width.");
    }
  }

  double value(double time) const override {
    // The end of a period belongs to it, even after round-off.
    const double cycle = std::max(std::ceil((time - delay_) / period_ * (1 - 1e-14)) - 1, 0.0);
    const double t = time - delay_ - cycle * period_;
    if (t <= 0 || cycle >= count_ || t >= rise_ + width_ + fall_) return low_;
    if (t < rise_) return low_ + (high_ - low_) * t / rise_;
    return t <= rise_ + width_ ? high_ : high_ + (low_ - high_) * (t - rise_ - width_) / fall_;
  }

  double next_corner(double time) const override {
    const double present = std::max(std::floor((time - delay_) / period_), 0.0);
    for (const double cycle : {present, present + 1, present + 2}) {
      for (const double offset : {0.0, rise_, rise_ + width_, rise_ + width_ + fall_}) {
        const double corner = delay_ + cycle * period_ + offset;
        if (corner > time && offset < period_ && cycle < count_) return corner;
      }
    }
    return never;
  }

  std::optional<Cycle> cycle() const override {
    return repeats_ && delay_ < period_ ? std::optional(Cycle{period_, delay_}) : std::nullopt;
  }

 private:
  double low_, high_, delay_, rise_, fall_, width_, period_, count_;
  bool repeats_;
};

class Exponential final : public Waveform {
 public:
  explicit Exponential(const Arguments& a)
      : low_(a[0]),
        high_(a[1]),
        rise_at_(a.positive_or(2, a.step)),
        rise_constant_(a.positive_or(3, a.step)),
        fall_at_(a.positive_or(4, rise_at_ + a.step)),
        fall_constant_(a.positive_or(5, a.step)) {}

  double value(double time) const override {
    if (time <= rise_at_) return low_;
    const double risen = -std::expm1((rise_at_ - time) / rise_constant_);
    const double fallen = time > fall_at_ ? -std::expm1((fall_at_ - time) / fall_constant_) : 0;
    return low_ + (high_ - low_) * (risen - fallen);
  }

  double next_corner(double time) const override {
    return time < rise_at_ ? rise_at_ : time < fall_at_ ? fall_at_ : never;
  }

  // A fall that begins before the rise is over makes a crest between the two time constants.
  double longest_step(double time) const override {
    const double t = time - fall_at_;
    if (t < 0 || time - rise_at_ > faded * rise_constant_ || t > faded * fall_constant_) return never;
    return (std::min(rise_constant_, fall_constant_) + t) / 2;
  }

 private:
  double low_, high_, rise_at_, rise_constant_, fall_at_, fall_constant_;
};

std::optional<Waveform::Cycle> beat(double carrier, double signal, double delay) {
  const std::optional<double> period = carrier > 0 ? common_period({1 / carrier, 1 / signal}) : std::nullopt;
  return period && delay < *period ? std::optional(Waveform::Cycle{*period, delay}) : std::nullopt;
}

// offset + amplitude sin(2 pi fc t + phase_c + index sin(2 pi fs t + phase_s))
class FrequencyModulated final : public Waveform {
 public:
  explicit FrequencyModulated(const Arguments& a)
      : offset_(a[0]),
        amplitude_(a[1]),
        carrier_(a.positive_or(2, 1 / a.stop)),
        index_(a[3]),
        signal_(a.positive_or(4, 1 / a.stop)),
        carrier_phase_(a[5] * degree),
        signal_phase_(a[6] * degree) {
    constexpr double least_phase = 1;  // degrees: a smaller one is more likely a delay in seconds
    if (a[5] > 0 && a[5] < least_phase) {
      warn(
          a.where,
          fmt::format("as in ngspice 39, the sixth value of SFFM is the carrier's phase: {:g} degrees", a[5]),
          "Newer versions of ngspice have a delay there, and the phases after it. Write a delayed wave as a "
          "B source.");
    } else if (signal_ > carrier_ && a[4] > 0) {
      warn(a.where,
           fmt::format("this SFFM has a carrier of {:g} Hz, below its signal of {:g} Hz", carrier_, signal_),
           "The order is SFFM(OFFSET AMPLITUDE CARRIER INDEX SIGNAL), whatever the manual of a newer ngspice "
           "lists.");
    }
  }

  double value(double time) const override {
    const double deviation = index_ * std::sin(two_pi * signal_ * time + signal_phase_);
    return offset_ + amplitude_ * std::sin(two_pi * carrier_ * time + carrier_phase_ + deviation);
  }

  double next_corner(double /*time*/) const override { return never; }

  std::optional<Cycle> cycle() const override { return beat(carrier_, signal_, 0); }

  double longest_step(double /*time*/) const override {
    return amplitude_ == 0 ? never : 1 / (steps_in_a_period * (carrier_ + std::abs(index_) * signal_));
  }

 private:
  double offset_, amplitude_, carrier_, index_, signal_, carrier_phase_, signal_phase_;
};

// amplitude (offset + sin(2 pi fs t)) sin(2 pi fc t),  from the delay on.
class AmplitudeModulated final : public Waveform {
 public:
  explicit AmplitudeModulated(const Arguments& a)
      : amplitude_(a[0]),
        offset_(a[1]),
        signal_(a.positive_or(2, 1 / a.stop)),
        carrier_(a.positive_or(3, 0)),
        delay_(a[4]) {
    // In the newer order the fifth value is a frequency, and the first is mostly zero.
    const bool never_begins = delay_ >= a.stop || (delay_ > 1 && delay_ > carrier_);
    if (amplitude_ != 0 && carrier_ != 0 && !never_begins) return;
    warn(a.where,
         fmt::format("as in ngspice 39, this is AM(AMPLITUDE OFFSET SIGNAL CARRIER DELAY): it has an "
                     "amplitude of {:g}, "
                     "a carrier of {:g} Hz and a delay of {:g} s",
                     amplitude_, carrier_, delay_),
         "Newer versions of ngspice take AM(VO VMO VMA FM FC TD). Write that as AM(VMA VMO/VMA FM FC TD), in "
         "series with a source of VO.");
  }

  double value(double time) const override {
    const double t = std::max(time - delay_, 0.0);
    return amplitude_ * (offset_ + std::sin(two_pi * signal_ * t)) * std::sin(two_pi * carrier_ * t);
  }

  double next_corner(double time) const override { return time < delay_ ? delay_ : never; }

  std::optional<Cycle> cycle() const override { return beat(carrier_, signal_, delay_); }

  double longest_step(double time) const override {
    return amplitude_ == 0 || carrier_ == 0 || time < delay_ ? never
                                                             : 1 / (steps_in_a_period * (carrier_ + signal_));
  }

 private:
  double amplitude_, offset_, signal_, carrier_, delay_;
};

}  // namespace

std::unique_ptr<Waveform> read_waveform(CardReader& card, const Options& options) {
  constexpr std::string_view other_order = " That is the order of ngspice 39; newer versions have another.";
  if (card.next_is("sin") || card.next_is("sine")) {
    return std::make_unique<Sine>(
        Arguments(card, options, 7, "SIN(OFFSET AMPLITUDE FREQUENCY DELAY DAMPING PHASE CYCLES)"));
  }
  if (card.next_is("pulse") || card.next_is("pu")) {
    return std::make_unique<Pulse>(
        Arguments(card, options, 8, "PULSE(LOW HIGH DELAY RISE FALL WIDTH PERIOD CYCLES)"));
  }
  if (card.next_is("exp")) {
    return std::make_unique<Exponential>(
        Arguments(card, options, 6, "EXP(LOW HIGH RISE_AT RISE_CONSTANT FALL_AT FALL_CONSTANT)"));
  }
  if (card.next_is("sffm")) {
    return std::make_unique<FrequencyModulated>(
        Arguments(card, options, 7, "SFFM(OFFSET AMPLITUDE CARRIER INDEX SIGNAL CARRIER_PHASE SIGNAL_PHASE)",
                  other_order));
  }
  if (card.next_is("am")) {
    return std::make_unique<AmplitudeModulated>(
        Arguments(card, options, 5, "AM(AMPLITUDE OFFSET SIGNAL CARRIER DELAY)", other_order));
  }
  return card.next_is("pwl") ? read_piecewise_linear(card) : nullptr;
}

}  // namespace curie::circuit
