// An expression as a function of time, in a form that gives bounds on it over any span.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include "core/course.hpp"
#include "core/expression.hpp"
#include "core/expression_functions.hpp"
#include "core/interval.hpp"

namespace curie {

// Each node follows its operands. A function with corners has numbered pieces, on each of which it is smooth.
class Tape {
 public:
  using Node = int;

  Node constant(double value);
  Node time();
  Node setting(int index);  // an input that stays as it is for a whole analysis
  Node input(int index);
  Node call(const BuiltinFunction& function, std::span<const Node> operands);
  Node call(std::string_view name, std::initializer_list<Node> operands);

  // `bind` gives the node for each name, each probe, and each call of a function that is not built in.
  Node add(const Expression& expression, const std::function<Node(const Expression&)>& bind);

  void finish(Node result);

  // What the result is made of.
  struct Features {
    bool can_turn = false;        // more than a polynomial in its inputs
    bool curves_in_time = false;  // time enters a product or a smooth function
    bool has_timed_corners = false;
    bool has_solved_jumps = false;
    bool has_time = false;
    bool has_inputs = false;  // other than settings
  };
  const Features& features() const { return features_; }

  // The inputs, by their index, over a step.
  struct Inputs {
    std::span<const Course> courses;
    double start = 0;
    double length = 1;
  };

  enum class Part {
    all,    // of which only jumps count as changes
    kinks,  // all, of which every corner counts
    timed,  // what depends on no input but settings; all its corners count
  };

  struct Instant {
    double time = 0;
    std::vector<double> values;  // by node
    std::vector<double> pieces;
  };
  void evaluate(double time, const Inputs& inputs, Part part, Instant& instant) const;
  double result(const Instant& instant) const { return instant.values[result_]; }

  struct Bounds {
    Interval value;
    Interval slope;         // by time; whole across a jump
    bool one_piece = true;  // for certain
  };
  // Of each node between two instants, for any bulge within each input's doubt.
  void enclose(const Instant& first, const Instant& last, const Inputs& inputs, Part part,
               std::vector<Bounds>& bounds) const;
  const Bounds& result(const std::vector<Bounds>& bounds) const { return bounds[result_]; }

  // True if, within these bounds, the result stays on one piece, and each function that it passes through is
  // nearly straight over one step. The slopes are per step.
  bool is_quiet(const Bounds& time, std::span<const Bounds> inputs) const;

  // The nodes whose changes count, without those in a branch that is not taken at this instant.
  void find_watched(const Instant& instant, Part part, std::vector<Node>& watched) const;

  bool can_jump(Node node) const { return operations_[node].jumps; }
  bool rounds(Node node) const { return operations_[node].kind == Kind::rounding; }

  // True if a divisor changes its sign.
  bool has_pole(const Instant& first, const Instant& last) const;

 private:
  // Of the operands a, b and c.
  enum class Kind : std::uint8_t {
    constant,
    time,
    setting,
    input,
    add,
    subtract,
    multiply,
    divide,
    smooth,  // f(a), or f(a, number): it and its slope turn at zero, if anywhere
    sine,    // or cosine
    tangent,
    power,      // a^b
    angle,      // atan2(a, b)
    piecewise,  // f(a), or f(a, 0): straight between its corners
    table,      // f(a, points ...)
    rounding,   // f(a), whose value numbers its pieces
    remainder,  // b % c, with a = b / c
    choice,     // b if a is not zero, else c
    extreme,    // b if a is above zero, else c; they meet where a is zero
  };

  struct Operation {
    Kind kind;
    Node a = -1;
    Node b = -1;
    Node c = -1;
    const BuiltinFunction* function = nullptr;
    double number = 0;  // a constant, an exponent, or the first corner
    int index = 0;      // of an input or a table
    bool jumps = false;
    bool is_timed = true;
    bool varies = false;
    bool has_time = false;
    bool is_low_power = false;    // a square or a cube
    bool has_unit_scale = false;  // it takes a change of about one in its operand to bend it, as for exp
  };

  Node push(Operation operation);
  Node lower_choice(std::string_view name, std::span<const Node> x);
  Node lower_power(const BuiltinFunction& function, Node base, Node exponent);
  Node lower_table(const BuiltinFunction& function, std::span<const Node> x);
  Node lower_piecewise(const BuiltinFunction& function, std::span<const Node> x);
  Node larger(Node a, Node b);
  Node smaller(Node a, Node b);
  bool is_constant(Node node) const { return operations_[node].kind == Kind::constant; }
  static bool has_pieces(const Operation& operation) { return operation.kind >= Kind::angle; }

  double apply(const Operation& operation, double a, double& slope) const;
  double piece_at(const Operation& operation, double a) const;
  double value_of(const Operation& operation, const std::vector<double>& values) const;
  bool is_nearly_straight(const Operation& operation, const std::vector<Bounds>& bounds) const;
  Bounds enclose_smooth(const Operation& operation, const Bounds& a) const;
  Bounds enclose_piecewise(const Operation& operation, const Bounds& a, bool one_piece) const;
  Bounds enclose_operation(const Operation& operation, const std::vector<Bounds>& bounds, bool one_piece,
                           double piece) const;

  std::vector<Operation> operations_;
  std::vector<Node> used_;  // by the result, in order
  Node result_ = 0;
  Features features_;

  // Scratch space: threads need their own copies.
  mutable std::vector<std::vector<double>> tables_;  // the arguments, of which the first is rewritten
  mutable std::vector<double> partials_;
  mutable std::vector<char> is_live_;
  mutable std::vector<Bounds> zone_;
};

}  // namespace curie
