#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

#include "core/diagnostics.hpp"

namespace curie::storage {

// A result file cannot be written. Unlike other SolveErrors, it says nothing about the case.
class WriteError : public SolveError {
 public:
  WriteError(const std::filesystem::path& path, int code);  // an errno value, or 0 if there is none
  explicit WriteError(const std::string& message) : SolveError(message) {}
};

bool is_lack_of_room(int code);

struct Written {
  std::size_t bytes = 0;
  int error = 0;  // an errno value, if that was not all
};
Written write_at(int descriptor, std::uint64_t offset, std::string_view bytes);

}  // namespace curie::storage
