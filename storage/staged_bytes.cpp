#include "storage/staged_bytes.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <tuple>
#include <vector>

#include "storage/write_error.hpp"

namespace curie::storage {
namespace {

// A network file system reports a full disk only when it sends its cache, which it does at every close.
int deferred_error(int descriptor) {
  const int twin = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  return twin < 0 || close(twin) == 0 ? 0 : errno;
}

}  // namespace

StagedBytes::StagedBytes(std::filesystem::path path, Start start)
    : path_(std::move(path)),
      descriptor_(
          open(path_.c_str(), O_RDWR | O_CLOEXEC | (start == Start::empty ? O_CREAT | O_TRUNC : 0), 0666)),
      is_new_(start == Start::empty) {
  if (descriptor_ < 0) throw WriteError(path_, errno);
  size_ = committed_ = std::max<off_t>(lseek(descriptor_, 0, SEEK_END), 0);
}

StagedBytes::~StagedBytes() {
  if (size_ > committed_) std::ignore = ftruncate(descriptor_, static_cast<off_t>(committed_));
  close(descriptor_);
  if (std::error_code ignored; is_new_ && std::filesystem::is_regular_file(path_, ignored))
    unlink(path_.c_str());
}

bool StagedBytes::read_stored(std::uint64_t offset, std::span<char> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return false;
    if (count == 0) break;
    bytes = bytes.subspan(count);
    offset += count;
  }
  std::fill(bytes.begin(), bytes.end(), '\0');
  return true;
}

bool StagedBytes::read(std::uint64_t offset, std::span<char> bytes) const {
  if (!read_stored(offset, bytes)) return false;
  const std::uint64_t end = offset + bytes.size();
  for (auto page = pages_.lower_bound(offset - offset % page_size); page != pages_.end() && page->first < end;
       ++page) {
    const std::uint64_t first = std::max(offset, page->first), last = std::min(end, page->first + page_size);
    page->second.staged.copy(&bytes[first - offset], last - first, first - page->first);
  }
  return true;
}

void StagedBytes::stage(std::uint64_t offset, std::string_view bytes, Kind kind) {
  while (!bytes.empty()) {
    const std::size_t within = offset % page_size, count = std::min(bytes.size(), page_size - within);
    const auto [entry, is_new] = pages_.try_emplace(offset - within);
    Page& page = entry->second;
    if (is_new) {
      page.stored.resize(page_size);
      if (!read_stored(entry->first, page.stored)) fail(errno);
      page.staged = page.stored;
    }
    bytes.copy(&page.staged[within], count);
    if (kind == Kind::structure) page.kind = kind;
    bytes.remove_prefix(count);
    offset += count;
  }
}

void StagedBytes::write(std::uint64_t offset, std::string_view bytes, Kind kind) {
  size_ = std::max(size_, offset + bytes.size());
  const std::size_t old =
      offset < committed_ ? std::min<std::uint64_t>(bytes.size(), committed_ - offset) : 0;
  if (failure_ == 0) fail(write_at(descriptor_, offset + old, bytes.substr(old)).error);
  // The page in which the committed bytes end may be staged, and must then show the new ones too.
  const std::uint64_t whole_pages = (committed_ + page_size - 1) / page_size * page_size;
  if (failure_ != 0) {
    stage(offset, bytes, kind);
  } else if (offset < whole_pages) {
    stage(offset, bytes.substr(0, whole_pages - offset), kind);
  }
}

void StagedBytes::fail(int code) {
  if (failure_ == 0) failure_ = code;
}

void StagedBytes::require_no_failure() const {
  if (failure_ != 0) throw WriteError(path_, failure_);
}

// Payloads come first. Then the head of the file, which tells its size, and the rest from the end backwards,
// since an entry of an index is as a rule younger than the one that leads to it.
int StagedBytes::store_pages() const {
  std::vector<const std::pair<const std::uint64_t, Page>*> order;
  for (auto page = pages_.rbegin(); page != pages_.rend(); ++page) order.push_back(&*page);
  std::ranges::stable_sort(order, {}, [](const auto* page) {
    return page->second.kind == Kind::payload ? 0 : page->first == 0 ? 1 : 2;
  });
  const auto store = [&](std::uint64_t offset, std::string_view page) {
    return write_at(descriptor_, offset, page.substr(0, committed_ - offset)).error;
  };
  for (std::size_t next = 0; next < order.size(); ++next) {
    const int code = store(order[next]->first, order[next]->second.staged);
    if (code == 0) continue;
    for (std::size_t done = next + 1; done-- > 0;) store(order[done]->first, order[done]->second.stored);
    return code;
  }
  return 0;
}

void StagedBytes::commit(std::uint64_t size) {
  if (failure_ == 0 && size > committed_) {
    fail(ftruncate(descriptor_, static_cast<off_t>(size)) == 0 ? deferred_error(descriptor_) : errno);
  }
  if (failure_ == 0) fail(store_pages());
  if (failure_ != 0 || size < committed_)
    std::ignore = ftruncate(descriptor_, static_cast<off_t>(failure_ != 0 ? committed_ : size));
  require_no_failure();
  pages_.clear();
  size_ = committed_ = size;
  is_new_ = false;
  fail(deferred_error(descriptor_));
  require_no_failure();
}

}  // namespace curie::storage
