// T, the lossless line, and O, the lossy one.
//
// A section of line is symmetric, so it parts into an even mode and an odd one, each with one equation in
//   V = (v1 +- v2) / 2   and   I = (i1 +- i2) / 2.
// Small signals get the exact solution of the telegrapher's equations. In time, a lossy line is a chain of
// lossless sections with their losses lumped at both ends.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "circuit/devices/delayed_wave.hpp"
#include "circuit/devices/parts.hpp"
#include "core/expression_watch.hpp"

namespace curie::circuit {
namespace {

// Totals over the length.
struct LineConstants {
  double resistance = 0;
  double inductance = 0;
  double conductance = 0;
  double capacitance = 0;

  double delay() const { return std::sqrt(inductance * capacitance); }
  double impedance() const { return std::sqrt(inductance / capacitance); }
};

// The linear form  of_voltage V + of_current I.
template <class Scalar>
struct Form {
  Scalar of_voltage;
  Scalar of_current;
};

class Mode final : public Device {
 public:
  struct Start {
    double voltage = 0;
    double current = 0;
  };

  // `sign` is 1 for the even mode and -1 for the odd one. `start` holds under UIC.
  Mode(Pair near, Pair far, double sign, const LineConstants& line, double longest_step, Start start,
       Setup& setup)
      : near_(near),
        far_(far),
        sign_(sign),
        line_(line),
        longest_step_(longest_step),
        start_(start),
        current_(setup.inner_branch(sign > 0 ? "even current" : "odd current")),
        by_near_(setup.couple({current_}, near)),
        by_far_(setup.couple({current_}, far)),
        by_current_(setup.couple({current_}, {current_})),
        wave_(line.delay(), setup.netlist().options.print_step) {}

  void prepare(double /*kelvin*/, LinearTerms& terms) override {
    terms.add_current(near_, {current_}, 1);
    terms.add_current(far_, {current_}, sign_);
  }

  void evaluate(Evaluation& at) override {
    if (at.small_signal) return;
    if (line_.delay() == 0) return evaluate_lumped(at);
    const DelayedWave::Arrival arrival =
        at.step.is_transient() ? wave_.arriving(at.step.time) : DelayedWave::Arrival{0, 1};
    const Form<double> in = wave(-1);
    const Form<double> out = wave(1);
    const double weight = sign_ * arrival.weight;
    add_current(at, {in.of_voltage - weight * out.of_voltage, in.of_current - weight * out.of_current});
    at.add_current({current_}, -sign_ * arrival.known);
  }

  // With t^2 = Z Y:  even  Y V (1 - exp -t) / t = I (1 + exp -t);  odd likewise, with V and I exchanged and Z
  // for Y.
  void add_harmonic(const Harmonic& at) const override {
    const Complex series(line_.resistance, at.omega * line_.inductance);
    const Complex shunt(line_.conductance, at.omega * line_.capacitance);
    const Complex angle = std::sqrt(series * shunt);
    const Complex sum = 1.0 + std::exp(-angle);
    const Complex difference =
        std::abs(angle) < 1e-4 ? 1.0 - angle / 2.0 + angle * angle / 6.0 : (2.0 - sum) / angle;
    const Form<Complex> form =
        sign_ > 0 ? Form<Complex>{shunt * difference, -sum} : Form<Complex>{sum, -series * difference};
    at.add_admittance(by_near_, form.of_voltage / 2.0);
    at.add_admittance(by_far_, sign_ * form.of_voltage / 2.0);
    at.add_admittance(by_current_, form.of_current);
  }

  void review(const Point& accepted, const Point& solved, StepReview& verdict) const override {
    if (line_.delay() == 0) return;
    verdict.longest_next_step = std::min(verdict.longest_next_step, longest_step_);
    const bool may_halve = solved.stretch != nullptr && !solved.stretch->times.follows_corner &&
                           solved.step.length > 100 * crossing_time(solved.stretch->time_scale);
    if (may_halve && wave_.strays(accepted.step.time, solved.step.time))
      halve_step("a transmission line", verdict);
  }

  void accept(const Point& solved) override {
    if (line_.delay() == 0) return;
    const Form<double> out = wave(1);
    const double sent = apply(out, solved);
    if (solved.step.is_transient()) return wave_.add(solved.step.time, sent);
    const bool is_given = solved.step.kind == Step::Kind::given_start;
    wave_.start(is_given ? out.of_voltage * start_.voltage + out.of_current * start_.current : sent, sent);
  }

  double next_breakpoint(double time) const override { return wave_.next_corner(time); }

  void shift_clock(double seconds) override { wave_.shift_clock(seconds); }
  std::vector<double> save() const override { return wave_.save(); }
  void load(const std::vector<double>& saved) override { wave_.load(saved); }

 private:
  // Behind the losses,  u = V - R I / 2  and  j = I - G u / 2.  The wave that enters is u + Z j; u - Z j
  // leaves.
  Form<double> wave(double direction) const {
    const double impedance = direction * line_.impedance();
    const double of_u = 1 - impedance * line_.conductance / 2;
    return {of_u, impedance - of_u * line_.resistance / 2};
  }

