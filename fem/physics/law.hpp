// A law is one piece of material behaviour, or one coupling, as a function at a point.
// A new one is one file in fem/laws that registers a LawKind.
#pragma once

#include <functional>
#include <optional>

#include "fem/physics/noise.hpp"
#include "fem/physics/region.hpp"
#include "fem/registry.hpp"

namespace curie::fem {

struct Law {
  std::function<void(MaterialPoint&)> apply;
  bool linear = true;       // its tangent at rest serves for all states
  bool uses_rates = false;  // otherwise the point's rates are zero

  // Of a law that loses energy, at a point to which all laws have been applied. Each sees the noise of
  // earlier stages.
  std::function<void(const MaterialPoint&, FluxNoise&)> add_noise;
};

// Laws apply in this order, so each sees the results of earlier stages.
enum class Stage {
  properties,  // the elastic strain, the resistivity and the thermal conductivity
  response,    // the stress, the electric displacement and the stored heat
  stressed,    // what the stress changes
  deformed,    // what the deformed shape changes
  transport,   // the current and the heat flux
  sources,     // heat sources and viscous stress
  harmonic,    // not with the others: the imaginary part of the response, in AC alone
};

struct LawKind {
  std::string name;
  Stage stage;
  // Empty if the law does not act in the region. May throw an InputError, and add to the region's checks.
  std::optional<Law> (*make)(Region& region);
  std::vector<KeyRules> region_keys;  // its own; it reads them from Region::table
};

// A material constant at a point's temperature.
template <class T>
class Varying {
 public:
  using Getter = materials::Sloped<T> (materials::Material::*)(double) const;

  Varying(Region& region, materials::Constant constant, Getter getter)
      : material_(region.material),
        getter_(getter),
        varies_(region.follows_temperature(constant)),
        at_reference_((material_.*getter)(region.device.reference_temperature).value) {}

  bool constant() const { return !varies_; }

  Jet<T> at(const MaterialPoint& point) const {
    if (!varies_) return Jet<T>(at_reference_);
    const materials::Sloped<T> now = (material_.*getter_)(point.temperature.value());
    return chain(now.value, point.temperature, [&](double change) { return T(now.slope * change); });
  }

  // Its integral from the reference temperature, which `integral` gives for a table.
  Jet<T> integral(const MaterialPoint& point,
                  T (materials::Material::*integral)(double, double) const) const {
    if (!varies_) return Jet<T>(at_reference_) * point.warming;
    const double temperature = point.temperature.value();
    const T slope = (material_.*getter_)(temperature).value;
    return chain((material_.*integral)(temperature, temperature - point.warming.value()), point.temperature,
                 [&](double change) { return T(slope * change); });
  }

 private:
  materials::Material material_;
  Getter getter_;
  bool varies_;
  T at_reference_;
};

using materials::Constant;
using materials::Material;

}  // namespace curie::fem
