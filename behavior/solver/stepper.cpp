// Attempts at a step, and their review.
#include "behavior/solver/stepper.hpp"

#include <fmt/format.h>

#include <cmath>

namespace curie::behavior {
namespace {

using Outcome = BlockSolver::Outcome;

// After a discontinuity the backplane's first step is this many times shorter than it was allowed.
constexpr double restart_ratio = 16;

}  // namespace

Stepper::Stepper(System& system)
    : system_(system),
      thresholds_(system),
      table_(system),
      trajectory_(system),
      jumps_(system, thresholds_),
      watch_(system) {
  reset();
}

void Stepper::reset() {
  trajectory_.reset();
  watch_.reset();
  locator_ = EventLocator(!system_.pins.empty());
  std::vector<double> values = trajectory_.values();
  reading_ = {};
  reading_.signs = signs_at(values, Signs(thresholds_.size(), level));
  mode_ = solved_mode_ = thresholds_.mode_of(reading_.signs);
  current_.reset();
  is_held_ = has_started_ = false;
  settling_steps_ = crowded_events_ = 0;
  settling_time_ = last_event_ = 0;
  jumped_.clear();
  events_.clear();
}

// Twice, since a threshold may hold an "if" of its own.
Signs Stepper::signs_at(std::vector<double>& values, Signs signs) {
  Reading reading;
  for (int round = 0; round < 2; ++round) {
    const Mode mode = thresholds_.mode_of(signs);
    thresholds_.read(trajectory_.point(values, mode), signs, reading);
    signs = reading.signs;
  }
  return signs;
}

Mode Stepper::first_mode() {
  const Settlement settled = settle(system_, thresholds_, reading_.signs, [&](const Signs& signs) {
    table_.find(thresholds_.key_of(thresholds_.mode_of(signs)));
    return Attempt{"", false, signs};
  });
  return thresholds_.mode_of(settled.signs);
}

void Stepper::start_trial() {
  const Step& step = trial_.step;
  std::vector<double>& values = trial_.values;
  values = jumped_.empty() ? trajectory_.values() : jumped_;
  values.resize(trajectory_.values().size());
  values[time_variable] = step.is_transient() ? step.time : 0;
  for (const int variable : trial_.compiled->equations().absent)
    values[variable] = system_.variables[variable].start;
}

Outcome Stepper::solve_with(const Load& load, bool softened, const Integration& formula) {
  BlockSolver& solver = *trial_.solver;
  const int pins = solver.problem().has_load ? static_cast<int>(system_.pins.size()) : 0;
  trial_.is_softened = softened;
  load_row_.resize(2 * system_.pins.size());
  for (int i = 0; i < pins; ++i) {
    for (int k = 0; k < pins; ++k) {
      load_row_[2 * k] = load.effort(i, k) + (softened ? softening_conductance * load.flow(i, k) : 0);
      load_row_[2 * k + 1] = load.flow(i, k) + (softened ? softening_resistance * load.effort(i, k) : 0);
    }
    solver.set_load(i, load_row_, load.source(i));
  }
  if (formula.now != 0) {
    trajectory_.predict(solver.problem(), formula, trial_.searched ? 0 : trial_.step.length, trial_.values);
  }
  ++solves_;
  const Outcome outcome = solver.solve(trajectory_.point(trial_.values, trial_.mode), formula.now);
  factorizations_ += solver.take_factorizations();
  return outcome;
}

// Finds a steady state by ever longer time steps from the start values. That also finds the one that keeps a
// conserved sum, which the steady equations alone leave open.
bool Stepper::relax(const Load& load) {
  if (trial_.step.kind != Step::Kind::operating_point || !system_.delays.empty()) return false;
  BlockSolver* const steady = trial_.solver;
  start_trial();
  std::vector<double>& values = trial_.values;
  trial_.solver =
      &trial_.compiled->solver(Step::Kind::transient, true, trajectory_.point(values, trial_.mode), {});
  std::vector<double> changes(values.size());
  std::vector<double> sizes(values.size());
  double length = 1e-15;
  for (int stage = 0, failures = 0; stage < 100 && failures < 10 && length < 1e18; ++stage) {
    const std::vector<double> before = values;
    if (solve_with(load, false, Integration::of(Method::backward_euler, length, 0)) != Outcome::solved) {
      values = before;
      length /= 16;
      ++failures;
      continue;
    }
    length *= 4;
    bool has_settled = length > 1;
    for (const int i : trial_.compiled->equations().unknowns) {
      const double change = std::abs(values[i] - before[i]);
      sizes[i] = std::max(sizes[i], std::abs(values[i]));
      has_settled = change <= std::min(std::exchange(changes[i], change), 1e-10 * sizes[i]) && has_settled;
    }
    if (has_settled) return true;
  }
  trial_.solver = steady;
  return false;
}

Attempt Stepper::solve(const Mode& mode, const Load& load, const Signs& known) {
  trial_.mode = mode;
  trial_.compiled = current_ && mode == solved_mode_ ? current_ : table_.find(thresholds_.key_of(mode));
  trajectory_.make_room(trial_.compiled->equations().depth + 1);
  start_trial();
  const Point point = trajectory_.point(trial_.values, trial_.mode);
  const bool is_abrupt = trial_.compiled != current_ || !jumped_.empty();
  trial_.solver =
      &trial_.compiled->solver(trial_.step.kind, is_abrupt, point, {load.source.data(), system_.pins.size()});
  Outcome outcome = solve_with(load, false, trial_.step.integration);
  if (outcome == Outcome::singular && !system_.pins.empty()) {
    start_trial();
    outcome = solve_with(load, true, trial_.step.integration);
  }
  if (outcome != Outcome::solved && !relax(load)) {
    return {trial_.solver->explain(outcome), outcome == Outcome::singular || !trial_.step.is_transient(), {}};
  }
  thresholds_.read(trajectory_.point(trial_.values, trial_.mode), known, trial_.reading);
  return {"", false, trial_.reading.signs};
}

std::string Stepper::unsteadiness() {
  for (const int slot : trial_.solver->problem().unsteady) {
    const double rate = trial_.values[slot];
    if (rate == 0 ||
        std::abs(rate) <= 1e4 * std::abs(trial_.solver->change_by_noise(trial_.values, 0, 0)[slot]))
      continue;
    return fmt::format("{} has no steady state, since {} stays at {:g}", system_.name,
                       system_.slot_name(slot), rate);
  }
  return {};
}

std::string Stepper::search(const Load& load) {
  const Signs first = jumped_.empty() ? reading_.signs : signs_at(jumped_, reading_.signs);
  const Settlement settled = settle(system_, thresholds_, first, [&](const Signs& signs) {
    return solve(thresholds_.mode_of(signs), load, signs);
  });
  trial_.reading.signs = settled.signs;
  trial_.is_held = settled.is_held;
  return settled.failure.empty() ? unsteadiness() : settled.failure;
}

std::string Stepper::attempt(const Step& step, const Load& load) {
  trial_.step = step;
  if (step.is_transient()) locator_.note_step(step.length);
  if (step.is_transient() && settling_steps_ > 0) {
    trial_.step.method = Method::backward_euler;
    trial_.step.integration = Integration::of(Method::backward_euler, step.length, 0);
  }
  // Another participant's event may call for a new mode here at the same instant.
  const bool follows_event = step.method == Method::backward_euler && locator_.is_short(step.length);
  trial_.searched = !step.is_transient() || settling_steps_ > 0 || follows_event;

  std::string failure;
  if (trial_.searched) {
    failure = search(load);
  } else {
    failure = solve(mode_, load, reading_.signs).failure;
    trial_.is_held =
        failure.empty() && is_held_ && crossed_only(reading_.signs, trial_.reading.signs) == reading_.signs;
    if (trial_.is_held) trial_.reading.signs = reading_.signs;
  }
  if (failure.empty()) judge();
  return failure;
}

// Finds what follows from the signs at the end of the step.
void Stepper::judge() {
  const Signs& signs = trial_.reading.signs;
  trial_.fired.clear();
  trial_.restarts = false;
  if (signs == reading_.signs) {
    trial_.next_mode = mode_;
    return;
  }
  trial_.next_mode = thresholds_.mode_of(signs);
  if (!trial_.step.is_transient()) return;

  // "x == 1" holds for an instant while x passes from one side to the other.
  Signs passing = signs;
  for (std::size_t i = 0; !trial_.searched && i < signs.size(); ++i) {
    if ((signs[i] | reading_.signs[i]) == (below | above)) passing[i] = level;
  }
  const Mode passed = system_.jumps.empty() ? Mode() : thresholds_.mode_of(passing);
  for (std::size_t i = 0; i < system_.jumps.size(); ++i) {
    const int guard = system_.jumps[i].guard;
    if (mode_[guard] == '0' && (trial_.next_mode[guard] == '1' || passed[guard] == '1')) {
      trial_.fired.push_back(static_cast<int>(i));
    }
  }
  trial_.restarts =
      !trial_.fired.empty() || thresholds_.key_of(trial_.next_mode) != thresholds_.key_of(mode_);
}

// Those of a guard that changes, or that may have changed and changed back.
std::vector<int> Stepper::thresholds_that_matter() const {
  std::vector<int> found;
  if (trial_.reading.signs == reading_.signs) return found;
  std::vector<bool> fires(system_.guards.size());
  for (const int jump : trial_.fired) fires[system_.jumps[jump].guard] = true;
  for (int guard = 0; guard < static_cast<int>(system_.guards.size()); ++guard) {
    const std::size_t before = found.size();
    for (const int k : thresholds_.of_guard(guard)) {
      if (trial_.reading.signs[k] != reading_.signs[k]) found.push_back(k);
    }
    const bool is_jump = system_.guards[guard].kind == Guard::Kind::jump;
    const bool changes = is_jump ? fires[guard] : trial_.next_mode[guard] != mode_[guard];
    if (!changes && found.size() == before + 1) found.pop_back();
  }
  return found;
}

std::optional<double> Stepper::find_event(const StepWatch::Trial& trial) {
  std::optional<double> event;
  if (const std::optional<StepWatch::Window> window = watch_.find_window(trial, locator_.brief_time()))
    event = locator_.enter_window(window->opens, window->closes, window->is_exact, reading_, trial_.reading);
  if (event) return event;
  const std::vector<int> changed = thresholds_that_matter();
  return changed.empty() ? locator_.find_dip(reading_, trial_.reading)
                         : locator_.locate(reading_, trial_.reading, changed);
}

double Stepper::next_corner(double time) const {
  return std::min(trajectory_.next_corner(time), watch_.next_corner(time));
}

StepReview Stepper::review() {
  StepReview review;
  const Step& step = trial_.step;
  if (!step.is_transient()) return review;
  review.longest_next_step = trajectory_.shortest_delay(mode_, locator_.longest_step());
  if (step.length > review.longest_next_step * (1 + 1e-6)) {
    review.event_time = trajectory_.time() + review.longest_next_step;
  }
  if (settling_steps_ == 0 && !(trial_.searched && trial_.restarts)) {
    trajectory_.estimate_error(*trial_.solver, step, trial_.values, locator_.longest_step(), review);
  }
  const StepWatch::Trial trial{step,     trial_.values,           trajectory_,        trial_.mode,
                               reading_, locator_.longest_step(), settling_steps_ < 2};
  watch_.review_equations(trial, review);
  if (!trial_.searched && !review.event_time && review.error <= 1) review.event_time = find_event(trial);
  if (settling_steps_ == 2 && step.length > 4 * settling_time_)
    review.event_time = trajectory_.time() + settling_time_;
  if (trial_.restarts && !review.event_time) {
    review.discontinuity = true;
    review.longest_next_step = std::min(review.longest_next_step, restart_ratio * locator_.settling_time());
  }
  return review;
}

}  // namespace curie::behavior
