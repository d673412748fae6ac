// Currents, voltages and charges that an expression gives.
#pragma once

#include "circuit/devices/parts.hpp"

namespace curie::circuit {

enum class Adds { current, charge };

// What the expression is multiplied by.
struct Scaling {
  double factor = 1;
  ThermalDrift drift;
  bool divides_by_drift = false;
};

// The expression is resolved. It may hold v(), i(), time, temper, ddt() and idt().
void add_behavior(Pair to, Adds what, const Expression& expression, const Scaling& scaling, Setup& setup);

// A source between the element's first two nodes.
void add_behavioral_voltage(const Element& element, const Expression& volts, const Scaling& scaling,
                            Setup& setup);
void add_behavioral_current(const Element& element, const Expression& amperes, const Scaling& scaling,
                            Setup& setup);

// ngspice drops the sign of the base in x^y and pow(), and keeps it in pwr(). It also takes 0/0 as 0. All
// that holds for constant operands too.
void use_spice_meanings(Expression& expression);

Expression number(double value);
Expression call(std::string name, std::vector<Expression> operands);
Expression probe(std::string kind, const std::vector<std::string>& names, const SourceLocation& where);
Expression voltage_across(const Element& element);

}  // namespace curie::circuit
