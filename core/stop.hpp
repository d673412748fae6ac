// Lets a long piece of work give up when the program has been asked to stop.
#pragma once

#include "core/diagnostics.hpp"

namespace curie {

// Participants may be in the middle of a change then, and are fit only to be destroyed.
class Stopped : public SolveError {
 public:
  Stopped() : SolveError("it was asked to stop", "") {}
};

// The program says when. Without a condition nothing stops.
void set_stop_condition(bool (*condition)());

// Both are cheap enough for every Newton iteration. Work on all ranks asks fem::team instead.
bool must_stop();
void stop_if_asked();  // throws Stopped

// While it lives, work is not given up.
class Unstoppable {
 public:
  Unstoppable();
  ~Unstoppable();
  Unstoppable(const Unstoppable&) = delete;
  Unstoppable& operator=(const Unstoppable&) = delete;
};

}  // namespace curie
