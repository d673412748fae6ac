// Decks that are shared between curie and libngspice, against the whole deck in the ngspice program.
#include "coupling/foreign/foreign_participant.hpp"
#include "coupling/foreign/library.hpp"
#include "tests/foreign/run.hpp"

namespace curie::testing {
namespace {

using ::testing::HasSubstr;

class Ngspice : public ForeignRun {
 protected:
  void expect_same_waveforms(const std::string& deck, const std::string& choice,
                             const std::vector<std::string>& names) const {
    const Table ours = solve(deck, choice, "tran");
    const Table theirs = ngspice(deck);
    EXPECT_NEAR(ours["time"].back(), theirs["time"].back(), 1e-9 * theirs["time"].back());
    for (const std::string& name : names) EXPECT_LT(largest_error(ours, theirs, name), 0.005) << name;
  }

  void expect_same_points(const std::string& deck, const std::string& analysis,
                          const std::vector<std::string>& names) const {
    const Table ours = solve(deck, "x1=ngspice", analysis);
    const Table theirs = ngspice(deck);
    for (const std::string& name : names) expect_same_rows(ours, theirs, name, 1e-4, 1e-9);
  }
};

// Two stages with an inner node, and a supply that is a global node.
std::string amplifier(const std::string& rest) {
  return "amplifier\n" + bsim4_models() + R"(.global vdd
.subckt amplifier in out params: w=5u
M1 mid in 0 0 nch w={w} l=1u
R1 vdd mid 20k
M2 vdd mid out 0 nch w={8*w} l=1u
Vref ref 0 0.1
R2 out ref 10k
.ends
Vdd vdd 0 3
X1 g out amplifier w=8u
Rin in g 10k
Rback out g 100k
Cload out 0 2p
)" + rest +
         "\n";
}

std::string inverter() {
  return bsim4_models() + R"(.subckt inverter in out vdd vss
Mp out in vdd vdd pch w=6u l=0.6u
Mn out in vss vss nch w=2u l=0.6u
.ends
Vdd vdd 0 2
)";
}

TEST_F(Ngspice, ServesAnOperatingPoint) {
  expect_same_points(amplifier("Vin in 0 0.5\n.op"), "op", {"v(out)", "v(x1.mid)", "i(vdd)"});
  EXPECT_NEAR(table("op")["i(x1.vref)"][0], (table("op")["v(out)"][0] - 0.1) / 10e3, 1e-12);
}

TEST_F(Ngspice, ServesSweepsOutsideAndInside) {
  expect_same_points(amplifier("Vin in 0 0.5\n.dc vin 0 1.5 0.1"), "dc", {"v(out)", "v(x1.mid)", "i(vdd)"});
  expect_same_points(amplifier("Vin in 0 0.5\n.dc temp -20 100 40"), "dc", {"v(out)", "v(x1.mid)"});
  expect_same_rows(solve(amplifier("Vin in 0 0.5\n.dc x1.vref -1 1 0.5"), "x1=ngspice", "dc"),
                   ngspice(amplifier("Vin in 0 0.5\n.dc v.x1.vref -1 1 0.5")), "i(vdd)", 1e-4);
}

TEST_F(Ngspice, ServesSmallSignals) {
  const std::string deck = amplifier("Vin in 0 0.5 ac 1\n.ac dec 2 1k 10g");
  const Table ours = solve(deck, "x1=ngspice", "ac");
  const Table theirs = ngspice(deck);
  ASSERT_EQ(ours.rows(), theirs.rows());
  for (const char* name : {"v(out)", "v(x1.mid)", "i(vin)"}) {
    for (std::size_t row = 0; row < ours.rows(); ++row)
      EXPECT_LT(std::abs(ours.phasors(name)[row] / theirs.phasors(name)[row] - 1.0), 1e-4) << name;
  }
}

TEST_F(Ngspice, FollowsAnAmplifierWithFeedback) {
  for (const std::string options : {"", "\n.options method=gear"}) {
    expect_same_waveforms(amplifier("Vin in 0 sin(0.5 0.4 5meg)\n.tran 0.5n 400n" + options), "x1=ngspice",
                          {"v(out)", "v(x1.mid)", "i(vdd)"});
  }
}

TEST_F(Ngspice, ClosesALoopWithAGainOfTenMillion) {
  expect_same_waveforms(R"(integrator
.subckt gain in out
E1 out 0 in 0 -1e7
.ends
.subckt feedback a b
C1 a b 10n
R1 a b 50k
.ends
V1 in 0 pulse(-1 1 50u 10u 10u 240u 500u)
R1 in sum 10k
X1 sum out gain
X2 sum out feedback
.tran 2u 1m
)",
                        "x1,x2=ngspice", {"v(out)"});
}

