// What happens between two time points is not lost, however long the steps may be.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "tests/circuit/harness.hpp"

namespace curie::testing {
namespace {

constexpr double pi = std::numbers::pi;

// The time for which a sine of 1 kHz is above this part of its amplitude, in four periods.
double time_above(double level) { return 4 * std::acos(level) / (pi * 1e3); }

// Of 10 nF, from 5 V through 1 kilohm.
double charged(double seconds) { return 5 * (1 - std::exp(-seconds / 10e-6)); }

struct Case {
  const char* name;
  std::string cards;  // which charge 10 nF at node a
  double volts;       // after 4 ms
};

const std::string sine = "Vc c 0 SIN(0 1 1k)\n";
const std::string ramp = "Vr r 0 PWL(0 0 4m 4)\n";
const std::string supply = "Vs s 0 5\n";

std::vector<Case> cases() {
  const double angle = std::acos(0.999);
  const double area_above = 4 * (std::sin(angle) - 0.999 * angle) / (pi * 1e3);
  return {
      {"Switch", sine + supply + "S1 s a c 0 m\n.model m SW(vt=0.99999 ron=1k)",
       charged(time_above(0.99999))},
      {"SwitchOnARipple", "Vc c 0 SIN(5 10m 1k)\n" + supply + "S1 s a c 0 m\n.model m SW(vt=5.009999 ron=1k)",
       charged(time_above(0.9999))},
      {"SwitchOnAFastSine", "Vc c 0 SIN(0 1 16k)\n" + supply + "S1 s a c 0 m\n.model m SW(vt=0.9999 ron=1k)",
       charged(time_above(0.9999))},
      {"CurrentSwitch",
       "Ic 0 c SIN(0 1 1k)\nVm c 0 0\n" + supply + "W1 s a Vm m\n.model m CSW(it=0.9999 ron=1k)",
       charged(time_above(0.9999))},
      {"SmoothSwitch",
       sine + supply + "S1 s a c 0 m\n.model m VSWITCH(voff=0.9998999 von=0.9999 ron=1k roff=1e12)",
       charged(time_above(0.9999))},
      {"SwitchesInSeries",
       ramp + supply +
           "S1 s x r 0 m\nS2 x a 0 r n\n.model m SW(vt=2.3137 ron=500)\n.model n SW(vt=-2.3177 ron=500)",
       charged(4e-6)},
      {"Window", "B1 0 a I=time > 1m && time < 1.000001m ? 1 : 0", 0.1},
      {"Steps", "B1 0 a I=2m*(u(time-2.431m) - u(time-2.435m))", 0.8},
      {"Table", "B1 0 a I=table(time, 0,0, 3.061m,0, 3.063m,3m, 3.065m,0)", 0.6},
      {"Limit", "B1 0 a I=1m*limit(1 - abs(time-1.7m)/1u, 0, 1)", 0.1},
      {"Modulo", "B1 0 a I=time % 100u < 1u ? 1m : 0", 4},
      {"Floor", "B1 0 a I=1m*(time*10k - floor(time*10k) > 0.99)", 4},
      {"CrestsOfTime", "B1 0 a I=sin(2*pi*1k*time) > 0.99999 ? 1m : 0", 1e5 * time_above(0.99999)},
      {"Gaussian", "B1 0 a I=1m*exp(-((time-2.3137m)/1u)^2)", 0.1 * std::sqrt(pi)},
      {"Lorentzian", "B1 0 a I=1m/(1 + ((time-2.3137m)/0.1u)^2)", 0.01 * pi},
      {"TwoSigmoids", "B1 0 a I=0.5m*(tanh((time-2.3m)/0.1u) - tanh((time-2.302m)/0.1u))", 0.2},
      {"Resistor", supply + "R1 s a R={abs(time-1.7m) < 2u ? 1k : 1e12}", charged(4e-6)},
      {"Capacitor", "B1 0 a I=1m*(v(q) > 0.75)\nCq q 0 Q={1n*x*(abs(time-1.7m) < 2u ? 1 : 2)}\n.ic v(q)=0.5",
       0.4},
      {"CrestsOfANode", sine + "B1 0 a I=v(c) > 0.99999 ? 1m : 0", 1e5 * time_above(0.99999)},
      {"RampAboveALevel", sine + "B1 0 a I=uramp(v(c) - 0.999)", 1e8 * area_above},
      {"WindowOfANode", ramp + "B1 0 a I=v(r) > 2.3137 && v(r) < 2.3147 ? 1m : 0", 0.1},
      {"TableOfANode", ramp + "G1 0 a TABLE {v(r)} = (0,0) (2.313,0) (2.314,1m) (2.315,0)", 0.1},
      {"GaussianOfANode", ramp + "B1 0 a I=1m*exp(-((v(r)-2.3137)/1m)^2)", 0.1 * std::sqrt(pi)},
      {"Gates", ramp + "B1 p 0 V=v(r) > 2.3137\nB2 q 0 V=v(r) < 2.3147\nB3 0 a I=1m*v(p)*v(q)", 0.1},
      {"ConditionOnAKink", ramp + "Bd d 0 V=abs(v(r)-2.3137)\nB1 0 a I=v(d) < 1m ? 1m : 0", 0.2},
      {"ConditionOnASawtooth", "Bs w 0 V=time % 100u\nB1 0 a I=v(w) < 0.2u ? 1m : 0", 0.8},
      {"ConditionOnAGaussian", "Bc c 0 V=exp(-((time-2.3137m)/10u)^2)\nB1 0 a I=v(c) > 0.99 ? 1m : 0",
       2 * std::sqrt(-std::log(0.99))},
      {"Subcircuit", "X1 a knock at=1.3137m\n.subckt knock o at=0\nB1 0 o I=1m*(abs(time-at) < 1u)\n.ends",
       0.2},
      {"ThroughALine",
       "Bc c 0 V=exp(-((time-1.3137m)/2u)^2)\nT1 c 0 d 0 Z0=50 TD=1.1m\nR1 d 0 50\nG1 0 a d 0 1m",
       0.2 * std::sqrt(pi)},
  };
}

class BriefEvent : public ::testing::TestWithParam<Case> {};

TEST_P(BriefEvent, DeliversItsCharge) {
  for (const char* steps : {"7u 4m", "70u 4m", "1m 4m 0 1m"}) {
    const Table run = simulate("brief\n" + GetParam().cards + "\nC1 a 0 10n\n.tran " + steps + " uic");
    EXPECT_NEAR(run["v(a)"].back(), GetParam().volts, 5e-3 * GetParam().volts) << steps;
  }
}

INSTANTIATE_TEST_SUITE_P(Events, BriefEvent, ::testing::ValuesIn(cases()),
                         [](const auto& info) { return std::string(info.param.name); });

// The period is 2 R C ln 3.
TEST(Events, AComparatorWithFeedbackKeepsItsPeriod) {
  const Table run =
      simulate("relaxation\nB1 o 0 V=v(o)/2 + 1n > v(a) ? 5 : -5\nR1 o a 1k\nC1 a 0 100n\n.tran 50u 10m uic");
  std::vector<double> rises;
  for (std::size_t i = 1; i < run.rows(); ++i) {
    if (run["v(o)"][i] > 0 && run["v(o)"][i - 1] < 0) rises.push_back(run["time"][i]);
  }
  ASSERT_GT(rises.size(), 40);
  EXPECT_NEAR((rises[40] - rises[0]) / 40, 200e-6 * std::log(3), 2e-7);
}

// The first step after the switch closes must not damp what is much faster than TMAX.
TEST(Events, ASwitchRingsAFastResonator) {
  const Table run =
      simulate("ring\n" + ramp + supply +
               "S1 s x r 0 m\nL1 x a 100u\nC1 a 0 1n\n.model m SW(vt=3.99 ron=1m)\n.tran 80u 4m uic");
  EXPECT_NEAR(*std::max_element(run["v(a)"].begin(), run["v(a)"].end()), 10, 0.05);
}

TEST(Events, WhatDoesNotMatterCostsFewSteps) {
  const std::string dividers = sine + "R1 c x 1k\nR2 x 0 2k\nR3 c y 3k\nR4 y 0 6k\n";
  const auto steps = [&](const std::string& volts) {
    return simulate("idle\n" + dividers + "B1 a 0 V=" + volts + "\n.tran 11u 10m").counters.at("steps");
  };
  const std::int64_t plain = steps("v(c)");
  for (const char* volts :
       {"tanh(v(c))", "v(c) > 2", "sin(2*pi*1k*time)", "abs(v(c))", "v(c) > 0 ? v(c) : 0",
        "floor(32768*v(c))", "sgn(v(x) - v(y))", "time < 1 ? 0 : abs(sin(1G*time))", "v(c)/(i(vc) + 1f)"}) {
    EXPECT_LT(steps(volts), 1.2 * plain) << volts;
  }
  // These are round-off alone.
  for (const char* volts : {"abs(sin(1k*time) - cos(1k*time - pi/2))", "time*0.1 > time/10"})
    EXPECT_LT(steps(volts), 5 * plain) << volts;
}

// A chain of RC sections that short pulses charge, and that briefly closed switches join and discharge.
std::string draw_circuit(std::mt19937& random) {
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random()) / std::mt19937::max());
  };
  std::string deck = "drawn\n" + ramp;
  for (int k = 0; k < 3; ++k) {
    const double at = between(0.3e-3, 3.7e-3);
    const double width = between(0.3e-6, 5e-6);
    const double frequency = between(500, 3e3);
    const double level = 1 - between(1e-4, 1e-2);
    const std::string pulses[] = {
        fmt::format("(abs(time - {}) < {})", at, width),
        fmt::format("exp(-((time - {})/{})^2)", at, width),
        fmt::format("table(v(r), {},0, {},1, {},0)", 1e3 * (at - width), 1e3 * at, 1e3 * (at + width)),
        fmt::format("max(0, 1 - abs(v(r) - {})/{})", 1e3 * at, 1e3 * width),
        fmt::format("(time % {} < {})", at / 3, width / 4),
        fmt::format("0.1*u(v(c{}) - {})", k, level)};
    const std::string models[] = {fmt::format("SW(vt={}", level),
                                  fmt::format("SW(vt={} vh={}", level, (1 - level) / 2),
                                  fmt::format("VSWITCH(voff={} von={}", level, (1 + level) / 2)};
    deck += fmt::format("B{0} 0 n{0} I={1}*{2}\n", k, 5e-9 / width, pulses[random() % 6]);
    deck += fmt::format("C{0} n{0} 0 {1}\nR{0} n{0} n{2} {3}\n", k, between(5e-9, 2e-8), (k + 1) % 3,
                        between(1e5, 1e7));
    const double phase = between(1, 360);
    deck += fmt::format("Vc{0} c{0} 0 SIN(0 1 {1} 0 0 {2})\n", k, frequency, phase);
    deck += fmt::format("S{0} n{0} {1} c{0} 0 m{0}\n", k, k == 2 ? "0" : fmt::format("n{}", k + 1));
    const double ohms = between(3e3, 3e4);
    deck += fmt::format(".model m{} {} ron={} roff=1e12)\n", k, models[random() % 3], ohms);
  }
  return deck;
}

TEST(Events, TheAnswerOfADrawnCircuitDoesNotDependOnItsSteps) {
  std::mt19937 random(15);
  for (int draw = 0; draw < 20; ++draw) {
    const std::string deck = draw_circuit(random);
    const Table fine = simulate(deck + ".tran 1u 4m uic");
    for (const char* steps : {"13u 4m", "80u 4m", "1u 4m 0 0.7m", "4m 4m 0 4m"}) {
      const Table run = simulate(deck + ".tran " + steps + " uic");
      for (const char* node : {"v(n0)", "v(n1)", "v(n2)"}) {
        const double peak = *std::max_element(fine[node].begin(), fine[node].end());
        EXPECT_NEAR(run[node].back(), fine[node].back(), 5e-3 * peak) << node << " with " << steps << "\n"
                                                                      << deck;
      }
    }
  }
}

}  // namespace
}  // namespace curie::testing
