// A surface loses h (T - ambient).
#include "fem/physics/noise.hpp"
#include "fem/physics/surface_heat.hpp"
#include "fem/setup/builder.hpp"
#include "materials/property.hpp"

namespace curie::fem {
namespace {

struct Convection {
  meshes::Selector on;
  Located<materials::Property> h;
  std::optional<double> ambient;

  static Schema<Convection> schema() {
    return {
        Key("on", &Convection::on).required().doc("The surface."),
        Key("h", &Convection::h).required().doc("In W/(m^2 K), or a table over the surface's temperature."),
        Key("ambient", &Convection::ambient).above(0).doc("The fluid's temperature, in kelvin.")};
  }
};

void build(const Value& value, Builder& builder) {
  const double reference = builder.model.settings.reference_temperature;
  for (const Convection& keys : read<std::vector<Convection>>(value)) {
    const materials::Property& h = keys.h.value;
    if (*std::min_element(h.values().begin(), h.values().end()) < 0) {
      throw InputError(keys.h.where, "the coefficient of convection is negative", "Give h in W/(m^2 K).");
    }
    const double ambient = keys.ambient.value_or(reference) - reference;
    const auto loss = [h, reference, ambient](double warming, double load_scale) {
      const materials::Sloped<double> now = h.at(reference + warming);
      const double excess = warming - load_scale * ambient;
      return materials::Sloped<double>{now.value * excess, now.value + now.slope * excess};
    };
    // As in a layer that conducts: 4 k h times the mean of T^2 across it.
    const auto noise = [h, cold = reference + ambient](double hot) {
      return 4 * boltzmann * h.at(hot).value * (hot * hot + hot * cold + cold * cold) / 3;
    };
    const Surface surface =
        builder.surface_on(keys.on, Field::temperature, Builder::Faces::outer, "this convection");
    builder.add(make_surface_heat_term(loss, h.constant(), noise), surface);
    if (h.at(reference).value > 0) builder.heat_paths.join(builder.heat_paths.ground(), surface.nodes);
  }
}

const Registration<ConditionKind> registration({"convection", "Surfaces that a fluid cools.", build,
                                                form_of<std::vector<Convection>>});

}  // namespace
}  // namespace curie::fem