TEST_F(Ngspice, ThreeInstancesOscillateInARing) {
  expect_same_waveforms("ring\n" + inverter() + R"(X1 a b vdd 0 inverter
X2 b c vdd 0 inverter
X3 c a vdd 0 inverter
Ca a 0 1p
Cb b 0 1p
Cc c 0 1p
.ic v(a)=0 v(b)=2 v(c)=1
.tran 0.02n 12n
)",
                        "x1,x2,x3=ngspice", {"v(a)", "v(b)"});
}

TEST_F(Ngspice, MeetsTheCornersOfItsOwnSources) {
  const std::string deck = "corners\n" + bsim4_models() + R"(.subckt driver out held
Vg g 0 pulse(0 2 13n 2n 3n 20n 50n)
Vd held 0 pwl(0 1 37n 2 80n 1.5)
M1 out g 0 0 nch w=4u l=1u
.ends
X1 out held driver
R1 held out 5k
C1 out 0 1p
.tran 0.25n 150n
)";
  expect_same_waveforms(deck, "x1=ngspice", {"v(out)", "v(held)", "v(x1.g)"});
  for (const double corner : {13e-9, 15e-9, 35e-9, 37e-9, 38e-9, 63e-9, 80e-9, 138e-9})
    EXPECT_THAT(table("tran")["time"], ::testing::Contains(::testing::DoubleNear(corner, 1e-16)));
}

// Nothing outside has a time constant, and TMAX is a whole period: only ngspice's error keeps the steps
// short.
TEST_F(Ngspice, ItsOwnErrorChoosesTheSteps) {
  const Table ours = solve(R"(tank
.subckt tank in
R1 in top 1meg
L1 top 0 1m
C1 top 0 1n ic=1
.ends
V1 in 0 0
X1 in tank
.options reltol=1e-6 trtol=1
.tran 6u 12u 0 6u uic
)",
                           "x1=ngspice", "tran");
  for (std::size_t row = 1; row < ours.rows(); ++row) {
    const double time = ours["time"][row];
    EXPECT_NEAR(ours["v(x1.top)"][row], std::exp(-500 * time) * std::cos(1e6 * time), 0.005) << time;
  }
}

TEST_F(Ngspice, StartsFromGivenConditions) {
  const Table ours = solve(R"(two capacitors share their charge
.subckt pair a
C1 a 0 1n
R1 a b 1k
C2 b 0 1n
.ends
X1 a pair
.ic v(a)=3 v(x1.b)=1
.tran 10n 2u uic
)",
                           "x1=ngspice", "tran");
  EXPECT_EQ(ours["v(x1.b)"][0], 1);
  for (const double time : {0.0, 3e-7, 2e-6})
    EXPECT_NEAR(ours.at("v(a)", time), 2 + std::exp(-time / 5e-7), 1e-3);
}

TEST_F(Ngspice, GetsNestedSubcircuitsExpressionsAndBins) {
  const std::string deck = R"(language
.param gain=3
.model n.1 nmos level=54 version=4.8.1 lmin=0.1u lmax=2u wmin=0.1u wmax=1m vth0={0.1*gain}
.model n.2 nmos level=54 version=4.8.1 lmin=2u lmax=20u wmin=0.1u wmax=1m vth0=0.6
.subckt leaf d g params: len=1u
M1 d g 0 0 n w=3u l={len} m=2
.ends
.subckt block in+ out same
X1 short in+ leaf
X2 long in+ leaf len=4u
Vs same short 0.2
Rl same long 10k
F1 0 out Vs -0.5
B1 0 out i={1m*tanh(gain*v(long)) + (v(in+) > 0.5 ? 1m : 0)}
E1 e 0 value={v(long,short)^2}
G1 0 out e 0 1m
R1 out 0 {gain*1k}
.ends
V1 in 0 1
X1 in out in block
.op
)";
  expect_same_points(deck, "op", {"v(out)", "v(x1.long)", "v(x1.e)", "i(v1)"});
}

TEST_F(Ngspice, ServesOneAnalysisAfterAnother) {
  const std::string circuit = amplifier("Vin in 0 dc 0.5 sin(0.6 0.1 1meg)");
  solve(circuit + ".tran 20n 1u\n.dc x1.vref 0 1 1\n.tran 40n 5u\n.op\n", "x1=ngspice", "tran");
  expect_same_rows(table("op"), ngspice(circuit + ".op"), "v(out)", 1e-4);
  EXPECT_LT(largest_error(table("tran-2"), ngspice(circuit + ".tran 2n 5u"), "v(out)"), 0.005);
}