  // Without L or without C nothing travels, and the section is a T network.
  void evaluate_lumped(Evaluation& at) const {
    const double half_r = line_.resistance / 2;
    const double half_g = line_.conductance / 2;
    const double half_c = line_.capacitance / 2;
    add_current(at, sign_ > 0 ? Form<double>{half_g, -1 - half_g * half_r} : Form<double>{1, -half_r});
    const Form<double> charge =
        sign_ > 0 ? Form<double>{half_c, -half_c * half_r} : Form<double>{0, -line_.inductance / 2};
    at.add_charge({current_}, apply(charge, at));
    add_derivatives(at.capacitances, charge);
  }

  template <class At>
  double apply(const Form<double>& form, const At& at) const {
    return form.of_voltage * (at(near_) + sign_ * at(far_)) / 2 + form.of_current * at({current_});
  }

  void add_current(Evaluation& at, const Form<double>& form) const {
    at.add_current({current_}, apply(form, at));
    add_derivatives(at.conductances, form);
  }

  void add_derivatives(double* entries, const Form<double>& form) const {
    by_near_.add(entries, form.of_voltage / 2);
    by_far_.add(entries, sign_ * form.of_voltage / 2);
    by_current_.add(entries, form.of_current);
  }

  Pair near_;
  Pair far_;
  double sign_;
  LineConstants line_;
  double longest_step_;
  Start start_;
  Unknown current_;
  Coupling by_near_;
  Coupling by_far_;
  Coupling by_current_;
  DelayedWave wave_;
};

int section_count(const LineConstants& line) {
  constexpr double most = 50;
  constexpr double loss_per_section = 0.03;
  if (line.delay() == 0) return most;
  const double loss = line.resistance / line.impedance() + line.conductance * line.impedance();
  return static_cast<int>(std::clamp(std::ceil(loss / loss_per_section), 1.0, most));
}

// `start` is v1, i1, v2, i2.
void add_line(const Element& element, const LineConstants& line, double copies, std::vector<double> start,
              Setup& setup) {
  const int count = section_count(line);
  const double series = 1 / (count * copies);
  const double shunt = copies / count;
  const LineConstants section{line.resistance * series, line.inductance * series, line.conductance * shunt,
                              line.capacitance * shunt};
  start.resize(4);
  Pair near = node_pair(element, setup);
  setup.path(Path::conducts, near);
  for (int i = 1; i <= count; ++i) {
    const Pair far =
        i == count ? node_pair(element, setup, 2) : Pair{setup.inner_node(fmt::format("section {}", i))};
    setup.path(Path::conducts, far);
    for (const double sign : {1.0, -1.0}) {
      const Mode::Start mode{(start[0] + sign * start[2]) / 2, copies * (start[1] + sign * start[3]) / 2};
      setup.add<Mode>(near, far, sign, section, line.delay(), mode, setup);
    }
    near = far;
  }
}

LineConstants read_per_length(CardReader& card) {
  const double length = card.require({"len"}, Range::positive);
  const auto total = [&](std::string_view key) { return length * card.get(key, 0, Range::not_negative); };
  return {total("r"), total("l"), total("g"), total("c")};
}

void make_lossless_line(const Element& element, Setup& setup) {
  CardReader card(element);
  LineConstants line;
  std::vector<double> start;
  if (card.find("len")) {
    line = read_per_length(card);  // PSpice's lossy form
  } else {
    const double impedance = card.require({"z0", "zo"}, Range::positive);
    const std::optional<double> frequency = card.find("f", Range::positive);
    const double wavelengths = card.get("nl", 0.25, Range::positive);
    const double delay = frequency ? card.get("td", wavelengths / *frequency, Range::positive)
                                   : card.require({"td"}, Range::positive);
    line = {0, delay * impedance, 0, delay / impedance};
    start = card.list("ic", 4);
  }
  card.ignore({"rel", "abs"});  // ngspice's test for corners
  const double copies = card.multiplier();
  card.finish();
  add_line(element, line, copies, start, setup);
}

void make_lossy_line(const Element& element, Setup& setup) {
  require_nodes(element, 4, 4, "ONAME N1+ N1- N2+ N2- MODEL");
  CardReader model(require_model(element, {"ltra"}));
  // These tune ngspice's convolution.
  for (const char* word : {"nocontrol", "steplimit", "nosteplimit", "lininterp", "quadinterp", "mixedinterp",
                           "truncnr", "truncdontcut"})
    model.flag(word);
  model.ignore({"rel", "abs", "compactrel", "compactabs"});
  const LineConstants line = read_per_length(model);
  model.finish();
  CardReader card(element);
  const double copies = card.multiplier();
  card.finish();
  add_line(element, line, copies, {}, setup);
}

const Registration lossless_registration('t', make_lossless_line);
const Registration lossy_registration('o', make_lossy_line);

}  // namespace
}  // namespace curie::circuit
