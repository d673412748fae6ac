// A study reads its inputs again for each point, and must find them as they were when it began.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/input_files.hpp"

namespace curie {

// While one lives, each input is held in memory from the time that it is first noted, and read_bytes() gives
// those bytes. Forked processes inherit them. One inside another shares its files.
class KeptInputs {
 public:
  KeptInputs();
  ~KeptInputs();
  KeptInputs(const KeptInputs&) = delete;
  KeptInputs& operator=(const KeptInputs&) = delete;

 private:
  InputScope scope_;
};

void keep_input(const std::filesystem::path& file);  // for one that note_input() does not hear of
const std::string* kept_input(const std::filesystem::path& file);  // null if it is not kept
std::vector<std::filesystem::path> changed_inputs();               // on the disk, since they were kept

// For another program that reads inputs. If any has changed, all are written to a scratch folder for as long
// as this lives, and input_root_variable names that folder.
class InputCopies {
 public:
  InputCopies();
  ~InputCopies();
  InputCopies(const InputCopies&) = delete;
  InputCopies& operator=(const InputCopies&) = delete;

  bool exist() const { return !root_.empty(); }
  std::filesystem::path copy_of(const std::filesystem::path& file) const;
  std::filesystem::path original_of(const std::filesystem::path& file) const;

 private:
  std::filesystem::path root_;
  std::string earlier_root_;
};

}  // namespace curie
