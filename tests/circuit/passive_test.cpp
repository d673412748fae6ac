// Drawn networks of R, L, C and K obey thermodynamics, and impossible couplings are named.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <random>

#include "tests/circuit/harness.hpp"

namespace curie::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr int nodes = 4;
constexpr int coils = 3;

class Network {
 public:
  // The couplings are the cosines between drawn directions, and so are possible.
  Network(std::mt19937& random, double least_ohms) : random_(random) {
    for (int i = 1; i <= nodes; ++i) {
      farads_[i - 1] = between(1e-9, 1e-7);
      cards += fmt::format("C{0} n{0} 0 {1} IC={2}\n", i, farads_[i - 1], between(0.1, 5));
      const double ohms = between(least_ohms, 1e3 * least_ohms);
      cards += fmt::format("R{0} n{0} {1} {2}\n", i, node_below(i), ohms);
    }
    for (int i = 0; i < coils; ++i) {
      const double henries = between(1e-4, 1e-2);
      const double angle = between(0.1, 6);
      const double tilt = between(0.05, 1.5);
      roots_[i] = {std::cos(angle) * std::cos(tilt), std::sin(angle) * std::cos(tilt), std::sin(tilt)};
      cards += fmt::format("L{} n{} {} {}\n", i, i + 2, node_below(i + 2), henries);
      for (int k = 0; k < i; ++k)
        cards += fmt::format("K{0}{1} L{0} L{1} {2}\n", i, k, roots_[i].dot(roots_[k].normalized()));
      roots_[i] *= std::sqrt(henries);
    }
  }

  double energy(const Table& run, std::size_t row) const {
    double twice = 0;
    for (int i = 0; i < nodes; ++i) twice += farads_[i] * std::pow(run[fmt::format("v(n{})", i + 1)][row], 2);
    Eigen::Vector3d field = Eigen::Vector3d::Zero();
    for (int i = 0; i < coils; ++i) field += roots_[i] * run[fmt::format("i(l{})", i)][row];
    return (twice + field.squaredNorm()) / 2;
  }

  std::string cards = "drawn\n";

 private:
  double between(double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random_()) / std::mt19937::max());
  }
  std::string node_below(int node) {
    const auto other = random_() % node;
    return other == 0 ? "0" : fmt::format("n{}", other);
  }

  std::mt19937& random_;
  std::array<double, nodes> farads_{};
  std::array<Eigen::Vector3d, coils> roots_;  // their products are the inductances
};

TEST(PassiveNetwork, NeverGainsEnergy) {
  std::mt19937 random(3);
  const WarningScope warnings;
  for (int draw = 0; draw < 12; ++draw) {
    const Network network(random, draw % 2 == 0 ? 10 : 1e9);
    const std::string shorting =
        draw % 3 == 0 ? "Vc c 0 SIN(0 1 50k)\nS1 n2 n3 c 0 m\n.model m SW(vt=0.9 ron=100)\n" : "";
    const Table run = simulate(network.cards + shorting + ".tran 5u 50u uic");
    // What the Euler steps after a switch take comes back within the next few.
    constexpr std::size_t give_back = 6;
    std::vector<double> energies(run.rows());
    for (std::size_t row = 0; row < run.rows(); ++row) energies[row] = network.energy(run, row);
    double least = energies[0];
    for (std::size_t row = 1; row < run.rows(); ++row) {
      ASSERT_LE(energies[row], least * (1 + 1e-6)) << "in row " << row << " of " << network.cards;
      const auto end = energies.begin() + static_cast<std::ptrdiff_t>(row) + 1;
      least = std::min(least, *std::max_element(end - std::min(row + 1, give_back), end));
    }
  }
  EXPECT_THAT(warnings.messages(), IsEmpty());
}

TEST(PassiveNetwork, HasTheNoiseOfItsResistance) {
  constexpr double four_k_t = 4 * 1.380649e-23 * 300.15;
  std::mt19937 random(4);
  for (int draw = 0; draw < 20; ++draw) {
    const std::string node = fmt::format("n{}", 1 + draw % nodes);
    const std::string deck = fmt::format("{}I1 0 {} AC 1\n", Network(random, 10).cards, node);
    const std::vector<double> resistance =
        simulate(deck + ".ac dec 3 100 1meg")[fmt::format("re(v({}))", node)];
    const std::vector<double> noise =
        simulate(fmt::format("{}.noise v({}) I1 dec 3 100 1meg", deck, node))["onoise_spectrum"];
    ASSERT_EQ(noise.size(), 13);
    for (std::size_t i = 0; i < noise.size(); ++i)
      EXPECT_NEAR(noise[i] * noise[i] / four_k_t, resistance[i], 1e-5 * resistance[i]) << deck;
  }
}

const std::string transformer =
    "transformer\nV1 in 0 AC 1 SIN(0 1 10k)\nR1 in p 50\nL1 p 0 1m\nL2 a 0 1m\nL3 0 b 4m\nR2 a 0 1k\nR3 b 0 "
    "1k\n";

std::vector<std::string> warnings_of(const std::string& couplings) {
  const WarningScope warnings;
  simulate(transformer + couplings + "\n.ac lin 1 10k 10k");
  return warnings.messages();
}

// Two couplings k to one winding give the determinant 1 - 2 k^2, and three equal ones the eigenvalue 1 + 2 k.
TEST(Couplings, ThatNoWindingsCanHaveAreNamed) {
  EXPECT_THAT(warnings_of("K1 L1 L2 0.708\nK2 L1 L3 0.708"),
              ElementsAre(AllOf(HasSubstr("k1 and k2"), HasSubstr("l2 and l3 are not"))));
  EXPECT_THAT(warnings_of("K1 L1 L2 0.707\nK2 L1 L3 0.707"), IsEmpty());
  EXPECT_THAT(warnings_of("K1 L1 L2 L3 -0.51"), ElementsAre(HasSubstr("signs")));
  EXPECT_THAT(warnings_of("K1 L1 L2 L3 -0.5"), IsEmpty());
  EXPECT_THAT(warnings_of("K1 L1 L2 L3 1"), IsEmpty());
  EXPECT_THAT(warnings_of("K1 L1 L2 0.6\nK2 L2 L1 0.6"), ElementsAre(HasSubstr("twice")));
}

TEST(Couplings, ThatNoWindingsCanHaveEndATransient) {
  const WarningScope warnings;
  EXPECT_THAT([] { simulate(transformer + "K1 L1 L2 0.99\nK2 L1 L3 0.99\n.tran 1u 1m"); },
              ::testing::ThrowsMessage<SolveError>(AllOf(HasSubstr("negative energy"), HasSubstr("k1"))));
}

}  // namespace
}  // namespace curie::testing
