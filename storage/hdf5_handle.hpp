#pragma once

#include <cstdint>

namespace curie::storage {

// Owns one of HDF5's identifiers.
class Hdf5Handle {
 public:
  explicit Hdf5Handle(std::int64_t id = -1) : id_(id) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle() { reset(); }

  void reset(std::int64_t id = -1);
  operator std::int64_t() const { return id_; }

 private:
  std::int64_t id_;
};

// Before any other call of the library.
void start_hdf5();

}  // namespace curie::storage
