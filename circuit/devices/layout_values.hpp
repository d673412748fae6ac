// The value of a resistor or a capacitor from its length and width, and its model's process.
#pragma once

#include "circuit/deck/card_reader.hpp"

namespace curie::circuit {

// None if the cards do not give one. `scale` is that of .options.
std::optional<double> sheet_resistance(const Element& element, CardReader& card, CardReader& model,
                                       double scale);
std::optional<double> plate_capacitance(CardReader& card, CardReader& model, double scale);

}  // namespace curie::circuit
