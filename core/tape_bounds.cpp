// A tape's values at an instant, and its bounds between two.
//
// Each node has bounds on its value and on its slope. With the values at both ends, the slope tightens the
// bounds on the value: they are exact where it is monotonic, and else too wide by the square of the span.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/tape.hpp"

namespace curie {
namespace {

constexpr double pi = std::numbers::pi;

double sign(double x) { return x > 0 ? 1 : x < 0 ? -1 : 0; }

Tape::Bounds enclose_course(const Course& course, double first_part, double last_part, double length) {
  const Interval bulge{course.bulge - std::abs(course.doubt), course.bulge + std::abs(course.doubt)};
  const Interval tilt{4 - 8 * last_part, 4 - 8 * first_part};
  const double rise = course.end - course.start;
  return {Interval::whole(), (1 / length) * (Interval{rise, rise} + bulge * tilt)};
}

// x^y = exp(y ln x)
Tape::Bounds enclose_power(const Tape::Bounds& x, const Tape::Bounds& y) {
  if (!(x.value.low > 0)) return {Interval::whole(), Interval::whole()};
  const Interval logarithm{std::log(x.value.low), std::log(x.value.high)};
  const Interval exponent = y.value * logarithm;
  const Interval value{std::exp(exponent.low), std::exp(exponent.high)};
  return {value, value * (y.slope * logarithm + y.value * x.slope * reciprocal(x.value))};
}

}  // namespace

double Tape::apply(const Operation& operation, double a, double& slope) const {
  if (operation.kind == Kind::table) {
    std::vector<double>& arguments = tables_[operation.index];
    arguments[0] = a;
    partials_[0] = 0;
    const double value = operation.function->apply(arguments, partials_.data());
    slope = partials_[0];
    return value;
  }
  const double arguments[] = {a, operation.number};
  double partials[] = {0, 0};
  const double value =
      operation.function->apply({arguments, static_cast<std::size_t>(operation.function->least)}, partials);
  slope = partials[0];
  return value;
}

// It never falls as the first operand rises.
double Tape::piece_at(const Operation& operation, double a) const {
  double slope = 0;
  switch (operation.kind) {
    case Kind::rounding:
      return apply(operation, a, slope);
    case Kind::remainder:
      return std::trunc(a);
    case Kind::extreme:
      return a > 0;
    case Kind::table: {
      const std::vector<double>& arguments = tables_[operation.index];
      std::size_t passed = 0;
      for (std::size_t most = arguments.size() / 2; passed < most;) {
        const std::size_t middle = (passed + most + 1) / 2;
        a < arguments[2 * middle - 1] ? most = middle - 1 : passed = middle;
      }
      return static_cast<double>(passed);
    }
    default:
      return operation.jumps ? sign(a - operation.number) : a > 0;
  }
}

double Tape::value_of(const Operation& operation, const std::vector<double>& values) const {
  const double a = values[operation.a];
  const double b = operation.b < 0 ? 0 : values[operation.b];
  double slope = 0;
  switch (operation.kind) {
    case Kind::add:
      return a + b;
    case Kind::subtract:
      return a - b;
    case Kind::multiply:
      return a * b;
    case Kind::divide:
      return a == 0 ? 0 : a / b;
    case Kind::power:
      return std::pow(a, b);
    case Kind::angle:
      return std::atan2(a, b);
    case Kind::remainder:
      return std::fmod(b, values[operation.c]);
    case Kind::choice:
      return a != 0 ? b : values[operation.c];
    case Kind::extreme:
      return a > 0 ? b : values[operation.c];
    default:
      return apply(operation, a, slope);
  }
}

void Tape::evaluate(double time, const Inputs& inputs, Part part, Instant& instant) const {
  instant.time = time;
  std::vector<double>& values = instant.values;
  values.resize(operations_.size());
  instant.pieces.resize(operations_.size());
  const double passed = (time - inputs.start) / inputs.length;
  for (const Node node : used_) {
    const Operation& op = operations_[node];
    if (part == Part::timed && !op.is_timed) continue;
    if (op.kind <= Kind::input) {
      values[node] = op.kind == Kind::constant ? op.number
                     : op.kind == Kind::time   ? time
                                               : inputs.courses[op.index].at(passed);
      continue;
    }
    values[node] = value_of(op, values);
    if (!has_pieces(op)) continue;
    // The rounded quotient may reach a whole number before the remainder starts again.
    const double piece = op.kind == Kind::remainder ? std::round((values[op.b] - values[node]) / values[op.c])
                                                    : piece_at(op, values[op.a]);
    instant.pieces[node] = std::isnan(piece) ? 0 : piece;
  }
}

Tape::Bounds Tape::enclose_smooth(const Operation& operation, const Bounds& a) const {
  const auto [low, high] = a.value;
  double slope = 0;
  const double first = apply(operation, low, slope);
  Bounds of{Interval::between(first, first), Interval::between(slope, slope)};
  const auto include = [&](double x) {
    of.value = hull(of.value, apply(operation, x, slope));
    of.slope = hull(of.slope, slope);
  };
  if (low == high) return {of.value, {}};
  include(high);
  if (operation.kind == Kind::smooth) {
    if (a.value.straddles_zero()) include(0);
    // Below the first power, one side of zero falls as steeply as the other rises.
    if (a.value.straddles_zero() && !of.slope.is_finite())
      return {operation.number < 0 ? Interval::whole() : of.value, Interval::whole()};
    if (a.value.straddles_zero() && operation.number == 1) of.slope = {-1, 1};
  } else if (!(high - low < 2 * pi)) {
    of.value = of.slope = operation.kind == Kind::sine ? Interval{-1, 1} : Interval::whole();
  } else {
    const double first_quarter = std::ceil(low / (pi / 2));
    for (int i = 0; i < 4 && (first_quarter + i) * (pi / 2) <= high; ++i) {
      if (operation.kind == Kind::tangent && std::fmod(first_quarter + i, 2) != 0)
        return {Interval::whole(), Interval::whole()};
      include((first_quarter + i) * (pi / 2));
    }
  }
  return {of.value, of.value.is_finite() ? of.slope * a.slope : Interval::whole()};
}

Tape::Bounds Tape::enclose_piecewise(const Operation& operation, const Bounds& a, bool one_piece) const {
  const auto [low, high] = a.value;
  Bounds of{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};
  const auto include = [&](double x) {
    double slope = 0;
    of.value = hull(of.value, apply(operation, x, slope));
    of.slope = hull(of.slope, slope);
  };
  include(low);
  if (high > low) include(high);
  if (one_piece) return {of.value, of.slope * a.slope};
  if (operation.kind == Kind::table) {
    const std::vector<double>& points = tables_[operation.index];
    const auto last = static_cast<std::size_t>(piece_at(operation, high));
    for (auto i = static_cast<std::size_t>(piece_at(operation, low)); i < last; ++i) {
      include(points[2 * i + 1]);
      of.value = hull(of.value, points[2 * i + 2]);
    }
  } else if (operation.kind == Kind::piecewise) {
    include(std::min(std::max(operation.number, low), high));
  }
  const bool is_continuous = !operation.jumps || of.value.is_point();
  return {of.value, is_continuous ? of.slope * a.slope : Interval::whole()};
}

// `piece` is the one at the start.
Tape::Bounds Tape::enclose_operation(const Operation& operation, const std::vector<Bounds>& bounds,
                                     bool one_piece, double piece) const {
  const Bounds& a = bounds[operation.a];
  const Bounds& b = bounds[std::max(operation.b, 0)];
  const Bounds& c = bounds[std::max(operation.c, 0)];
  switch (operation.kind) {
    case Kind::add:
      return {a.value + b.value, a.slope + b.slope};
    case Kind::subtract:
      return {a.value - b.value, a.slope - b.slope};
    case Kind::multiply:
      return {a.value * b.value, a.slope * b.value + a.value * b.slope};
    case Kind::divide: {
      const Interval inverse = reciprocal(b.value);
      const Interval quotient = a.value * inverse;
      return {quotient, (a.slope - quotient * b.slope) * inverse};
    }
    case Kind::power:
      if (!b.value.is_point()) return enclose_power(a, b);
      return enclose_smooth({.kind = Kind::smooth, .function = operation.function, .number = b.value.low}, a);
    case Kind::angle:
      if (!one_piece && !(b.value.low > 0)) return {{-pi, pi}, Interval::whole()};
      return {{-pi, pi},
              (b.value * a.slope - a.value * b.slope) * reciprocal(square(a.value) + square(b.value))};
    case Kind::remainder: {
      const double size = std::max(-c.value.low, c.value.high);
      return {{b.value.low < 0 ? -size : 0, b.value.high > 0 ? size : 0},
              one_piece ? b.slope - piece * c.slope : Interval::whole()};
    }
    case Kind::choice:
    case Kind::extreme:
      if (one_piece) return piece != 0 ? b : c;
      return {hull(b.value, c.value), operation.jumps ? Interval::whole() : hull(b.slope, c.slope)};
    case Kind::piecewise:
    case Kind::table:
    case Kind::rounding:
      return enclose_piecewise(operation, a, one_piece);
    default:
      return enclose_smooth(operation, a);
  }
}

void Tape::enclose(const Instant& first, const Instant& last, const Inputs& inputs, Part part,
                   std::vector<Bounds>& bounds) const {
  bounds.resize(operations_.size());
  const double width = last.time - first.time;
  for (const Node node : used_) {
    const Operation& op = operations_[node];
    if (part == Part::timed && !op.is_timed) continue;
    const Interval ends = Interval::between(first.values[node], last.values[node]);
    Bounds& of = bounds[node];
    if (!op.varies || op.kind == Kind::time) {
      of = {ends, op.varies ? Interval{1, 1} : Interval{}};
      continue;
    }
    if (op.kind == Kind::input) {
      of = enclose_course(inputs.courses[op.index], (first.time - inputs.start) / inputs.length,
                          (last.time - inputs.start) / inputs.length, inputs.length);
    } else {
      const Bounds& a = bounds[op.a];
      const bool one_piece =
          !has_pieces(op) ||
          (first.pieces[node] == last.pieces[node] &&
           (!a.slope.straddles_zero() || piece_at(op, a.value.low) == piece_at(op, a.value.high)));
      of = enclose_operation(op, bounds, one_piece, first.pieces[node]);
      of.one_piece = one_piece;
    }
    const Interval reached = reach(first.values[node], last.values[node], of.slope, width);
    of.value = hull(ends, {std::max(of.value.low, reached.low), std::min(of.value.high, reached.high)});
  }
}

bool Tape::is_nearly_straight(const Operation& operation, const std::vector<Bounds>& bounds) const {
  constexpr double largest_move = 0.25;  // a sine then has 25 steps to its period
  const auto is_even = [](Interval of) {
    return of.low > 0 ? of.high < 2 * of.low : of.high < 0 && of.low > 2 * of.high;
  };
  const Bounds& a = bounds[operation.a];
  if (operation.kind == Kind::divide) return is_even(bounds[operation.b].value);
  if (operation.kind < Kind::smooth || operation.kind > Kind::angle || operation.is_low_power) return true;
  if (operation.has_unit_scale) return std::max(-a.slope.low, a.slope.high) <= largest_move;
  if (operation.kind == Kind::angle) return false;
  if (operation.kind == Kind::power) {
    const Bounds& b = bounds[operation.b];
    return a.value.low > 0 && is_even(enclose_power(a, b).value);
  }
  return is_even(enclose_smooth(operation, {a.value, {1, 1}}).slope);
}

// Here `one_piece` says that a node is quiet, with all that it needs.
bool Tape::is_quiet(const Bounds& time, std::span<const Bounds> inputs) const {
  zone_.resize(operations_.size());
  for (const Node node : used_) {
    const Operation& op = operations_[node];
    Bounds& of = zone_[node];
    if (op.kind <= Kind::input) {
      of = op.kind == Kind::constant ? Bounds{{op.number, op.number}, {}}
           : op.kind == Kind::time   ? time
                                     : inputs[op.index];
      continue;
    }
    const Bounds& a = zone_[op.a];
    const double piece = has_pieces(op) ? piece_at(op, a.value.low) : 0;
    const bool one_piece = !has_pieces(op) || piece == piece_at(op, a.value.high);
    const auto is_ready = [&](Node operand) { return operand < 0 || zone_[operand].one_piece; };
    const bool chooses = op.kind == Kind::choice || op.kind == Kind::extreme;
    const bool has_operands = chooses ? is_ready(piece != 0 ? op.b : op.c) : is_ready(op.b) && is_ready(op.c);
    of.one_piece = a.one_piece && one_piece && has_operands;
    if (!of.one_piece) continue;
    of = enclose_operation(op, zone_, true, piece);
    of.one_piece = of.value.is_finite() && (of.value.is_point() || is_nearly_straight(op, zone_));
  }
  return zone_[result_].one_piece;
}

void Tape::find_watched(const Instant& instant, Part part, std::vector<Node>& watched) const {
  watched.clear();
  std::fill(is_live_.begin(), is_live_.end(), false);
  is_live_[result_] = true;
  for (auto node = used_.rbegin(); node != used_.rend(); ++node) {
    const Operation& op = operations_[*node];
    if (!is_live_[*node] || !op.varies || op.a < 0) continue;
    const bool is_known = part != Part::timed || operations_[op.a].is_timed;
    const bool counts = part == Part::all ? op.jumps : has_pieces(op) && (op.is_timed || part == Part::kinks);
    if (counts) watched.push_back(*node);
    const bool chooses =
        is_known && (op.kind == Kind::choice || (op.kind == Kind::extreme && part != Part::all));
    is_live_[op.a] = true;
    if (op.b >= 0 && (!chooses || instant.values[op.a] != 0)) is_live_[op.b] = true;
    if (op.c >= 0 && (!chooses || instant.values[op.a] == 0)) is_live_[op.c] = true;
  }
}

bool Tape::has_pole(const Instant& first, const Instant& last) const {
  return std::any_of(used_.begin(), used_.end(), [&](Node node) {
    const Operation& op = operations_[node];
    return op.kind == Kind::divide && first.values[op.b] * last.values[op.b] < 0;
  });
}

}  // namespace curie
