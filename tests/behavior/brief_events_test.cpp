// What a model does between two time points is not lost, however long the steps may be.
#include <cmath>
#include <numbers>

#include "tests/behavior/bench.hpp"

namespace curie::behavior {
namespace {

constexpr double pi = std::numbers::pi;

// The time for which a sine of 1 kHz is above this part of its amplitude, in four periods.
double time_above(double level) { return 4 * std::acos(level) / (pi * 1e3); }

struct Case {
  const char* name;
  std::string statements;  // z rises by 1000 a second, and pin c has a sine of 1 kHz
  double x;                // after 4 ms
};

std::vector<Case> cases() {
  return {
      {"Nanosecond", "der(x) = if abs(time - 1.3137m) < 1n then 1 else 0", 2e-9},
      {"NanosecondOnTheGrid", "der(x) = if time > 1m and time < 1.000001m then 1 else 0", 1e-9},
      {"CrestsOfTime", "der(x) = u(sin(2 * pi * 1k * time) - 0.9999)", time_above(0.9999)},
      {"Modulo", "der(x) = if time % 100u < 0.1u then 1 else 0", 4e-6},
      {"NamedSawtooth", "variable p\np = time % 100u\nder(x) = if p < 0.2u then 1 else 0", 8e-6},
      {"NamedSine", "variable s\ns = sin(2 * pi * 1k * time)\nder(x) = if s > 0.999 then 1 else 0",
       time_above(0.999)},
      {"Gaussian", "der(x) = exp(-((time - 2.3137m) / 1u)^2)", 1e-6 * std::sqrt(pi)},
      {"Table", "der(x) = table(time, 0,0, 2.313m,0, 2.314m,1, 2.315m,0)", 1e-6},
      {"Fragment", "fragment f when abs(time - 1.3137m) < 1u\nder(x) += 1\nend", 2e-6},
      {"Jump", "on sin(2 * pi * 1k * time) > 0.9999: x := x + 1", 4},
      {"WindowOfAState", "der(x) = if abs(z - 2.3137) < 1m then 1 else 0", 2e-6},
      {"NamedDistance", "variable d\nd = abs(z - 2.3137)\nder(x) = if d < 1m then 1 else 0", 2e-6},
      {"TableOfAState", "der(x) = table(z, 0,0, 2.313,0, 2.314,1, 2.315,0)", 1e-6},
      {"FloorOfAState", "der(x) = floor(z % 1 + 0.01)", 4e-5},
      {"Delayed", "der(x) = delay(exp(-((time - 1.3137m) / 1u)^2), 1.1m)", 1e-6 * std::sqrt(pi)},
      {"CrestsOfAPin", "der(x) = if v(c) > 0.99999 then 1 else 0", time_above(0.99999)},
      {"EqualityOfAPin", "on v(c) == 0.9999: x := x + 1", 8},
  };
}

class BriefEvent : public ::testing::TestWithParam<Case> {};

TEST_P(BriefEvent, LeavesItsMark) {
  const std::string body = "variable x = 0, z = 0\nder(z) = 1k\n" + GetParam().statements;
  const bool needs_pin = body.find("v(c)") != std::string::npos;
  for (const std::string analysis : {".tran 7u 4m", ".tran 70u 4m", ".tran 1m 4m 0 1m"}) {
    const Results wired =
        simulate("model m\npins c\ni(c) = 0\n" + body + "\nend", "v1 c 0 sin(0 1 1k)\nx1 c m\n" + analysis);
    EXPECT_NEAR(wired.last("x1.x"), GetParam().x, 1e-2 * GetParam().x) << analysis;
    if (needs_pin) continue;
    EXPECT_NEAR(simulate_alone(body, analysis).last("x1.x"), GetParam().x, 1e-2 * GetParam().x) << analysis;
  }
}

INSTANTIATE_TEST_SUITE_P(Events, BriefEvent, ::testing::ValuesIn(cases()),
                         [](const auto& info) { return std::string(info.param.name); });

}  // namespace
}  // namespace curie::behavior
