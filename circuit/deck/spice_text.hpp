// A piece of a deck as flat text, for another solver.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "circuit/deck/partition.hpp"

namespace curie::circuit {

// The lines to write for an element; none to have its own card written.
using CardSource = std::function<std::optional<std::string>(const Element& element)>;

// The options, elements, models, .ic and .nodeset values: one card to a line, in lower case, with parameters
// evaluated. The text is written anew, word by word, so it holds no comment and no command of the deck.
// Elements are named like "m.x2.m1", and nodes keep their flat names unless `renamed` has them.
// What cannot be written is an InputError.
std::string spice_text(const Piece& piece, const std::map<std::string, std::string>& renamed,
                       const CardSource& own_cards = {});

// The parameters on the .subckt card of an instance, with the values that it gives them.
std::vector<std::pair<std::string, double>> declared_values(const Piece& piece);

}  // namespace curie::circuit
