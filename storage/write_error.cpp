#include "storage/write_error.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace curie::storage {

WriteError::WriteError(const std::filesystem::path& path, int code)
    : SolveError(fmt::format("cannot write {}{}{}", path.string(), code != 0 ? ": " : "",
                             code != 0 ? std::strerror(code) : ""),
                 is_lack_of_room(code)
                     ? "Free some space, name another folder with -o, or write less with .save and [output]."
                     : "Check that the folder can be written to, or name another with -o.") {}

bool is_lack_of_room(int code) { return code == ENOSPC || code == EDQUOT || code == EFBIG; }

Written write_at(int descriptor, std::uint64_t offset, std::string_view bytes) {
  std::size_t done = 0;
  while (done < bytes.size()) {
    const ssize_t count =
        pwrite(descriptor, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return {done, count < 0 ? errno : ENOSPC};
    done += count;
  }
  return {done, 0};
}

}  // namespace curie::storage
