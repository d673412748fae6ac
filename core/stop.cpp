#include "core/stop.hpp"

namespace curie {
namespace {

bool (*stop_condition)() = nullptr;
int unstoppable = 0;

}  // namespace

void set_stop_condition(bool (*condition)()) { stop_condition = condition; }

bool must_stop() { return stop_condition != nullptr && unstoppable == 0 && stop_condition(); }

void stop_if_asked() {
  if (must_stop()) throw Stopped();
}

Unstoppable::Unstoppable() { ++unstoppable; }
Unstoppable::~Unstoppable() { --unstoppable; }

}  // namespace curie
