#include "fem/solve/small_signal.hpp"

#include <algorithm>
#include <numbers>

#include "core/ports.hpp"

namespace curie::fem {

SmallSignal::SmallSignal(Subject& subject) : subject_(subject), factors_(subject.equations) {
  const Equations& equations = subject.equations;
  const Model& model = equations.model();
  const Eigen::VectorXd no_rates = equations.zero();
  const auto tangent_of = [&](const std::vector<std::unique_ptr<Term>>& terms) {
    const Inputs state{subject.accepted.values(), no_rates, subject.accepted.load_scale()};
    Matrices matrices =
        equations.assembler().sum(terms_of(terms), state, Assembler::Wanted::matrices_too).matrices;
    for (Sparse* matrix : {&matrices.stiffness, &matrices.damping, &matrices.mass}) matrix->prune();
    return matrices;
  };
  // Even in a linear device, thermoelastic and electrocaloric heat follow the operating point's temperature.
  const bool as_at_rest = equations.is_linear() && !model.has(Field::temperature);
  if (!as_at_rest) tangent_ = tangent_of(model.terms);
  losses_ = tangent_of(model.loss_terms);
  summands_ = {{as_at_rest ? &equations.linear_matrices() : &tangent_}, {&losses_, {0, 1}}};
}

// A sweep whose points are too far apart for that wastes solves, so it is then tried ever more seldom.
bool SmallSignal::expand(Complex rate) {
  constexpr int most_pins = 8;  // each has its own basis
  constexpr int worthwhile = 6;
  const Model& model = subject_.equations.model();
  const int pins = static_cast<int>(model.pins.size());
  if (!model.settings.reuse_factors || pins > most_pins || !factorized_rate_ || plain_left_ > 0) return false;
  while (std::ssize(expansions_) < pins)
    expansions_.emplace_back(model, summands_, factors_, *factorized_rate_, std::ssize(expansions_),
                             subject_.work);
  while (noise_ && std::ssize(adjoints_) < pins)
    adjoints_.emplace_back(model, summands_, factors_, *factorized_rate_, std::ssize(adjoints_),
                           subject_.work, Expansion::Kind::adjoint);
  const auto solves = [rate](Expansion& expansion) { return expansion.solve(rate); };
  if (!std::ranges::all_of(expansions_, solves) || !std::ranges::all_of(adjoints_, solves)) {
    if (expanded_ < worthwhile) plain_left_ = patience_ *= 2;
    return false;
  }
  int pin = 0;
  for (const Expansion& expansion : expansions_) admittance_.col(pin++) = expansion.flows();
  ++expanded_;
  return true;
}

bool SmallSignal::factorize(double frequency) {
  const Complex rate(0, 2 * std::numbers::pi * frequency);
  const bool is_steady = frequency == 0;  // which has no losses
  expansions_.clear();
  adjoints_.clear();
  factorized_rate_.reset();
  expanded_ = 0;
  --plain_left_;
  if (!factors_.factorize({summands_.begin(), summands_.end() - (is_steady ? 1 : 0)},
                          is_steady ? Regime::steady : Regime::moving, rate, subject_.work))
    return false;
  if (!is_steady) factorized_rate_ = rate;
  admittance_ = factors_.admittance();
  return true;
}

HarmonicResponse SmallSignal::respond(double frequency, const HarmonicLoad& load) {
  if (frequency_ != frequency) {
    frequency_.reset();
    const bool is_expanded = frequency > 0 && expand({0, 2 * std::numbers::pi * frequency});
    if (!is_expanded && !factorize(frequency)) return {.failure = singular_equations(subject_.name)};
    frequency_ = frequency;
  }
  const Eigen::Index pins = admittance_.rows();
  HarmonicResponse response{VectorOf<Complex>::Zero(pins), VectorOf<Complex>::Zero(pins),
                            MatrixOf<Complex>::Identity(pins, pins), admittance_};
  const std::optional<VectorOf<Complex>> efforts = meet_load(response, load);
  if (!efforts) return {.failure = singular_load(subject_.name)};
  efforts_ = *efforts;
  move_along(response, efforts_);
  return response;
}

VectorOf<Complex> SmallSignal::signal() const {
  VectorOf<Complex> values = VectorOf<Complex>::Zero(subject_.equations.model().layout().size());
  if (expansions_.empty()) factors_.add_pin_changes(efforts_, values);
  int pin = 0;
  for (const Expansion& expansion : expansions_) expansion.add_signal(efforts_[pin++], values);
  return values;
}

MatrixOf<Complex> SmallSignal::flow_noise() {
  const Model& model = subject_.equations.model();
  if (!frequency_) return {};
  if (!noise_) noise_.emplace(subject_.equations, subject_.accepted);
  if (adjoints_.size() < expansions_.size() && !factorize(*frequency_))
    throw SolveError(singular_equations(subject_.name), "Leave out that frequency.");

  MatrixOf<Complex> gains(model.layout().size(), model.pins.size());
  auto adjoint = adjoints_.begin();
  for (int pin = 0; pin < gains.cols(); ++pin) {
    VectorOf<Complex> column = VectorOf<Complex>::Zero(gains.rows());
    if (adjoints_.empty()) {
      column = factors_.adjoint_response(pin, subject_.work);
    } else {
      (adjoint++)->add_signal(1, column);
    }
    gains.col(pin) = column;
  }
  return noise_->at_pins(std::move(gains), 2 * std::numbers::pi * *frequency_);
}

}  // namespace curie::fem
