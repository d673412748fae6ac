// Thermal noise, in equilibrium and under bias.
#include <fmt/format.h>

#include <numbers>
#include <random>

#include "tests/fem/rig.hpp"

namespace curie::fem {
namespace {

constexpr double boltzmann = 1.380649e-23, two_pi = 2 * std::numbers::pi;

// A block of two layers, some tens of micrometres in size, with any of the losses that there are.
class DrawnDevice {
 public:
  explicit DrawnDevice(unsigned seed) : random_(seed) {
    grid = {{between(20, 60), between(10, 30), 8}, {2, 1, 2}, static_cast<Cells>(seed % 5), 0.03, seed * 2};
    // A region without thermal physics cannot follow a heat bath.
    const bool all_thermal = maybe();
    temperature = all_thermal ? between(200, 500) : 300;
    keys = fmt::format(R"(
        reference_temperature = 300
        multiplicity = {}
        pins = ["foot", "head", "wall", "push", "bath"]
        regions.lower = {{ material = "one", physics = ["mechanical", "thermal", {}] }}
        regions.upper = {{ material = "two", physics = ["mechanical", {}{}] }}
        supports = [{{ on = {{ x = 0 }}, fix = "xyz" }}]
        damping = {{ mass = {}, stiffness = {} }}
        ports.foot = {{ type = "electrode", on = {{ z = 0 }} }}
        ports.head = {{ type = "electrode", on = {{ z = 8 }} }}
        ports.wall = {{ type = "plane", facing = "head", direction = [0, 0, 1], gap = 2 }}
        ports.push = {{ type = "displacement", on = {{ x = {} }}, direction = [1, 0, 1] }}
        ports.bath = {{ type = "temperature", on = {{ volume = "lower", x = 0 }} }}
        convection = [{{ on = {{ z = 0 }}, h = {}, ambient = {} }}]
        radiation = [{{ on = {{ z = 0 }}, emissivity = {}, ambient = {} }}]
        )",
                       1 + seed % 3, electrical(), all_thermal ? "\"thermal\", " : "", electrical(),
                       maybe_up_to(1e7), maybe_up_to(1e-9), grid.size.x(), maybe_up_to(1e4), temperature,
                       maybe_up_to(1), temperature);
    if (maybe()) {
      keys +=
          fmt::format("films = [{{ on = {{ z = 8 }}, gap = 1, viscosity = 2e-5, mean_free_path = {}{} }}]\n",
                      maybe_up_to(1e-7), maybe() ? ", holes = { radius = 1, pitch = 8, length = 8 }" : "");
    }
    keys += material("one") + material("two");
    // A bias across the gap alone drives no current, and so leaves the equilibrium.
    efforts = {0, 0, maybe_up_to(100), 0, temperature};
  }

  Grid grid;
  std::string keys;
  double temperature;
  Efforts efforts;

 private:
  double between(double low, double high) { return low * std::pow(high / low, random_() / 4294967296.0); }
  bool maybe() { return random_() % 2 == 0; }
  double maybe_up_to(double most) { return maybe() ? between(most / 10, most) : 0; }

  const char* electrical() {
    constexpr std::array choices{R"("dielectric")", R"("conductive")", R"("dielectric", "conductive")"};
    return choices[random_() % choices.size()];
  }

  std::string material(const char* name) {
    return fmt::format(R"(
        [materials.{}]
        density = {}
        young = {}
        poisson = 0.25
        permittivity_clamped = {}
        piezo_e = [[0, 0, 0, 0, 1, 0], [0, 0, 0, 1, 0, 0], [-1, -1, 3, 0, 0, 0]]
        pyroelectricity_clamped = [0, 0, {}]
        resistivity = {}
        thermal_conductivity = {}
        heat_capacity = 700
        thermal_expansion = {}
        mechanical_loss = {}
        dielectric_loss = {}
        )",
                       name, between(2000, 8000), between(5e10, 2e11), between(10, 1000), maybe_up_to(4e-4),
                       between(1, 1e3), between(1, 100), between(3e-6, 3e-5), maybe_up_to(0.02),
                       maybe_up_to(0.02));
  }

  std::mt19937 random_;
};

// 2 k T (Y + Y^H), by the efforts whose product with the flows is lost power: V, velocity and dT / T.
MatrixOf<Complex> nyquist(MatrixOf<Complex> admittance, const std::vector<Pin>& pins, double frequency,
                          double temperature) {
  for (int pin = 0; pin < admittance.cols(); ++pin) {
    if (pins[pin].domain == Domain::thermal) admittance.col(pin) *= temperature;
    if (pins[pin].domain == Domain::displacement) admittance.col(pin) /= Complex(0, two_pi * frequency);
  }
  return 2 * boltzmann * temperature * (admittance + admittance.adjoint());
}

