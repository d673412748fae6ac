// Elements that curie can read, as cards that mean the same to ngspice 39.
#pragma once

#include <fmt/format.h>

#include <utility>

#include "circuit/deck/card_reader.hpp"
#include "circuit/deck/spice_formula.hpp"

namespace curie::circuit::handover {

// Thrown for an element that has no such cards. An InputError means the same: a translator takes only what it
// knows from a card, so CardReader::finish() finds the rest.
struct Untranslatable {};

inline void require(bool is_translatable) {
  if (!is_translatable) throw Untranslatable{};
}

// The cards of one instance. An element's own card has its flat name, whatever its letter becomes, and so
// keeps its result column. Helper elements and nodes are named "auxN", and have none.
class Cards {
 public:
  Cards(const Options& given, const NodeNames& renamed, bool with_small_signals)
      : options(given), has_small_signals(with_small_signals), renamed_(renamed) {}

  const Options& options;
  const bool has_small_signals;

  std::string node(const std::string& flat) const { return node_text(flat, renamed_); }
  std::string node(const Element& element, std::size_t index) const { return node(element.nodes.at(index)); }
  std::string nodes(const Element& element) const;
  std::string formula(const Expression& expression, const Element& element) const;
  std::string helper_name() { return fmt::format("aux{}", ++helpers_); }

  template <class... Arguments>
  void add(fmt::format_string<Arguments...> card, Arguments&&... arguments) {
    text_ += fmt::format(card, std::forward<Arguments>(arguments)...) + "\n";
  }

  // A resistor, capacitor or inductor; one of zero is left out. In series it begins at `node`, and the node
  // at its other end is returned.
  void add_across(char letter, const std::string& plus, const std::string& minus, double value);
  std::string add_in_series(char letter, const std::string& node, double value);

  // A B source between the element's first two nodes; `quantity` is 'v' or 'i'.
  void add_behavior(const Element& element, char quantity, const Expression& expression, double factor);

  // Adds the card unless there is one with this type and these values. Returns its name.
  std::string add_model(const std::string& type_and_values);

  std::string take() { return std::exchange(text_, {}); }

 private:
  const NodeNames& renamed_;
  std::string text_;
  int helpers_ = 0;
  std::map<std::string, std::string> models_;
};

using Translator = void (*)(const Element& element, Cards& cards);

void translate_resistor(const Element& element, Cards& cards);
void translate_capacitor(const Element& element, Cards& cards);
void translate_inductor(const Element& element, Cards& cards);
void translate_independent_source(const Element& element, Cards& cards);
void translate_controlled_source(const Element& element, Cards& cards);
void translate_behavioral_source(const Element& element, Cards& cards);
void translate_switch(const Element& element, Cards& cards);
void translate_diode(const Element& element, Cards& cards);
void translate_bjt(const Element& element, Cards& cards);
void translate_jfet(const Element& element, Cards& cards);
void translate_mosfet(const Element& element, Cards& cards);

}  // namespace curie::circuit::handover
