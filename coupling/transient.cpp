#include "coupling/analyses.hpp"
#include "coupling/operating_point.hpp"
#include "coupling/readings.hpp"
#include "coupling/steady_state.hpp"
#include "coupling/time_stepper.hpp"

namespace curie::coupling {
namespace {

// Every so many steps the participants drop their guesses, as they would after a resume.
constexpr int steps_between_exact_states = 32;

class TransientRun {
 public:
  TransientRun(const Transient& analysis, const Run& run)
      : analysis_(with_period(analysis, run.newton.network())),
        run_(run),
        newton_(run.newton),
        readings_(run.newton, analysis, run.recorder),
        stepper_(analysis_, run.newton),
        control_(stepper_.control()) {}

  void go() {
    if (const State* saved = run_.recorder.state_to_resume()) {
      resume(*saved);
    } else if (!start()) {
      return;
    }
    while (!control_.finished() && run_.keep_going(progress())) {
      if (advance()) {
        ++run_.tally.steps;
        record();
        offer_state();
      } else {
        ++run_.tally.rejected_steps;
      }
    }
  }

 private:
  double progress() const { return control_.time() / analysis_.stop; }

  // False if it is interrupted.
  bool start() {
    Step step = run_.static_step(analysis_.use_initial_conditions ? Step::Kind::given_start
                                                                  : Step::Kind::initial_point);
    step.periodic = analysis_.steady;
    if (analysis_.use_initial_conditions) {
      newton_.start_from_initial_conditions(step);
    } else {
      newton_.begin(step.kind, false);
      find_operating_point(newton_, step, "operating point at time 0");
    }
    if (!analysis_.steady) record();
    newton_.begin(Step::Kind::transient, true);
    if (!analysis_.steady) return true;
    if (!find_steady_state(analysis_, run_, control_)) return false;
    record();
    return true;
  }

  void resume(const State& state) {
    newton_.begin(Step::Kind::transient, true);
    newton_.load(state);
    Archive::load(state.at("steps"), control_, steps_to_exact_);
    if (const auto saved = state.find("ringing"); saved != state.end())
      Archive::load(saved->second, control_.damping(), stepper_.flow_ringing());
  }

  bool advance() {
    try {
      return stepper_.advance();
    } catch (const SolveError&) {
      readings_.pass_events();
      throw;
    }
  }

  void record() {
    const double time = control_.time();
    if (control_.passed() < analysis_.start) return readings_.observe({&time, 1});
    readings_.record({&time, 1}, progress());
  }

  void offer_state() {
    steps_to_exact_ = (steps_to_exact_ > 0 ? steps_to_exact_ : steps_between_exact_states) - 1;
    if (steps_to_exact_ == 0) {
      for (Participant* participant : newton_.participants()) participant->forget_guesses();
    }
    if (control_.finished() || !run_.recorder.wants_state(steps_to_exact_)) return;
    State state = newton_.save();
    state["steps"] = Archive::save(control_, steps_to_exact_);
    state["ringing"] = Archive::save(control_.damping(), stepper_.flow_ringing());
    state["time"] = {control_.time()};
    run_.recorder.keep_state(state);
  }

  const Transient analysis_;
  const Run& run_;
  OuterNewton& newton_;
  Readings readings_;
  TimeStepper stepper_;
  StepControl& control_;
  int steps_to_exact_ = 0;
};

}  // namespace

void solve(const Transient& analysis, const Run& run) { TransientRun(analysis, run).go(); }

}  // namespace curie::coupling
