// A current gives off J . E. So does its noise, which is the cause of Mather's electrothermal feedback.
#include "fem/physics/law.hpp"

namespace curie::fem {
namespace {

std::optional<Law> make(Region& region) {
  if (!region.has(Physics::conductive) || !region.has(Physics::thermal)) return {};
  const auto apply = [](MaterialPoint& point) {
    point.heat_source += dot(point.current_density, point.electric_field);
  };
  // The force flux of the warming is -J . E.
  const auto add_noise = [](const MaterialPoint& point, FluxNoise& noise) {
    const Vector3 field = point.electric_field.value();
    noise.white.row(warming_at) -= field.transpose() * noise.white.middleRows<3>(electric_field_at);
    noise.white.col(warming_at) -= noise.white.middleCols<3>(electric_field_at) * field;
  };
  return Law{.apply = apply, .linear = false, .add_noise = add_noise};
}

const Registration<LawKind> registration({"joule_heating", Stage::sources, make});

}  // namespace
}  // namespace curie::fem
