#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <set>

#include "tests/coupling/bench.hpp"

namespace curie::coupling {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

// A 1 F capacitor that starts at 1 V, and across the cut a 1 ohm resistor: v = exp(-t).
Analytic& add_decay(Bench& bench) {
  bench.add({0}, linear(matrix({{1}})));
  Analytic& capacitor = bench.add({0});
  capacitor.capacitance(0, 0) = 1;
  capacitor.ladder = true;
  bench.network.nodes[0].initial = 1;
  return capacitor;
}

TEST(Transient, BothMethodsAreOfSecondOrder) {
  for (const Method method : {Method::trapezoidal, Method::gear2}) {
    const auto error = [&](double step) {
      Bench bench;
      add_decay(bench);
      bench.run(Transient{.stop = 2, .max_step = step, .method = method});
      return std::abs(bench.last("v(n0)") - std::exp(-2));
    };
    EXPECT_NEAR(std::log2(error(0.02) / error(0.01)), 2, 0.05);
  }
}

TEST(Transient, UicStartsFromTheInitialValues) {
  Bench bench;
  add_decay(bench);
  bench.run(Transient{.stop = 1, .start = 0.5, .max_step = 0.01, .use_initial_conditions = true});
  EXPECT_EQ(bench.column("time").front(), 0.5);
  EXPECT_NEAR(bench.last("v(n0)"), std::exp(-1), 1e-5);
}

// A gyrator between two capacitors is an LC circuit, whose energy the trapezoidal rule keeps.
TEST(Transient, TheCouplingAddsNoLoss) {
  Bench bench;
  bench.add({0, 1}, linear(matrix({{0, 1}, {-1, 0}})));
  bench.add({0, 1}).capacitance.setIdentity();
  bench.network.nodes[0].initial = 1;
  bench.network.nodes[1].initial = 0;
  bench.run(Transient{.stop = 200, .max_step = 0.25});
  const std::vector<double> a = bench.column("v(n0)");
  const std::vector<double> b = bench.column("v(n1)");
  EXPECT_NEAR(std::hypot(a.back(), b.back()), 1, 1e-10);
}

TEST(Transient, StepsMeetEveryBreakpointAndRestartWithBackwardEuler) {
  for (const bool ladder : {false, true}) {
    Bench bench;
    Analytic& capacitor = add_decay(bench);
    capacitor.ladder = ladder;
    capacitor.breakpoints = {0.3, 0.3 + 1e-7, std::numbers::pi / 5, 0.7};
    bench.run(Transient{.stop = 1, .max_step = 0.1});
    for (const double time : capacitor.breakpoints) EXPECT_THAT(bench.column("time"), Contains(time));
    EXPECT_EQ(bench.last("time"), 1);
    int euler_steps = 0;
    double time = 0;
    for (const Step& step : capacitor.accepted_steps) {
      EXPECT_LE(step.length, 0.1);
      EXPECT_NEAR(step.time, time + step.length, 1e-13);
      time = step.time;
      euler_steps += step.is_transient() && step.method == Method::backward_euler ? 1 : 0;
    }
    EXPECT_EQ(euler_steps, 2 * 5);
  }
}

TEST(Transient, RegularBreakpointsNeedNoStepsOffTheLadder) {
  Bench bench;
  Analytic& capacitor = add_decay(bench);
  for (int i = 1; i < 100; ++i) capacitor.breakpoints.push_back(i * 0.35e-3);
  bench.run(Transient{.stop = 35e-3, .max_step = 20e-6});
  std::set<double> matrices;
  for (const Step& step : capacitor.accepted_steps) matrices.insert(step.integration.now);
  EXPECT_LE(matrices.size(), 6);
  EXPECT_LT(bench.tally.steps, 1.4 * 35e-3 / 20e-6);
}

TEST(Transient, NoAcceptedStepIsOverItsTolerance) {
  Bench bench;
  Analytic& capacitor = add_decay(bench);
  capacitor.error_scale = 1e6;
  bench.run(Transient{.stop = 1, .max_step = 0.5});
  for (const Step& step : capacitor.accepted_steps)
    EXPECT_LE(1e6 * std::pow(step.length, step.order() + 1), 1);
  EXPECT_LT(bench.tally.steps, 220);  // twice the least possible
  EXPECT_GT(bench.tally.rejected_steps, 0);
  EXPECT_NEAR(bench.last("v(n0)"), std::exp(-1), 1e-5);
}

TEST(Transient, AFailedStepIsTakenAgainShorterAndLeavesNoTrace) {
  Bench bench;
  add_decay(bench).fails = [](const Step& step, const Vector&) {
    return std::abs(step.time - 0.5) < 0.02 && step.length > 0.002;
  };
  bench.run(Transient{.stop = 1, .max_step = 0.01});
  EXPECT_GT(bench.tally.rejected_steps, 0);
  EXPECT_NEAR(bench.last("v(n0)"), std::exp(-1), 1e-5);
}

TEST(Transient, AParticipantThatFailsEndsTheRunWithTheResultsSoFar) {
  Bench bench;
  add_decay(bench).fails = [](const Step& step, const Vector&) { return step.time > 0.5; };
  EXPECT_THAT(error_of<SolveError>(bench, Transient{.stop = 1, .max_step = 0.01}),
              AllOf(HasSubstr("time 0.5"), HasSubstr("it broke")));
  EXPECT_NEAR(bench.last("v(n0)"), std::exp(-0.5), 1e-5);
}

TEST(Transient, StopsWhenTheRecorderAsks) {
  Bench bench;
  add_decay(bench);
  bench.most_rows = 10;
  bench.run(Transient{.stop = 1, .max_step = 0.01});
  EXPECT_TRUE(bench.tally.interrupted);
  EXPECT_EQ(bench.tally.steps, 9);
}

TEST(SmallSignal, AnRcPoleAcrossTheCutHasItsClosedForm) {
  Bench bench;
  bench.add({0}, linear(matrix({{1e-12}}))).ac_currents(0) = 1e-12;
  bench.add({0}).capacitance(0, 0) = 1e-12;
  bench.run(AcSweep{{1 / (2 * std::numbers::pi)}});
  EXPECT_NEAR(bench.last("re(v(n0))"), 0.5, 1e-9);
  EXPECT_NEAR(bench.last("im(v(n0))"), -0.5, 1e-9);
}

// A noiseless capacitor whose own voltage is the output.
struct CapacitorOutput : NoiseObserver {
  std::vector<std::string> noise_sources(const NoiseSweep& /*analysis*/) override { return {}; }
  OutputNoise output_noise(const NoiseSweep& /*analysis*/, double frequency,
                           const HarmonicLoad& load) override {
    const Complex admittance(0, 2 * std::numbers::pi * frequency * 1e-9);
    return {{}, 1, VectorOf<Complex>::Constant(1, 1.0 / (load.effort(0, 0) + load.flow(0, 0) * admittance))};
  }
};

TEST(SmallSignal, AResistorsNoiseOnACapacitorSumsToKTOverC) {
  constexpr double kt = 4e-21;
  Bench bench;
  bench.add({0});
  bench.add({0}, linear(matrix({{1e-3}}))).noise = matrix({{4 * kt * 1e-3}});
  CapacitorOutput output;
  bench.network.noise_observer = &output;
  NoiseSweep sweep;
  for (int i = 0; i <= 400; ++i) sweep.frequencies.push_back(std::pow(10, i / 40.0));
  bench.run(sweep);
  EXPECT_NEAR(bench.last("onoise_total") / std::sqrt(kt / 1e-9), 1, 2e-4);
}

}  // namespace
}  // namespace curie::coupling
