// Ohm's law: E = rho J. Johnson's noise in J has the density 4 k T / rho.
#include "fem/physics/law.hpp"

namespace curie::fem {
namespace {

std::optional<Law> make(Region& region) {
  if (!region.has(Physics::conductive)) return {};
  const auto apply = [](MaterialPoint& point) {
    point.current_density += inverse(point.resistivity) * point.electric_field;
  };
  const auto add_noise = [](const MaterialPoint& point, FluxNoise& noise) {
    const Matrix3 conductivity = inverse(point.resistivity).value();
    noise.white.block<3, 3>(electric_field_at, electric_field_at) +=
        thermal_density(point.temperature.value()) * conductivity;
  };
  return Law{.apply = apply, .add_noise = add_noise};
}

const Registration<LawKind> registration({"current", Stage::transport, make});

}  // namespace
}  // namespace curie::fem
