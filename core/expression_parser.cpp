// From text to a parse tree, by precedence climbing.
#include <fmt/format.h>

#include <algorithm>

#include "core/expression.hpp"
#include "core/text.hpp"

namespace curie {
namespace {

// These keep the recursion of the parser, and of all that walks a tree, far from the end of the stack.
constexpr int deepest_brackets = 200;
constexpr int deepest_nesting = 5 * deepest_brackets;  // each operator before a bracket adds a level
constexpr int most_operators = 2000;

struct Operator {
  std::string_view written;
  std::string_view name;
  int precedence;
};

constexpr int comparison = 3;
constexpr int power = 7;
constexpr Operator binary_operators[] = {
    {"||", "or", 1}, {"|", "or", 1},  {"or", "or", 1}, {"&&", "and", 2}, {"&", "and", 2}, {"and", "and", 2},
    {"==", "==", 3}, {"!=", "!=", 3}, {"<>", "!=", 3}, {"=", "==", 3},   {"<=", "<=", 4}, {">=", ">=", 4},
    {"<", "<", 4},   {">", ">", 4},   {"+", "+", 5},   {"-", "-", 5},    {"**", "^", 7},  {"^", "^", 7},
    {"*", "*", 6},   {"/", "/", 6},   {"%", "%", 6}};

bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return starts_name(c) || (c >= '0' && c <= '9') || c == '.'; }

bool is_probe(std::string_view name) {
  constexpr std::string_view forms[] = {"", "m", "p", "r", "i", "db"};
  return (name[0] == 'v' || name[0] == 'i') &&
         std::find(std::begin(forms), std::end(forms), name.substr(1)) != std::end(forms);
}

class Parser {
 public:
  Parser(std::string_view text, const SourceLocation& where) : text_(text), where_(where) {}

  Expression conditional() {
    Expression condition = binary(1);
    const std::size_t start = position();
    if (!take("?")) return condition;
    Expression chosen = nested();
    expect(":");
    Expression otherwise = nested();
    return call("if", start, 1, std::move(condition), std::move(chosen), std::move(otherwise));
  }

  std::size_t position() {
    at_ = std::min(text_.find_first_not_of(" \t\n", at_), text_.size());
    return at_;
  }

  [[noreturn]] void fail(std::string_view expected) {
    const std::size_t start = position();
    const std::string_view rest = text_.substr(start, text_.find(' ', start) - start);
    throw InputError(place(start, rest.size()),
                     rest.empty() ? fmt::format("the expression \"{}\" ends too early", text_)
                                  : fmt::format("unexpected \"{}\" in an expression", rest),
                     fmt::format("Expected {}.", expected));
  }

 private:
  // The exact place if the text stands in the file as it is, bare or in quotes; otherwise the whole.
  SourceLocation place(std::size_t start, std::size_t length) const {
    const int quotes = where_.length - static_cast<int>(text_.size());
    if (where_.column == 0 || (quotes != 0 && quotes != 2)) return where_;
    return {where_.file, where_.line, where_.column + quotes / 2 + static_cast<int>(start),
            static_cast<int>(length)};
  }

  bool sees(std::string_view token) {
    const std::size_t end = position() + token.size();
    if (!starts_name(token[0])) return text_.substr(at_).starts_with(token);
    return lower_case(text_.substr(at_, token.size())) == token &&
           (end == text_.size() || !continues_name(text_[end]));
  }

  bool take(std::string_view token) {
    if (!sees(token)) return false;
    at_ += token.size();
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) fail(fmt::format("\"{}\"", token));
  }

  void require_simple(bool simple) const {
    if (!simple) {
      throw InputError(where_, "this expression is too long or too deeply nested",
                       "Give names to its parts, and build it from those.");
    }
  }

  template <class... Operands>
  Expression call(std::string_view name, std::size_t start, std::size_t length, Operands... operands) {
    require_simple(++operators_ <= most_operators);
    Expression result{Expression::Kind::call, 0, std::string(name), {}, place(start, length)};
    result.operands.reserve(sizeof...(operands));
    (result.operands.push_back(std::move(operands)), ...);
    return result;
  }

  // Precedence 0 takes a whole conditional.
  Expression nested(int precedence = 0) {
    require_simple(++depth_ <= deepest_nesting);
    Expression result = precedence == 0 ? conditional() : binary(precedence);
    --depth_;
    return result;
  }

  Expression bracketed() {
    require_simple(++brackets_ <= deepest_brackets);
    Expression result = nested();
    --brackets_;
    return result;
  }

