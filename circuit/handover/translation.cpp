#include "circuit/handover/translation.hpp"

#include <algorithm>

#include "core/expression_functions.hpp"

namespace curie::circuit::handover {
namespace {

// Whether it can jump, or pass a narrow feature, between two time steps. curie finds such events, and ngspice
// steps over them.
bool has_events(const Expression& expression, const Scope& scope) {
  if (expression.kind != Expression::Kind::call) return mentions(expression, "time");
  const BuiltinFunction* builtin = find_builtin(expression.name);
  const std::string_view name = builtin != nullptr ? builtin->name : "";
  const bool jumps = is_one_of(name, {"<", "<=", ">", ">=", "==", "!=", "and", "or", "not", "u", "sgn",
                                      "floor", "ceil", "nint", "pwl"});
  if ((jumps && varies(expression, scope)) || (name == "if" && varies(expression.operands.at(0), scope)))
    return true;
  return std::ranges::any_of(expression.operands,
                             [&scope](const Expression& operand) { return has_events(operand, scope); });
}

// ngspice takes only numbers as the points of pwl(), and none twice.
bool has_plain_tables(const Expression& expression, const Scope& scope) {
  const std::vector<Expression>& operands = expression.operands;
  const bool is_table = expression.kind == Expression::Kind::call && expression.name == "pwl";
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (!has_plain_tables(operands[i], scope) || (is_table && i > 0 && is_variable(operands[i])))
      return false;
    if (is_table && i > 2 && i % 2 == 1 && scope.constant(operands[i]) <= scope.constant(operands[i - 2]))
      return false;
  }
  return true;
}

}  // namespace

std::string Cards::nodes(const Element& element) const {
  std::string text = node(element, 0);
  for (std::size_t i = 1; i < element.nodes.size(); ++i) text += " " + node(element, i);
  return text;
}

std::string Cards::formula(const Expression& expression, const Element& element) const {
  const bool has_transient = options.stop_time > 0;
  require(!(has_transient && has_events(expression, *element.scope)) &&
          has_plain_tables(expression, *element.scope));
  return formula_text(expression, *element.scope, renamed_);
}

void Cards::add_across(char letter, const std::string& plus, const std::string& minus, double value) {
  if (value != 0) add("{}.{} {} {} {}", letter, helper_name(), plus, minus, value);
}

std::string Cards::add_in_series(char letter, const std::string& node, double value) {
  if (value == 0) return node;
  std::string inner = helper_name();
  add_across(letter, node, inner, value);
  return inner;
}

void Cards::add_behavior(const Element& element, char quantity, const Expression& expression, double factor) {
  add("b.{} {} {} {}=({})*{}", element.name, node(element, 0), node(element, 1), quantity, factor,
      formula(expression, element));
}

std::string Cards::add_model(const std::string& type_and_values) {
  const auto [entry, is_new] =
      models_.try_emplace(type_and_values, fmt::format("plain{}", models_.size() + 1));
  if (is_new) add(".model {} {}", entry->second, type_and_values);
  return entry->second;
}

}  // namespace curie::circuit::handover
