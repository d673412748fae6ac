// Writes each built-in function in the few operations that a tape can bound.
#include "core/tape.hpp"

#include <algorithm>
#include <cmath>

namespace curie {
namespace {

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

}  // namespace

Tape::Node Tape::push(Operation operation) {
  for (const Node operand : {operation.a, operation.b, operation.c}) {
    if (operand < 0) continue;
    operation.is_timed = operation.is_timed && operations_[operand].is_timed;
    operation.varies = operation.varies || operations_[operand].varies;
    operation.has_time = operation.has_time || operations_[operand].has_time;
  }
  operations_.push_back(operation);
  return static_cast<Node>(operations_.size()) - 1;
}

Tape::Node Tape::constant(double value) { return push({.kind = Kind::constant, .number = value}); }
Tape::Node Tape::time() { return push({.kind = Kind::time, .varies = true, .has_time = true}); }
Tape::Node Tape::setting(int index) { return push({.kind = Kind::setting, .index = index}); }
Tape::Node Tape::input(int index) {
  return push({.kind = Kind::input, .index = index, .is_timed = false, .varies = true});
}

Tape::Node Tape::add(const Expression& expression, const std::function<Node(const Expression&)>& bind) {
  if (expression.kind == Expression::Kind::number) return constant(expression.value);
  const BuiltinFunction* function =
      expression.kind == Expression::Kind::call ? find_builtin(expression.name) : nullptr;
  if (function == nullptr) return bind(expression);
  std::vector<Node> operands;
  operands.reserve(expression.operands.size());
  for (const Expression& operand : expression.operands) {
    operands.push_back(add(operand, bind));
    // As in a Formula, the branch that is ruled out need not make sense.
    const double first = operations_[operands[0]].number;
    if (expression.name == "if" && is_constant(operands[0]) && !std::isnan(first))
      return add(expression.operands[first != 0 ? 1 : 2], bind);
  }
  return call(*function, operands);
}

Tape::Node Tape::call(std::string_view name, std::initializer_list<Node> operands) {
  return call(*find_builtin(name), {operands.begin(), operands.size()});
}

Tape::Node Tape::call(const BuiltinFunction& function, std::span<const Node> x) {
  if (std::all_of(x.begin(), x.end(), [&](Node node) { return is_constant(node); })) {
    std::vector<double> values(x.size());
    std::vector<double> partials(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) values[i] = operations_[x[i]].number;
    return constant(function.apply(values, partials.data()));
  }
  const std::string_view name = function.name;
  if (name == "+") return push({Kind::add, x[0], x[1]});
  if (name == "-") return push({Kind::subtract, x[0], x[1]});
  if (name == "*") return push({Kind::multiply, x[0], x[1]});
  if (name == "neg") return call("-", {constant(0), x[0]});
  if (name == "/" || name == "/0") return push({Kind::divide, x[0], x[1]});
  if (name == "%")
    return push({.kind = Kind::remainder, .a = call("/", {x[0], x[1]}), .b = x[0], .c = x[1], .jumps = true});
  if (name == "atan2") return push({.kind = Kind::angle, .a = x[0], .b = x[1], .jumps = true});
  if (name == "hypot") return call("sqrt", {call("+", {call("sqr", {x[0]}), call("sqr", {x[1]})})});
  if (is_one_of(name, {"if", "and", "or", "max", "min", "limit"})) return lower_choice(name, x);
  if (is_one_of(name, {"^", "pwr", "pwrs"})) return lower_power(function, x[0], x[1]);
  if (is_one_of(name, {"table", "pwl"})) return lower_table(function, x);
  if (is_one_of(name, {"floor", "ceil", "int", "nint", "round"}))
    return push({.kind = Kind::rounding, .a = x[0], .function = &function, .jumps = true});
  if (x.size() == 2 || is_one_of(name, {"abs", "uramp", "u2", "u", "sgn", "not", "buf", "inv"}))
    return lower_piecewise(function, x);
  const Kind kind = is_one_of(name, {"sin", "cos"}) ? Kind::sine
                    : name == "tan"                 ? Kind::tangent
                                                    : Kind::smooth;
  return push(
      {.kind = kind,
       .a = x[0],
       .function = &function,
       .is_low_power = name == "sqr",
       .has_unit_scale = is_one_of(name, {"sin", "cos", "exp", "tanh", "atan", "sinh", "cosh", "asinh"})});
}

// A comparison compares the difference with zero.
Tape::Node Tape::lower_piecewise(const BuiltinFunction& function, std::span<const Node> x) {
  const std::string_view name = function.name;
  if (name == "u2") return call("table", {x[0], constant(0), constant(0), constant(1), constant(1)});
  return push({.kind = Kind::piecewise,
               .a = x.size() == 2 ? call("-", {x[0], x[1]}) : x[0],
               .function = &function,
               .number = is_one_of(name, {"buf", "inv"}) ? 0.5 : 0,
               .jumps = !is_one_of(name, {"abs", "uramp"})});
}

Tape::Node Tape::larger(Node a, Node b) { return push({Kind::extreme, call("-", {a, b}), a, b}); }
Tape::Node Tape::smaller(Node a, Node b) { return push({Kind::extreme, call("-", {b, a}), a, b}); }

Tape::Node Tape::lower_choice(std::string_view name, std::span<const Node> x) {
  if (name == "if") return push({.kind = Kind::choice, .a = x[0], .b = x[1], .c = x[2], .jumps = true});
  if (name == "and") return call("if", {x[0], call("!=", {x[1], constant(0)}), constant(0)});
  if (name == "or") return call("if", {x[0], constant(1), call("!=", {x[1], constant(0)})});
  if (name == "limit") return smaller(larger(x[0], call("min", {x[1], x[2]})), call("max", {x[1], x[2]}));
  Node result = x[0];
  for (const Node next : x.subspan(1)) result = name == "max" ? larger(result, next) : smaller(result, next);
  return result;
}

Tape::Node Tape::lower_power(const BuiltinFunction& function, Node base, Node exponent) {
  if (is_constant(exponent)) {
    const double power = operations_[exponent].number;
    return push({.kind = Kind::smooth,
                 .a = base,
                 .function = &function,
                 .number = power,
                 .is_low_power = power == 2 || power == 3});
  }
  if (function.name == "^")
    return push({.kind = Kind::power, .a = base, .b = exponent, .function = &function});
  const Node magnitude = call("^", {call("abs", {base}), exponent});
  return function.name == "pwr" ? magnitude : call("*", {call("sgn", {base}), magnitude});
}

Tape::Node Tape::lower_table(const BuiltinFunction& function, std::span<const Node> x) {
  if (std::all_of(x.begin() + 1, x.end(), [&](Node node) { return is_constant(node); })) {
    std::vector<double>& arguments = tables_.emplace_back();
    for (const Node node : x) arguments.push_back(operations_[node].number);
    partials_.resize(std::max(partials_.size(), x.size()));
    bool jumps = false;
    for (std::size_t i = 3; i < x.size(); i += 2) jumps = jumps || arguments[i] == arguments[i - 2];
    return push({.kind = Kind::table,
                 .a = x[0],
                 .function = &function,
                 .index = static_cast<int>(tables_.size()) - 1,
                 .jumps = jumps});
  }
  // Points that move: choose among the segments, from the last to the first.
  const auto segment = [&](std::size_t i) {
    const Node share = call("/", {call("-", {x[0], x[i]}), call("-", {x[i + 2], x[i]})});
    return call("+", {x[i + 1], call("*", {share, call("-", {x[i + 3], x[i + 1]})})});
  };
  const bool is_level = function.name == "table";
  Node result = is_level ? x.back() : segment(x.size() - 4);
  for (std::size_t i = x.size() - (is_level ? 2 : 4); i > 1; i -= 2)
    result = call("if", {call("<", {x[0], x[i]}), segment(i - 2), result});
  return is_level ? call("if", {call("<", {x[0], x[1]}), x[2], result}) : result;
}

void Tape::finish(Node result) {
  result_ = result;
  is_live_.assign(operations_.size(), false);
  is_live_[result] = true;
  for (Node node = result; node >= 0; --node) {
    if (!is_live_[node]) continue;
    used_.push_back(node);
    const Operation& op = operations_[node];
    for (const Node operand : {op.a, op.b, op.c}) {
      if (operand >= 0) is_live_[operand] = true;
    }
    if (!op.varies) continue;
    const bool is_product = op.kind == Kind::multiply && operations_[op.a].varies && operations_[op.b].varies;
    const bool is_curved =
        op.kind == Kind::divide ? operations_[op.b].varies : op.kind > Kind::divide && op.kind <= Kind::angle;
    features_.curves_in_time |= (op.has_time && is_curved) || (op.is_timed && is_product);
    features_.has_time |= op.has_time;
    features_.can_turn |= (is_curved && !op.is_low_power) || has_pieces(op);
    features_.has_timed_corners |= op.is_timed && has_pieces(op);
    features_.has_solved_jumps |= op.jumps && !operations_[op.a].is_timed;
    features_.has_inputs |= op.kind == Kind::input;
  }
  std::reverse(used_.begin(), used_.end());
}

}  // namespace curie
