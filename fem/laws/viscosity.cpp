// The part of Rayleigh's damping that is proportional to the stiffness: stress = beta c S'.
// As a law of the strain rate, it does not brake a large rotation.
#include "fem/physics/law.hpp"

namespace curie::fem {
namespace {

std::optional<Law> make(Region& region) {
  const double beta = region.device.damping.stiffness;
  if (!region.has(Physics::mechanical) || beta == 0) return {};
  const Varying stiffness(region, Constant::elasticity, &Material::stiffness);
  const auto apply = [=](MaterialPoint& point) {
    point.stress += beta * (stiffness.at(point) * point.strain_rate);
  };
  const auto add_noise = [=](const MaterialPoint& point, FluxNoise& noise) {
    noise.white.block<6, 6>(strain_at, strain_at) +=
        thermal_density(point.temperature.value()) * beta * stiffness.at(point).value();
  };
  return Law{apply, stiffness.constant(), true, add_noise};
}

const Registration<LawKind> registration({"viscosity", Stage::sources, make});

}  // namespace
}  // namespace curie::fem
