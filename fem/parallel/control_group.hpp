#pragma once

#include <filesystem>

namespace curie::fem {

// The least memory limit, in bytes, of a process's control group and of those above it; infinity if there is
// none. `process` is its folder in /proc. Both versions of Linux's control groups count.
double control_group_limit(const std::filesystem::path& process = "/proc/self");

}  // namespace curie::fem
