#include "storage/hdf5_handle.hpp"

#include <hdf5.h>

#include <type_traits>

namespace curie::storage {

static_assert(std::is_same_v<hid_t, std::int64_t>);

void start_hdf5() {
  H5dont_atexit();  // static objects may still hold identifiers then
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

void Hdf5Handle::reset(hid_t id) {
  if (id_ >= 0) H5Idec_ref(id_);
  id_ = id;
}

}  // namespace curie::storage
