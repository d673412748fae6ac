// Searches a span of time for the first point at which an expression has a corner, jumps, or strays.
#pragma once

#include <optional>

#include "core/tape.hpp"

namespace curie {

class TapeSearch {
 public:
  explicit TapeSearch(Tape tape) : tape_(std::move(tape)) {}

  const Tape& tape() const { return tape_; }

  struct Span {
    double from;
    double to;
  };

  // The two times are next to each other, to round-off.
  struct Change {
    double before;
    double after;
    double jump = 0;        // of the result, for Part::all
    bool can_jump = false;  // a function that has jumps passes to its next piece
    bool is_stair = true;   // only functions that round do
  };

  // `guess` is the time that is likely to pass until then.
  std::optional<Change> first_change(Span span, const Tape::Inputs& inputs, Tape::Part part,
                                     double guess = HUGE_VAL);

  // The first change that moves the result by more than `negligible`.
  std::optional<Change> first_jump(Span span, const Tape::Inputs& inputs, double negligible);

  // What one look at the whole span shows, with the inputs' doubt.
  struct Survey {
    double start;
    double end;
    Tape::Bounds bounds;
    bool may_jump;
    bool ends_differ;  // in a piece of a function that has jumps
    bool may_kink = false;
  };
  Survey survey(Span span, const Tape::Inputs& inputs);
  bool surveyed_a_pole() const { return tape_.has_pole(left_, right_); }

  // Around the straight line from `start` to `end`.
  struct Band {
    double start;
    double end;
    double half_width;
    double room = 0.5;  // bounds that are wider by this part of it need no closer look
  };
  static bool stays_within(const Band& band, const Survey& survey, double width);
  std::optional<double> time_outside(const Band& band, Span span, const Tape::Inputs& inputs);

  // The time of a highest (side 1) or lowest (-1) value, given one that is beyond those at both ends.
  double climb(double time, int side, Span span, const Tape::Inputs& inputs);

  double value(double time, const Tape::Inputs& inputs);

 private:
  enum class Finding { clear, unsure, stop };

  template <class Judge>
  void march(Span& span, const Tape::Inputs& inputs, Tape::Part part, double guess, Judge judge);
  Change bisect(const Tape::Inputs& inputs, Tape::Part part, double resolution);
  bool differ(const Tape::Instant& first, const Tape::Instant& second) const;
  bool is_one_piece() const;

  Tape tape_;
  Tape::Instant left_;
  Tape::Instant right_;
  Tape::Instant middle_;
  std::vector<Tape::Bounds> bounds_;
  std::vector<Tape::Node> watched_;
};

}  // namespace curie
