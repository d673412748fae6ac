#include "coupling/damping.hpp"

#include <gtest/gtest.h>

#include <complex>
#include <random>

namespace curie::coupling {
namespace {

// What is left of the amplitude of x' = j omega x after two backward-Euler steps of length 1, and then
// trapezoidal ones of these lengths.
double amplitude_after(double omega, const std::vector<double>& lengths) {
  const std::complex<double> rate(0, omega);
  std::complex<double> now = 1, before = 1;
  double previous = 1;
  Damping damping;
  const auto take = [&](Method method, double length) {
    Step step{Step::Kind::transient, 0, length, method, Integration::of(method, length, previous)};
    damping.compensate(step, previous);
    const Integration& by = step.integration;
    before = std::exchange(
        now, ((by.last + by.last_rate * rate) * now + by.before_last * before) / (rate - by.now));
    damping.accept(step);
    previous = length;
  };
  take(Method::backward_euler, 1);
  take(Method::backward_euler, 1);
  for (const double length : lengths) take(Method::trapezoidal, length);
  return std::abs(now);
}

TEST(Damping, TakesFromAResolvedModeOnlyInTheFourthOrder) {
  for (const std::vector<double>& lengths : {std::vector<double>{2, 2, 2, 2}, {2, 4, 8, 16}}) {
    for (const double omega : {1e-3, 1e-2})
      EXPECT_NEAR(amplitude_after(omega, lengths), 1, 20 * std::pow(omega, 4));
  }
}

TEST(Damping, EndsWhatIsNotResolved) { EXPECT_LT(amplitude_after(10, {2, 2, 2, 2}), 0.01); }

TEST(Damping, AmplifiesNoModeWhateverStepsFollow) {
  std::mt19937 random(15);
  for (int draw = 0; draw < 2000; ++draw) {
    std::vector<double> lengths{2};
    while (lengths.size() < 6)
      lengths.push_back(lengths.back() * std::exp2(std::uniform_real_distribution(-2.0, 1.0)(random)));
    const double omega = std::pow(10, std::uniform_real_distribution(-3.0, 2.0)(random));
    ASSERT_LE(amplitude_after(omega, lengths), 1 + 1e-12) << omega;
  }
}

}  // namespace
}  // namespace curie::coupling
