#include "core/kept_inputs.hpp"

#include <cstdlib>
#include <fstream>
#include <map>

#include "core/text.hpp"

namespace curie {
namespace {

namespace fs = std::filesystem;

struct Kept {
  fs::path as_named;  // absolute, with any ".."
  fs::file_time_type modified;
  std::string bytes;
};

int keepers = 0;
std::map<fs::path, Kept> kept;

fs::path key_of(const fs::path& file) { return fs::absolute(file).lexically_normal(); }

bool has_changed(const Kept& file) {
  std::error_code error;
  if (fs::file_size(file.as_named, error) != file.bytes.size()) return true;
  if (fs::last_write_time(file.as_named, error) == file.modified) return false;
  std::string now(file.bytes.size(), '\0');
  std::ifstream(file.as_named, std::ios::binary).read(now.data(), std::ssize(now));
  return now != file.bytes;
}

}  // namespace

KeptInputs::KeptInputs() : scope_(keep_input) { ++keepers; }

KeptInputs::~KeptInputs() {
  if (--keepers == 0) kept.clear();
}

void keep_input(const fs::path& file) {
  std::error_code ignored;
  if (keepers == 0 || !fs::is_regular_file(file, ignored) || kept.contains(key_of(file))) return;
  try {
    Kept input{fs::absolute(file), fs::last_write_time(file, ignored), read_bytes(file)};
    kept.emplace(key_of(file), std::move(input));
  } catch (const InputError&) {
    return;  // its reader meets the same fault, and knows the place that names the file
  }
}

const std::string* kept_input(const fs::path& file) {
  if (kept.empty() || file.empty()) return nullptr;
  const auto found = kept.find(key_of(file));
  return found == kept.end() ? nullptr : &found->second.bytes;
}

std::vector<fs::path> changed_inputs() {
  std::vector<fs::path> changed;
  for (const auto& [path, file] : kept) {
    if (has_changed(file)) changed.push_back(path);
  }
  return changed;
}

InputCopies::InputCopies() {
  if (changed_inputs().empty()) return;
  std::error_code error;
  std::string folder = fs::temp_directory_path(error) / "curie-inputs-XXXXXX";
  bool is_whole = mkdtemp(folder.data()) != nullptr;
  if (is_whole) root_ = fs::absolute(folder);
  for (auto entry = kept.begin(); is_whole && entry != kept.end(); ++entry) {
    // A name such as "a/../b" needs the folder a.
    fs::path walked;
    for (const fs::path& part : entry->second.as_named.parent_path())
      fs::create_directories(copy_of(walked /= part), error);
    const std::string& bytes = entry->second.bytes;
    is_whole = std::ofstream(copy_of(entry->first), std::ios::binary)
                   .write(bytes.data(), std::ssize(bytes))
                   .flush()
                   .good();
  }
  if (!is_whole) {
    if (exist()) fs::remove_all(root_, error);
    throw SolveError("an input has changed, and its earlier text cannot be written to " + folder,
                     "Set TMPDIR to a folder with room.");
  }
  if (const char* earlier = std::getenv(input_root_variable)) earlier_root_ = earlier;
  setenv(input_root_variable, root_.c_str(), 1);
}

InputCopies::~InputCopies() {
  if (!exist()) return;
  if (earlier_root_.empty()) {
    unsetenv(input_root_variable);
  } else {
    setenv(input_root_variable, earlier_root_.c_str(), 1);
  }
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

fs::path InputCopies::copy_of(const fs::path& file) const {
  return exist() ? root_ / key_of(file).relative_path() : file;
}

fs::path InputCopies::original_of(const fs::path& file) const {
  const bool is_copy = exist() && file.string().starts_with(root_.string() + "/");
  return is_copy ? fs::path(file.string().substr(root_.string().size())) : file;
}

}  // namespace curie
