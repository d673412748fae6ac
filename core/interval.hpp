// Interval arithmetic. Its bounds are not rounded outwards: they steer a search, and prove nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace curie {

struct Interval {
  double low = 0;
  double high = 0;

  static Interval whole() {
    return {-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  }

  // In either order. Nothing is known of a NaN.
  static Interval between(double a, double b) {
    return a <= b ? Interval{a, b} : b < a ? Interval{b, a} : whole();
  }

  bool is_point() const { return low == high; }
  bool straddles_zero() const { return low < 0 && high > 0; }
  bool is_finite() const { return std::isfinite(high - low); }
};

inline Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
inline Interval hull(Interval a, double b) { return hull(a, Interval::between(b, b)); }

inline Interval operator-(Interval a) { return {-a.high, -a.low}; }
inline Interval operator+(Interval a, Interval b) {
  return Interval::between(a.low + b.low, a.high + b.high);
}
inline Interval operator-(Interval a, Interval b) { return a + -b; }

// Zero times an open end is zero.
inline Interval operator*(double a, Interval b) {
  return a == 0 ? Interval{} : Interval::between(b.low == 0 ? 0 : a * b.low, b.high == 0 ? 0 : a * b.high);
}
inline Interval operator*(Interval a, Interval b) {
  return a.is_point() ? a.low * b : b.is_point() ? b.low * a : hull(a.low * b, a.high * b);
}

inline Interval reciprocal(Interval a) {
  return a.low > 0 || a.high < 0 ? Interval{1 / a.high, 1 / a.low} : Interval::whole();
}

inline Interval square(Interval a) {
  const Interval ends = Interval::between(a.low * a.low, a.high * a.high);
  return a.straddles_zero() ? hull(ends, 0) : ends;
}

// Where a function can be that goes from `start` to `end` over `width`, with its slope in `slope`.
inline Interval reach(double start, double end, Interval slope, double width) {
  const Interval ends = Interval::between(start, end);
  if (!slope.straddles_zero()) return ends;
  if (!slope.is_finite()) return Interval::whole();
  const double rising = (end - start - slope.low * width) / (slope.high - slope.low);
  return hull(ends, Interval::between(start + slope.low * (width - rising), start + slope.high * rising));
}

}  // namespace curie
