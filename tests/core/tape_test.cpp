// Bounds on expressions over a span of time, and the searches that they steer.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <random>

#include "core/expression_formula.hpp"
#include "core/tape_search.hpp"

namespace curie {
namespace {

// Of "time" and the input "x".
Tape tape_of(const std::string& text) {
  Tape tape;
  tape.finish(tape.add(parse_expression(text, {}), [&](const Expression& symbol) {
    return symbol.name == "time" ? tape.time() : tape.input(0);
  }));
  return tape;
}

Formula formula_of(const std::string& text) {
  return {parse_expression(text, {}), {[](const Expression& symbol) {
            return std::optional(Formula::Binding::input(symbol.name == "time" ? 0 : 1));
          }}};
}

// Every built-in function and operator, so that a new one cannot be left without bounds.
std::vector<std::string> every_form() {
  std::vector<std::string> forms{"x + time",
                                 "x - time",
                                 "x * time",
                                 "x / time",
                                 "x % time",
                                 "x % 0.7",
                                 "x ^ time",
                                 "x ^ 2",
                                 "x ^ 3",
                                 "x ^ -1",
                                 "x ^ -2",
                                 "pwr(x, 1)",
                                 "pwr(x, 0.5)",
                                 "pwrs(x, 2)",
                                 "x < time",
                                 "x <= time",
                                 "x > time",
                                 "x >= time",
                                 "x == time",
                                 "x != time",
                                 "x > 0 && time > 0",
                                 "x > 0 || time > 0",
                                 "!(x > 0)",
                                 "x > 0 ? time : x",
                                 "table(x, -1,0, 0,2, 0,3, 1,-1)",
                                 "pwl(x, -1,0, 0,2, 1,-1)",
                                 "table(x, -9,0, time,2, 9,x)",
                                 "pwl(x, -9,0, time,2, 9,x)",
                                 "max(x, time, 1)",
                                 "limit(x, 1, -1)"};
  for (const std::string& name : builtin_names()) {
    const int count = find_builtin(name)->least;
    if (name == "and" || name == "or" || count > 3) continue;
    forms.push_back(name + (count == 1 ? "(x)" : count == 2 ? "(x, time)" : "(x, time, 0.3)"));
  }
  return forms;
}

TEST(Tape, EveryFunctionStaysWithinItsBounds) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const std::string& form : every_form()) {
    TapeSearch search(tape_of(form));
    const Formula formula = formula_of(form);
    for (int draw = 0; draw < 60; ++draw) {
      const double size = draw % 2 == 0 ? 3 : 0.3;
      const double start = 2 * uniform(random);
      const double length = size * (0.01 + std::abs(uniform(random)));
      const double first = 2 * uniform(random);
      const Course x{first, first + size * uniform(random), size * uniform(random) / 2};
      const Tape::Inputs inputs{{&x, 1}, start, length};
      const Tape::Bounds bounds = search.survey({start, start + length}, inputs).bounds;
      double last = NAN;
      for (int i = 0; i <= 50; ++i) {
        const double at[] = {start + length * i / 50, x.at(i / 50.0)};
        const double value = formula.value(at);
        const double slope = (value - std::exchange(last, value)) / (length / 50);
        if (!std::isfinite(value)) continue;
        const double slack = 1e-9 * (1 + std::abs(value));
        ASSERT_NEAR(search.value(at[0], inputs), value, slack) << form;
        ASSERT_TRUE(value >= bounds.value.low - slack && value <= bounds.value.high + slack)
            << form << " " << draw;
        ASSERT_FALSE(slope < bounds.slope.low - 1e4 * slack || slope > bounds.slope.high + 1e4 * slack)
            << form << " " << draw;
      }
    }
  }
}

double first_corner(const std::string& text, double from, double to) {
  const auto change = TapeSearch(tape_of(text)).first_change({from, to}, {}, Tape::Part::timed);
  return change ? change->before : NAN;
}

TEST(Tape, TheFirstOfManyCornersIsFoundToRoundOff) {
  EXPECT_NEAR(first_corner("sin(1e4 * time) > 0.999999", 0, 1), std::asin(0.999999) / 1e4, 1e-16);
  EXPECT_NEAR(first_corner("(time - 0.3137)^2 < 1e-18", 0, 1), 0.3137 - 1e-9, 1e-15);
  EXPECT_NEAR(first_corner("time % 0.01", 0.015, 1), 0.02, 1e-15);
  EXPECT_NEAR(first_corner("sin(time) + cos(time) > 1.414", 2, 100),
              2 * std::numbers::pi + std::asin(1.414 / std::numbers::sqrt2) - std::numbers::pi / 4, 1e-12);
}

TEST(Tape, ABranchThatIsNotTakenHasNoCorners) {
  EXPECT_NEAR(first_corner("time < 0.5 ? 1 : abs(sin(1e6 * time))", 0, 1), 0.5, 1e-15);
  EXPECT_TRUE(std::isnan(first_corner("sin(time) + cos(time) > 1.415", 0, 100)));
}

}  // namespace
}  // namespace curie
