#include "circuit/deck/spice_formula.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "circuit/devices/behavioral.hpp"
#include "core/expression_functions.hpp"

namespace curie::circuit {
namespace {

using Kind = Expression::Kind;

// Some functions repeat their operands, so that nesting them doubles the text each time.
constexpr std::size_t longest_formula = 1'000'000;

std::string call_text(const Expression& call, const std::vector<std::string>& operands) {
  const BuiltinFunction* builtin = find_builtin(call.name);
  const std::string_view name = builtin != nullptr ? builtin->name : call.name;
  const auto form = [&operands](std::string_view pattern) {
    const auto at = [&operands](std::size_t index) { return index < operands.size() ? operands[index] : ""; };
    return fmt::format(fmt::runtime(pattern), at(0), at(1), at(2));
  };
  static const std::map<std::string_view, std::string_view> rewritten{
      {"^", "pow({},{})"},      {"and", "({} && {})"},
      {"if", "({} ? {} : {})"}, {"limit", "max(min({0},max({1},{2})),min({1},{2}))"},
      {"log", "ln({})"},        {"neg", "(-{})"},
      {"not", "({} == 0)"},     {"or", "({} || {})"},
      {"pwrs", "pwr({},{})"},   {"hypot", "sqrt({0}*{0} + {1}*{1})"},
      {"sqr", "({0}*{0})"}};
  if (const auto found = rewritten.find(name); found != rewritten.end()) return form(found->second);
  if (is_one_of(name, {"+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!="}))
    return fmt::format("({} {} {})", operands.at(0), name, operands.at(1));
  if (name == "min" || name == "max") {
    std::string text = operands.at(0);
    for (std::size_t i = 1; i < operands.size(); ++i)
      text = fmt::format("{}({},{})", name, text, operands[i]);
    return text;
  }
  if (!is_one_of(name, {"abs",  "acos", "acosh", "asin",  "asinh", "atan", "atanh", "ceil", "cos",
                        "cosh", "exp",  "floor", "log10", "nint",  "pwl",  "pwr",   "sgn",  "sin",
                        "sinh", "sqrt", "tan",   "tanh",  "u",     "u2",   "uramp"})) {
    refuse_handover(call.where, fmt::format("{} of a varying value", call.name),
                    "Write it with SPICE's own functions.");
  }
  return fmt::format("{}({})", name, fmt::join(operands, ","));
}

}  // namespace

const std::string& node_text(const std::string& flat, const NodeNames& renamed) {
  const auto found = renamed.find(flat);
  return found == renamed.end() ? flat : found->second;
}

std::string element_name(const std::string& flat) {
  return fmt::format("{}.{}", flat.substr(flat.rfind('.') + 1, 1), flat);
}

bool varies(const Expression& expression, const Scope& scope) {
  if (expression.kind == Kind::name) return expression.name == "time" || scope.hierarchy().sweeps_temperature;
  return expression.kind == Kind::probe ||
         std::any_of(expression.operands.begin(), expression.operands.end(),
                     [&scope](const Expression& operand) { return varies(operand, scope); });
}

std::string formula_text(const Expression& expression, const Scope& scope, const NodeNames& renamed) {
  if (expression.kind == Kind::name && varies(expression, scope)) return expression.name;
  if (expression.kind == Kind::name || !is_variable(expression)) {
    Expression constant = expression;
    use_spice_meanings(constant);
    return fmt::format("({})", scope.constant(constant));
  }
  std::vector<std::string> operands;
  operands.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) {
    operands.push_back(expression.kind == Kind::call ? formula_text(operand, scope, renamed)
                       : expression.name == "v"      ? node_text(operand.name, renamed)
                                                     : element_name(operand.name));
    if (operands.back().size() > longest_formula)
      refuse_handover(expression.where, "so long an expression",
                      "Put a part of it into a B source of its own.");
  }
  if (expression.kind == Kind::call) return call_text(expression, operands);
  return fmt::format("{}({})", expression.name, fmt::join(operands, ","));
}

void refuse_handover(const SourceLocation& where, std::string_view what, std::string_view remedy) {
  throw InputError(where, fmt::format("{} cannot be handed to a foreign solver", what), remedy);
}

}  // namespace curie::circuit
