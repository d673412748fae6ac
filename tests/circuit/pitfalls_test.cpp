// Decks whose meaning is easy to get wrong: powers of constants, other versions' waveforms, and macromodels.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "tests/circuit/harness.hpp"

namespace curie::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Expressions, MeanTheSameForAConstantAndForANode) {
  const WarningScope warnings;
  for (const char* form : {"pwr({0}, 3)", "pwr({0}, 2)", "pwr({0}, 0.5)", "pow({0}, 3)", "({0})^3",
                           "({0})**0.5", "({0} + 2)/({0} + 2)"}) {
    const auto of = [&](const char* base) { return fmt::format(fmt::runtime(form), base); };
    const std::string deck = "powers\n.param p=-2\nV1 in 0 -2\nB1 a 0 V=" + of("-2") +
                             "\nB2 b 0 V=" + of("v(in)") + "\nE3 c 0 VALUE={" + of("p") + "}\n.op";
    const Table ours = simulate(deck);
    const double wanted = ngspice("powers\nB2 b 0 V=" + of("-2") + "\nR1 b 0 1\n.op")["v(b)"][0];
    for (const char* node : {"v(a)", "v(b)", "v(c)"})
      EXPECT_NEAR(ours[node][0], wanted, 1e-6) << form << " " << node;
  }
}

std::vector<std::string> warnings_of(const std::string& card) {
  const WarningScope warnings;
  simulate("warned\n" + card + "\nR1 a 0 1k\n.tran 10u 1m");
  return warnings.messages();
}

TEST(Expressions, APowerThatLosesASignGetsAWarning) {
  EXPECT_THAT(warnings_of("B1 a 0 V=(-2)^3"), ElementsAre(HasSubstr("never negative")));
  EXPECT_THAT(warnings_of("B1 a 0 V=2^3 + pwr(2, 2)"), IsEmpty());
}

TEST(Waveforms, InTheOrderOfANewerNgspiceGetAWarning) {
  for (const char* wave : {"AM(0 1 0.5 1k 20k)", "AM(0.5 2 1.8 1k 20k)", "AM(0.5 2 1.8)",
                           "SFFM(0 1 20k 5 1k 0.2m)", "SFFM(0 2 1k 5 20k)"})
    EXPECT_THAT(warnings_of(std::string("V1 a 0 ") + wave), ElementsAre(HasSubstr("ngspice"))) << wave;
  for (const char* wave :
       {"AM(1 2 1k 20k)", "AM(1 2 1k 20k 0.1m)", "SFFM(0 1 20k 5 1k)", "SFFM(0 1 20k 5 1k 90 45)"})
    EXPECT_THAT(warnings_of(std::string("V1 a 0 ") + wave), IsEmpty()) << wave;
  for (const char* wave : {"AM(0.5 2 1.8 1k 20k 0.1m)", "SFFM(0 1 20k 5 1k 0 30 60)"})
    EXPECT_THAT(refusal_of(std::string("long\nV1 a 0 ") + wave + "\n.tran 1u 1m"),
                HasSubstr("newer versions"));
}

// Megaamperes circle through its zero, beside a reference that carries nanoamperes.
const std::string amplifier = R"(
* A precision op amp: a bipolar pair at a large tail current, two gain stages, a right-half-plane zero
.subckt amp inp inn vp vn out
Ehi hi 0 vp 0 1
Elo lo 0 vn 0 1
Rm1 hi half 2
Rm2 half lo 2
Emid mid 0 half 0 1
Eos gp inp POLY(1) half 0 25u 1u
Q1 ca inn ea pair
Q2 cb gp eb pair
Rca hi ca 0.1
Rcb hi cb 0.1
Cab ca cb 100n
Rea ea tail 0.035
Reb eb tail 0.035
Itail tail lo 0.8
Cin inp inn 3p
Dia inp inn clamp
Dib inn inp clamp
Ga mid first ca cb 80
Ra first mid 1
Dup first top clamp
Ddn bot first clamp
Vtop top mid 2
Vbot mid bot 2
Gb mid slow first half 25u
Rb slow mid 2G
Cb slow mid 400p
Dhi slow rh clamp
Dlo rl slow clamp
Vrh hi rh 2
Vrl rl lo 2
Ez lead mid slow half 1Meg
Rz lead zero 1
Cz lead zero -30n
Rs zero mid 1u
Gp mid pole zero half 1
Rp pole mid 1
Cp pole mid 50n
Go mid drive pole mid 10m
Ro drive mid 100
Lo drive out 100n
.model pair NPN(bf=2e8)
.model clamp D(is=2e-15)
.ends
)";

TEST(Macromodel, OfAPrecisionAmplifierFindsItsOperatingPoint) {
  for (const char* stage : {"R1 in n 1k\nR2 n out 10k\nX1 0 n vp vn out amp\nRl out 0 10k",
                            "X1 in out vp vn out amp", "X1 in n vp vn out amp\nR1 n 0 100\nR2 n out 1k",
                            "R1 in n 1k\nR2 n out 1meg\nX1 0 n vp vn out amp"}) {
    for (const char* sources : {"Vp vp 0 12\nVn vn 0 -5\nVi in 0 0", "Vp vp 0 5\nVn vn 0 -24\nVi in 0 0.2",
                                "Vp vp 0 30\nVn vn 0 0\nVi in 0 2.5"}) {
      const std::string deck = amplifier + stage + "\n" + sources + "\n.op";
      SCOPED_TRACE(std::string(stage) + "\n" + sources);
      // At the harness's tolerances, round-off keeps ngspice from converging.
      expect_same_rows(simulate(deck), ngspice(deck + "\n.options reltol=1e-3 vntol=1u abstol=1p"), "v(out)",
                       1e-3, 2e-6);
    }
  }
}

}  // namespace
}  // namespace curie::testing
