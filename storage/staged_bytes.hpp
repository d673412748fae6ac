// A file in which the bytes that readers rely on change only at a commit.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>

namespace curie::storage {

// Bytes past the committed end go to the disk at once. Changes before it wait in memory until all of those
// are stored, so a full disk costs only what was added since the last commit. After a failure, reads and
// writes go on in memory, and nothing more reaches the disk.
class StagedBytes {
 public:
  enum class Start { empty, existing };
  StagedBytes(std::filesystem::path path, Start start);  // throws a WriteError
  ~StagedBytes();  // drops what was not committed, and a new file that never was
  StagedBytes(const StagedBytes&) = delete;
  StagedBytes& operator=(const StagedBytes&) = delete;

  std::uint64_t size() const { return size_; }
  bool read(std::uint64_t offset, std::span<char> bytes) const;  // zeros past the end

  // A payload refers to nothing else in the file, so a commit stores it before what may refer to it.
  enum class Kind { payload, structure };
  void write(std::uint64_t offset, std::string_view bytes, Kind kind);

  void require_no_failure() const;  // throws a WriteError
  void commit(std::uint64_t size);  // likewise, and the file is then as after the commit before

 private:
  static constexpr std::size_t page_size = 4096;
  struct Page {
    std::string stored;
    std::string staged;
    Kind kind = Kind::payload;
  };

  bool read_stored(std::uint64_t offset, std::span<char> bytes) const;
  void stage(std::uint64_t offset, std::string_view bytes, Kind kind);
  int store_pages() const;
  void fail(int code);

  std::filesystem::path path_;
  int descriptor_;
  bool is_new_;
  std::uint64_t committed_ = 0;
  std::uint64_t size_ = 0;
  std::map<std::uint64_t, Page> pages_;  // by offset
  int failure_ = 0;                      // an errno value
};

}  // namespace curie::storage