TEST(Noise, OfAPassiveDeviceInEquilibriumIs4kTTimesItsLoss) {
  for (unsigned seed = 1; seed <= 15; ++seed) {
    const DrawnDevice drawn(seed);
    SCOPED_TRACE(drawn.keys);
    Rig rig(drawn.grid, drawn.keys, "um");
    rig.settle(drawn.efforts);
    for (const double frequency : {1e5, 2e8, 2e7, 2.1e7, 2.2e7, 2.3e7}) {
      const MatrixOf<Complex> expected = nyquist(rig.shake(frequency, {0, 0, 0, 0, 0}).d_flows,
                                                 rig.device->pins(), frequency, drawn.temperature);
      const MatrixOf<Complex> found = rig.device->flow_noise();
      for (int a = 0; a < found.rows(); ++a) {
        for (int b = 0; b < found.cols(); ++b) {
          EXPECT_LE(std::abs(found(a, b) - expected(a, b)),
                    1e-5 * std::sqrt(std::abs(expected(a, a) * expected(b, b))))
              << "pins " << a << " and " << b << " at " << frequency << " Hz: " << found(a, b)
              << expected(a, b);
        }
      }
    }
  }
}

// The current follows the mean stress, which is E u / L for the end's displacement u. That has the density
// -4 k T Im(compliance) / omega, and the end of a rod has the compliance tan(k L) / (E A k).
TEST(Noise, APiezoresistorReadsOutItsOwnBrownianMotion) {
  constexpr double length = 100e-6, area = 1e-12, young = 150e9, density = 2300, damping = 1e6, pi = 70e-11;
  constexpr double resistance = 1e-4 * length / area, volts = 30, density_of_noise = 4 * boltzmann * 293.15;
  Rig rig({{100, 1, 1}, {12, 1, 1}}, rollers + R"(
      physics = ["mechanical", "conductive"]
      pins = ["end"]
      regions.all = { material = "doped" }
      damping = { mass = 1e6 }
      ports.root = { type = "electrode", on = { x = 0 }, value = 0 }
      ports.end = { type = "electrode", on = { x = 100 } }
      [materials.doped]
      density = 2300
      young = 150e9
      poisson = 0
      resistivity = 1e-4
      piezoresistance = { pi11 = 70e-11, pi12 = 0, pi44 = 0 }
      )",
          "um");
  rig.settle({volts});
  const double resonance = std::sqrt(young / density) / (4 * length);
  const std::int64_t before = rig.count("factorizations");
  for (int k = -20; k <= 20; ++k) {
    const double frequency = resonance * (1 + 0.005 * k), omega = two_pi * frequency;
    const Complex wave = std::sqrt(Complex(omega * omega, -omega * damping) * density / young);
    const double motion =
        -density_of_noise * (std::tan(wave * length) / (young * area * wave)).imag() / omega;
    const double expected =
        density_of_noise / resistance + std::pow(volts / resistance * pi * young / length, 2) * motion;
    rig.shake(frequency, {0});
    EXPECT_THAT(rig.device->flow_noise()(0, 0).real(), near(expected, 1e-3));
    if (k == 0) {
      EXPECT_GT(expected, 10 * density_of_noise / resistance);
    }
  }
  EXPECT_LE(rig.count("factorizations") - before, 4);
}

TEST(Noise, AHotSurfaceHasTheNoiseOfThePhotonsThatLeaveAndArrive) {
  Rig rig({}, R"(
      physics = ["thermal"]
      pins = ["hot"]
      regions.all = { material = "gold" }
      ports.hot = { type = "temperature", on = "all" }
      radiation = [{ on = { z = 1 }, emissivity = 0.5, ambient = 400 }]
      )");
  rig.settle({900});
  rig.shake(1, {0});
  const double expected = 8 * 0.5 * 5.670374419e-8 * boltzmann * (std::pow(900, 5) + std::pow(400, 5)) * 1e-6;
  EXPECT_THAT(rig.device->flow_noise()(0, 0).real(), near(expected, 1e-4));
}

// Each slice has the Johnson noise of its own temperature, and the mean of a parabola is 2/3 of its top.
TEST(Noise, ASelfHeatedWireHasTheNoiseOfItsMeanTemperature) {
  Rig rig({{100, 2, 2}, {4, 1, 1}}, R"(
      physics = ["conductive", "thermal"]
      pins = ["end"]
      regions.all = { material = "wire" }
      ports.root = { type = "electrode", on = { x = 0 }, value = 0 }
      ports.end = { type = "electrode", on = { x = 100 } }
      ports.sink = { type = "temperature", on = [{ x = 0 }, { x = 100 }], value = 300 }
      [materials.wire]
      density = 2300
      heat_capacity = 700
      thermal_conductivity = 30
      resistivity = 2e-5
      )",
          "um");
  rig.settle({1.2});
  const double top = 1.2 * 1.2 / (8 * 2e-5 * 30), resistance = 2e-5 * 100e-6 / 4e-12;
  for (const double frequency : {0.0, 1e3}) {
    rig.shake(frequency, {0});
    EXPECT_THAT(rig.device->flow_noise()(0, 0).real(),
                near(4 * boltzmann * (300 + 2 * top / 3) / resistance, 1e-6));
  }
}

}  // namespace
}  // namespace curie::fem