// One backward-Euler step and one trapezoidal step of a capacitor behind 1 kOhm, whatever is tried in
// between.
TEST(NgspiceContract, RejectedStepsLeaveNoTrace) {
  coupling::ForeignParticipant solver(
      coupling::load_solver("ngspice"),
      {.name = "x1", .pins = {{"a"}}, .netlist = ".tran 1e-6 1e-5\nc.x1.c1 x1.a 0 1e-9\n"});
  const auto respond = [&solver](Method method, double start, double length, double volts) {
    const Step step{Step::Kind::transient, start + length, length, method,
                    Integration::of(method, length, 0)};
    return solver.respond(step, {MatrixOf<double>{{1}}, MatrixOf<double>{{1e3}}, VectorOf<double>{{volts}}});
  };
  solver.respond({Step::Kind::initial_point}, Load::of_efforts(VectorOf<double>{{1.0}}));
  solver.accept();
  respond(Method::backward_euler, 0, 3e-6, -50);
  EXPECT_NEAR(respond(Method::backward_euler, 0, 1e-6, 3).efforts(0), 2, 1e-12);
  solver.accept();
  respond(Method::backward_euler, 1e-6, 1e-12, 7);
  respond(Method::trapezoidal, 1e-6, 8e-6, 100);
  const Response second = respond(Method::trapezoidal, 1e-6, 2e-6, 101);  // v - 2 = 1 + (101 - v)
  EXPECT_NEAR(second.efforts(0), 52, 1e-12);
  EXPECT_NEAR(second.d_flows(0, 0) / second.d_efforts(0, 0), 1e-3, 1e-9);

  // A step whose error is too large can still be accepted, as at a jump.
  EXPECT_GT(solver.review().error, 1);
  solver.accept();
  EXPECT_NEAR(respond(Method::trapezoidal, 3e-6, 2e-6, 9).efforts(0), 55, 1e-12);  // v - 52 = 49 + (9 - v)
}

TEST_F(Ngspice, RunsNoCommandAndLeavesNoFile) {
  const std::string touch = "shell touch " + (scratch.path() / "ran").string() + "\n";
  scratch.write(".spiceinit", touch);
  // The thin oxide draws a warning, which ngspice would also write to bsim4.out.
  const Finished finished = run(".subckt\n.subckt one d\n*#" + touch + R"(M1 d d 0 0 n w=1u l=1u
.model n nmos level=54 version=4.8.1 toxe=0.05n
.ends
I1 0 d 1u
X1 d one
.control
op
)" + touch + ".endc\n",
                                "x1=ngspice");
  EXPECT_EQ(finished.status, 0) << finished.err;
  EXPECT_THAT(finished.err, HasSubstr("Toxe"));
  std::vector<std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(scratch.path()))
    files.push_back(entry.path().filename());
  EXPECT_THAT(files, ::testing::UnorderedElementsAre(".spiceinit", "deck.cir", "out"));
}

TEST(NgspiceContract, RefusesTextThatIsNotAPlainCard) {
  for (const std::string card :
       {".control", "*# echo", ".include other.cir", ".model m numd", "a1 x1.a m", "r2 `x` 0 1"}) {
    const coupling::ForeignInstance instance{
        .name = "x1", .pins = {{"a"}}, .netlist = "r.x1.r1 x1.a 0 1\n" + card};
    EXPECT_THAT([&] { coupling::ForeignParticipant(coupling::load_solver("ngspice"), instance); },
                ::testing::ThrowsMessage<InputError>(HasSubstr("cannot be handed to ngspice")));
  }
}

TEST_F(Ngspice, FaultsAreNamed) {
  const auto deck = [](const std::string& body, const std::string& analysis = ".op") {
    return "faults\n.subckt one d\n" + body + "\n.ends\nV1 in 0 1 ac 1\nR1 in d 1k\nX1 d one\n" + analysis +
           "\n";
  };
  const std::string transistor = "M1 d d 0 0 n w=1u l=1u\n.model n nmos level=54 version=4.8.1 ";
  expect_refused(deck(transistor), "", "--foreign");
  expect_refused(deck(transistor + "toxe=-1n"), "x1=ngspice", "Toxe");
  expect_refused(deck(transistor, ".noise v(d) v1 dec 1 1 10"), "x1=ngspice", "gives no noise");
  expect_refused(deck(transistor, ".step x1.m1:w list 1u 2u\n.op"), "x1=ngspice", ".step");
  expect_refused(deck(""), "x1=ngspice", "no element");
  EXPECT_THAT(run(deck(transistor + "vht0=1"), "x1=ngspice").err, HasSubstr("vht0"));

  const Finished floating = run(deck("C1 d inner 1p\nC2 inner 0 1p"), "x1=ngspice");
  EXPECT_EQ(floating.status, 1);
  EXPECT_THAT(floating.err, HasSubstr("x1.inner"));

  // The root has no value after 1 ms.
  const Finished stopped =
      run(deck("V1 t 0 pwl(0 1 2m -1)\nB1 d 0 i={sqrt(v(t))*1m}", ".tran 0.1m 2m"), "x1=ngspice");
  EXPECT_EQ(stopped.status, 1) << stopped.err;
  EXPECT_NEAR(table("tran")["time"].back(), 1e-3, 1e-4);
}

}  // namespace
}  // namespace curie::testing