  const Operator* next_operator() {
    if (sees("+=")) return nullptr;
    for (const Operator& candidate : binary_operators) {
      // Outside brackets, "=" belongs to the statement that holds the expression.
      if (sees(candidate.written)) return candidate.written == "=" && brackets_ == 0 ? nullptr : &candidate;
    }
    return nullptr;
  }

  Expression binary(int least_precedence) {
    Expression left = unary();
    for (const Operator* op = next_operator(); op != nullptr && op->precedence >= least_precedence;
         op = next_operator()) {
      const std::size_t start = at_;
      at_ += op->written.size();
      Expression right = nested(op->precedence == power ? power : op->precedence + 1);
      left = call(op->name, start, op->written.size(), std::move(left), std::move(right));
    }
    return left;
  }

  Expression unary() {
    const std::size_t start = position();
    if (take("+")) return nested(power);
    if (take("-")) return call("neg", start, 1, nested(power));
    if (take("!") || take("~")) return call("not", start, 1, nested(power));
    if (take("not")) return call("not", start, 3, nested(comparison));
    if (take("if")) return choice(start);
    for (const std::string_view pair : {"()", "{}", "''"}) {
      if (!take(pair.substr(0, 1))) continue;
      Expression inner = bracketed();
      expect(pair.substr(1));
      return inner;
    }
    if (start < text_.size() && starts_name(text_[start])) return named();
    return number();
  }

  Expression number() {
    const std::size_t length = spice_number_length(text_.substr(at_));
    const std::optional<double> value = parse_spice_number(text_.substr(at_, length));
    if (!value) fail("a number, a name or \"(\"");
    at_ += length;
    return {Expression::Kind::number, *value, {}, {}, place(at_ - length, length)};
  }

  // Either if(c, a, b) or "if c then a else b".
  Expression choice(std::size_t start) {
    if (sees("(") && brackets_hold_comma()) return arguments(call("if", start, 2));
    Expression condition = bracketed();
    expect("then");
    Expression chosen = nested();
    expect("else");
    Expression otherwise = nested();
    return call("if", start, 2, std::move(condition), std::move(chosen), std::move(otherwise));
  }

  bool brackets_hold_comma() const {
    int open = 0;
    for (const char c : text_.substr(at_)) {
      if (c == '(') ++open;
      if (c == ',' && open == 1) return true;
      if (c == ')' && --open == 0) break;
    }
    return false;
  }

  Expression named() {
    const std::size_t start = at_;
    while (at_ < text_.size() && continues_name(text_[at_])) ++at_;
    const std::string_view name = text_.substr(start, at_ - start);
    if (sees("{") && lower_case(name) == "table") return table(start);
    if (!sees("(")) return {Expression::Kind::name, 0, std::string(name), {}, place(start, name.size())};

    const std::string function = lower_case(name);
    // im(v(out)) is a function of a probe, and im(v1) is a probe.
    const std::size_t end = text_.find_first_of("()", at_ + 1);
    if (!is_probe(function) || end == std::string_view::npos || text_[end] == '(') {
      return arguments(call(function, start, name.size()));
    }
    Expression probe{Expression::Kind::probe, 0, function, {}, place(start, end + 1 - start)};
    for (const std::string_view part : split(text_.substr(at_ + 1, end - at_ - 1), ',')) {
      if (trim(part).empty()) fail("the name of a node or an element in the brackets");
      probe.operands.push_back({Expression::Kind::name, 0, lower_case(trim(part)), {}, probe.where});
    }
    at_ = end + 1;
    return probe;
  }

  // Xyce's  TABLE {x} = (x1, y1) (x2, y2) ...
  Expression table(std::size_t start) {
    Expression result = call("table", start, 5, nested(power));
    take("=");
    while (sees("(")) {
      result = arguments(std::move(result));
      take(",");
    }
    return result;
  }

  Expression arguments(Expression function) {
    expect("(");
    if (take(")")) return function;
    do {
      function.operands.push_back(bracketed());
    } while (take(","));
    expect(")");
    return function;
  }

  std::string_view text_;
  const SourceLocation& where_;
  std::size_t at_ = 0;
  int depth_ = 0;
  int brackets_ = 0;
  int operators_ = 0;
};

}  // namespace

Expression parse_expression(std::string_view text, const SourceLocation& where) {
  Parser parser(text, where);
  Expression result = parser.conditional();
  if (parser.position() != text.size()) parser.fail("an operator, or the end of the expression");
  return result;
}

Expression parse_leading_expression(std::string_view text, const SourceLocation& where, std::size_t& length) {
  Parser parser(text, where);
  Expression result = parser.conditional();
  length = parser.position();
  return result;
}

}  // namespace curie
