// Controlled sources and smooth switches. All but a plain gain become B sources.
#include <cmath>

#include "circuit/devices/behavioral.hpp"
#include "circuit/devices/controlled_source.hpp"
#include "circuit/handover/translation.hpp"

namespace curie::circuit::handover {

void translate_controlled_source(const Element& element, Cards& cards) {
  const ControlledOutput output = read_controlled_output(element);
  const char quantity = element.letter == 'e' || element.letter == 'h' ? 'v' : 'i';
  if (!output.gain) return cards.add_behavior(element, quantity, output.formula, output.copies);
  const std::vector<Expression>& names = output.formula.operands;
  const std::string control = output.formula.name == "i"
                                  ? element_name(names.at(0).name)
                                  : cards.node(names.at(0).name) + " " + cards.node(names.at(1).name);
  cards.add("{} {} {} {} {}", element_name(element.name), cards.node(element, 0), cards.node(element, 1),
            control, *output.gain);
}

void translate_behavioral_source(const Element& element, Cards& cards) {
  CardReader card(element);
  const std::optional<Expression> volts = card.formula({"v"});
  const std::optional<Expression> amperes = card.formula({"i"});
  const std::optional<Expression> ohms = card.formula({"r"});
  const double copies = card.multiplier();
  const ThermalDrift drift(card, nullptr, cards.options);
  const double kelvin = cards.options.temperature;
  const double factor = drift.factor(kelvin);
  require(!element.scope->hierarchy().sweeps_temperature ||
          (drift.factor(kelvin + 1) == factor && drift.factor(kelvin + 2) == factor));
  card.ignore({"tripdv", "tripdt"});
  card.finish();
  if (volts) cards.add_behavior(element, 'v', *volts, factor);
  if (amperes) cards.add_behavior(element, 'i', *amperes, copies * factor);
  if (ohms) cards.add_behavior(element, 'i', call("/", {voltage_across(element), *ohms}), copies / factor);
}

// G = Goff exp(ln(Gon / Goff) s^2 (3 - 2 s)), where s goes from 0 to 1 between the two levels. A switch that
// snaps is not translated: ngspice does not end a step on its crossing, nor keep its position through a
// sweep.
void translate_switch(const Element& element, Cards& cards) {
  const bool by_voltage = element.letter == 's';
  CardReader card(element);
  CardReader model(*element.model);
  const Expression control = by_voltage ? probe("v", {element.nodes[2], element.nodes[3]}, element.card.where)
                                        : call("/", {probe("i", {card.next_element()}, element.card.where),
                                                     number(card.outer_multiplier())});
  const double copies = card.multiplier();
  card.flag("on");
  card.flag("off");
  card.finish();

  const std::optional<double> threshold = model.find(by_voltage ? "vt" : "it");
  const double hysteresis = model.get(by_voltage ? "vh" : "ih", 0);
  const std::optional<double> on_level = model.find(by_voltage ? "von" : "ion");
  const std::optional<double> off_level = model.find(by_voltage ? "voff" : "ioff");
  const bool has_levels = !threshold && (on_level || off_level || element.model->type.ends_with("switch"));
  const double on =
      has_levels ? on_level.value_or(by_voltage ? 1 : 1e-3) : threshold.value_or(0) - hysteresis;
  const double off = has_levels ? off_level.value_or(0) : threshold.value_or(0) + hysteresis;
  const double off_ohms = model.get("roff", has_levels ? 1e6 : 1e12);
  const double log_ratio = std::log(off_ohms / model.get("ron", 1));
  model.finish();
  require((has_levels || hysteresis < 0) && on != off);

  const Expression s = call("u2", {call("/", {call("-", {control, number(off)}), number(on - off)})});
  const Expression shape = call("*", {call("sqr", {s}), call("-", {number(3), call("*", {number(2), s})})});
  const Expression growth = call("exp", {call("*", {number(log_ratio), shape})});
  cards.add_behavior(element, 'i', call("*", {voltage_across(element), growth}), copies / off_ohms);
}

}  // namespace curie::circuit::handover
