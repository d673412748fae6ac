// In AC, c becomes c (1 + j eta) and eps becomes eps (1 - j tan delta), at the operating point's temperature.
#include <fmt/format.h>

#include "fem/physics/law.hpp"

namespace curie::fem {
namespace {

// A loss acts on the small signal alone, so the operating point has no stress from it.
template <class T>
Jet<T> signal_of(Jet<T> jet) {
  jet[0].setZero();
  return jet;
}

Matrix6 elastic_loss(const Material& material, double temperature) {
  return material.mechanical_loss(temperature) * material.stiffness(temperature).value;
}

Matrix3 electric_loss(const Material& material, double temperature) {
  return material.dielectric_loss(temperature) * material.permittivity(temperature).value;
}

void warn_in_transient(Region& region) {
  region.checks.emplace_back([name = region.material.name(), where = region.where](const Analysis& analysis) {
    if (!std::holds_alternative<Transient>(analysis)) return;
    warn(where, fmt::format("the loss factors of {} act in AC only, not in .tran", name),
         "For a transient, give the device a damping.");
  });
}

std::optional<Law> make(Region& region) {
  const bool mechanical = region.has(Physics::mechanical) && region.has(Constant::mechanical_loss);
  const bool dielectric = region.has(Physics::dielectric) && region.has(Constant::dielectric_loss);
  if (!mechanical && !dielectric) return {};
  warn_in_transient(region);
  const auto apply = [=, material = region.material](MaterialPoint& point) {
    const double temperature = point.temperature.value();
    if (mechanical) point.stress += Jet(elastic_loss(material, temperature)) * signal_of(point.strain);
    if (dielectric)
      point.electric_displacement -=
          Jet(electric_loss(material, temperature)) * signal_of(point.electric_field);
  };
  // They act as the viscosity eta c / omega, and the conductivity omega eps tan delta.
  const auto add_noise = [=, material = region.material](const MaterialPoint& point, FluxNoise& noise) {
    const double temperature = point.temperature.value(), density = thermal_density(temperature);
    if (mechanical)
      noise.falling.block<6, 6>(strain_at, strain_at) += density * elastic_loss(material, temperature);
    if (dielectric)
      noise.rising.block<3, 3>(electric_field_at, electric_field_at) +=
          density * electric_loss(material, temperature);
  };
  return Law{.apply = apply, .add_noise = add_noise};
}

const Registration<LawKind> registration({"loss_factors", Stage::harmonic, make});

}  // namespace
}  // namespace curie::fem
