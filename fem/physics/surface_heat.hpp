// Heat that crosses a surface, per undeformed area.
#pragma once

#include <functional>
#include <memory>

#include "fem/assembly/term.hpp"
#include "materials/tensors.hpp"

namespace curie::fem {

// The flux out of the body in W/m^2, and its slope, from the warming of the surface and the load scale.
using HeatLoss = std::function<materials::Sloped<double>(double warming, double load_scale)>;

// The one-sided density of that flux's noise in W^2/(m^2 Hz), from the surface's temperature in kelvin.
using HeatNoise = std::function<double(double temperature)>;

std::unique_ptr<Term> make_surface_heat_term(HeatLoss loss, bool linear, HeatNoise noise = {});

}  // namespace curie::fem
