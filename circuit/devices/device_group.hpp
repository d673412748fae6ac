// Devices are stored by type, so that the solver's loops make direct calls over neighbouring memory.
#pragma once

#include <memory>
#include <memory_resource>
#include <type_traits>
#include <vector>

#include "circuit/devices/device.hpp"

namespace curie::circuit {

class DeviceGroup {
 public:
  virtual ~DeviceGroup() = default;
  virtual void evaluate(Evaluation& at) = 0;
  virtual void review(const Point& accepted, const Point& solved, StepReview& verdict) const = 0;
  virtual void accept(const Point& solved) = 0;
  virtual double next_breakpoint(double time) const = 0;
  virtual void forget_guesses() {}
};

// The loop over a call that T does not override is empty, and the compiler drops it.
template <class T>
class GroupOf final : public DeviceGroup {
 public:
  GroupOf() = default;
  GroupOf(const GroupOf&) = delete;
  GroupOf& operator=(const GroupOf&) = delete;
  ~GroupOf() override {
    for (T* device : devices_) std::destroy_at(device);
  }

  template <class... Arguments>
  T& emplace(Arguments&&... arguments) {
    T* device = new (memory_.allocate(sizeof(T), alignof(T))) T(std::forward<Arguments>(arguments)...);
    devices_.push_back(device);
    return *device;
  }

  void evaluate(Evaluation& at) override {
    for (T* device : devices_) device->T::evaluate(at);
  }
  void review(const Point& accepted, const Point& solved, StepReview& verdict) const override {
    for (const T* device : devices_) device->T::review(accepted, solved, verdict);
  }
  void accept(const Point& solved) override {
    for (T* device : devices_) device->T::accept(solved);
  }
  double next_breakpoint(double time) const override {
    double first = std::numeric_limits<double>::infinity();
    if constexpr (!std::is_same_v<decltype(&T::next_breakpoint), decltype(&Device::next_breakpoint)>) {
      for (const T* device : devices_) first = std::min(first, device->T::next_breakpoint(time));
    }
    return first;
  }
  void forget_guesses() override {
    for (T* device : devices_) device->T::forget_guesses();
  }

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::vector<T*> devices_;
};

}  // namespace curie::circuit
