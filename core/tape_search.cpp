#include "core/tape_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace curie {
namespace {

using Part = Tape::Part;

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double finest_share = 1e-11;  // of a span
// Bounds cannot part two sides that are nearly the same function. After so many looks the search gets
// coarser.
constexpr int looks_in_a_step = 200;
constexpr int looks_ahead = 4000;
constexpr int most_changes = 16;  // that are passed on the way to a jump

}  // namespace

// Goes from `left_` to the end of the span, which `judge` may bring forward. It halves a stride of which
// `judge` is unsure, and doubles the next after a clear one.
template <class Judge>
void TapeSearch::march(Span& span, const Tape::Inputs& inputs, Part part, double guess, Judge judge) {
  double finest = finest_share * (span.to - span.from) + 8 * epsilon * std::max(-span.from, span.to);
  double stride = std::max(guess, finest);
  const int patience = part == Part::timed ? looks_ahead : looks_in_a_step;
  for (int looks = 1; left_.time < span.to; ++looks) {
    tape_.evaluate(std::min(left_.time + stride, span.to), inputs, part, right_);
    tape_.enclose(left_, right_, inputs, part, bounds_);
    const double width = right_.time - left_.time;
    const double end = span.to;
    const Finding finding = judge();
    if (finding == Finding::stop) return;
    if (looks > patience && looks % 4 == 0) finest *= 2;
    if (span.to != end) continue;
    if (finding == Finding::unsure && width > 1.5 * finest) {
      stride = width / 2;
      continue;
    }
    if (finding == Finding::unsure) finest *= 2;
    std::swap(left_, right_);
    stride = std::max(2 * width, finest);
  }
}

bool TapeSearch::differ(const Tape::Instant& first, const Tape::Instant& second) const {
  return std::any_of(watched_.begin(), watched_.end(),
                     [&](Tape::Node node) { return first.pieces[node] != second.pieces[node]; });
}

bool TapeSearch::is_one_piece() const {
  return std::all_of(watched_.begin(), watched_.end(),
                     [&](Tape::Node node) { return bounds_[node].one_piece; });
}

// Some change between `left_` and `right_`, which differ.
TapeSearch::Change TapeSearch::bisect(const Tape::Inputs& inputs, Part part, double resolution) {
  double before = left_.time;
  double value_before = tape_.result(left_);
  for (;;) {
    const double middle = (before + right_.time) / 2;
    if (middle <= before || middle >= right_.time || right_.time - before < resolution) break;
    tape_.evaluate(middle, inputs, part, middle_);
    if (differ(left_, middle_)) {
      std::swap(right_, middle_);
    } else {
      before = middle;
      value_before = tape_.result(middle_);
    }
  }
  Change change{before, right_.time, tape_.result(right_) - value_before};
  for (const Tape::Node node : watched_) {
    if (left_.pieces[node] == right_.pieces[node]) continue;
    change.can_jump = change.can_jump || tape_.can_jump(node);
    change.is_stair = change.is_stair && tape_.rounds(node);
  }
  return change;
}

std::optional<TapeSearch::Change> TapeSearch::first_change(Span span, const Tape::Inputs& inputs, Part part,
                                                           double guess) {
  tape_.evaluate(span.from, inputs, part, left_);
  tape_.find_watched(left_, part, watched_);
  const double resolution = epsilon * epsilon * (span.to - span.from);
  std::optional<Change> first;
  march(span, inputs, part, guess, [&] {
    if (!differ(left_, right_)) return is_one_piece() ? Finding::clear : Finding::unsure;
    first = bisect(inputs, part, resolution);
    span.to = first->before;
    return Finding::unsure;
  });
  return first;
}

std::optional<TapeSearch::Change> TapeSearch::first_jump(Span span, const Tape::Inputs& inputs,
                                                         double negligible) {
  for (int i = 0; i < most_changes; ++i) {
    const std::optional<Change> change = first_change(span, inputs, Part::all);
    if (!change || std::abs(change->jump) > negligible) return change;
    span.from = change->after;
  }
  return std::nullopt;
}

TapeSearch::Survey TapeSearch::survey(Span span, const Tape::Inputs& inputs) {
  tape_.evaluate(span.from, inputs, Part::all, left_);
  tape_.evaluate(span.to, inputs, Part::all, right_);
  tape_.enclose(left_, right_, inputs, Part::all, bounds_);
  const bool is_plain =
      std::all_of(bounds_.begin(), bounds_.end(), [](const Tape::Bounds& of) { return of.one_piece; });
  watched_.clear();
  if (!is_plain) tape_.find_watched(left_, Part::all, watched_);
  return {tape_.result(left_), tape_.result(right_),  tape_.result(bounds_),
          !is_one_piece(),     differ(left_, right_), !is_plain};
}

bool TapeSearch::stays_within(const Band& band, const Survey& survey, double width) {
  const double slope = (band.end - band.start) / width;
  const Interval by_slope = reach(survey.start - band.start, survey.end - band.end,
                                  survey.bounds.slope - Interval{slope, slope}, width);
  const Interval by_value = survey.bounds.value - Interval::between(band.start, band.end);
  return std::max(by_slope.low, by_value.low) >= -band.half_width &&
         std::min(by_slope.high, by_value.high) <= band.half_width;
}

// Only a value outside the band counts, never a bound.
std::optional<double> TapeSearch::time_outside(const Band& band, Span span, const Tape::Inputs& inputs) {
  const auto centre = [&](double time) {
    return std::lerp(band.start, band.end, (time - span.from) / (span.to - span.from));
  };
  bool has_left = false;
  tape_.evaluate(span.from, inputs, Part::all, left_);
  march(span, inputs, Part::all, (span.to - span.from) / 2, [&] {
    const Survey part{tape_.result(left_), tape_.result(right_), tape_.result(bounds_), false, false};
    has_left = std::abs(part.end - centre(right_.time)) > band.half_width;
    if (has_left || std::isnan(part.end)) return Finding::stop;
    const Band roomy{centre(left_.time), centre(right_.time), (1 + band.room) * band.half_width};
    return stays_within(roomy, part, right_.time - left_.time) ? Finding::clear : Finding::unsure;
  });
  return has_left ? std::optional(right_.time) : std::nullopt;
}

// By golden sections.
double TapeSearch::climb(double time, int side, Span span, const Tape::Inputs& inputs) {
  double best = side * value(time, inputs);
  for (int i = 0; i < 40; ++i) {
    const bool goes_on = span.to - time > time - span.from;
    const double next = std::lerp(time, goes_on ? span.to : span.from, 0.382);
    if (const double found = side * value(next, inputs); found > best) {
      (goes_on ? span.from : span.to) = std::exchange(time, next);
      best = found;
    } else {
      (goes_on ? span.to : span.from) = next;
    }
  }
  return time;
}

double TapeSearch::value(double time, const Tape::Inputs& inputs) {
  tape_.evaluate(time, inputs, Part::all, middle_);
  return tape_.result(middle_);
}

}  // namespace curie
