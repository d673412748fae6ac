#include "core/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "core/input_files.hpp"
#include "core/kept_inputs.hpp"

namespace curie {
namespace {

namespace fs = std::filesystem;

constexpr std::uintmax_t largest_text = std::uintmax_t{256} << 20;
constexpr std::uintmax_t largest_data = std::uintmax_t{2047} << 20;  // places in a file are ints

// Meshes, geometry, tables and cached bases.
bool may_be_large(const fs::path& path) {
  const std::array<std::string_view, 8> extensions{".inp", ".unv",  ".msh", ".step",
                                                   ".stp", ".brep", ".csv", ".basis"};
  return std::ranges::count(extensions, lower_case(path.extension().string())) > 0;
}

// Empty if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

// UTF-16 without a mark shows itself by the zero byte in each ASCII character.
const char* wide_encoding_of(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 400);
  std::size_t zeros[2] = {0, 0};
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (4 * zeros[1] > sample) return "UTF-16LE";
  return 4 * zeros[0] > sample ? "UTF-16BE" : nullptr;
}

std::string with_unix_line_ends(std::string text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const bool is_return = text[i] == '\r';
    if (is_return && text[i + 1] == '\n') continue;
    text[kept++] = is_return ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

// The only entry of `folder` that matches `name` but for its letter case, or else `name` itself.
fs::path match_case(const fs::path& folder, const fs::path& name) {
  std::error_code error;
  if (fs::exists(folder / name, error)) return name;
  std::vector<fs::path> matches;
  for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, error)) {
    if (lower_case(entry.path().filename().string()) == lower_case(name.string())) {
      matches.push_back(entry.path().filename());
    }
  }
  return matches.size() == 1 ? matches.front() : name;
}

fs::path find_path(const fs::path& folder, std::string_view name) {
  fs::path as_written = folder / name;
  std::error_code error;
  if (kept_input(as_written) != nullptr || fs::exists(as_written, error)) return as_written;

  std::string portable(name);
  std::replace(portable.begin(), portable.end(), '\\', '/');
  fs::path found = folder;
  for (const fs::path& part : fs::path(portable)) found /= match_case(found, part);
  return fs::exists(found, error) ? found : as_written;
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  std::optional<std::string> text;
  if (const char* wide = wide_encoding_of(bytes)) text = to_utf8(bytes, wide);
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 128; };
  if (!text && std::all_of(bytes.begin(), bytes.end(), is_ascii)) text = bytes;
  if (!text && bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (!text) text = to_utf8(bytes, encoding);
  }
  if (!text) text = bytes;
  if (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  return with_unix_line_ends(std::move(*text));
}

std::string read_bytes(const fs::path& path, const SourceLocation& named_at) {
  if (const std::string* kept = kept_input(path)) return *kept;
  std::error_code ignored;
  const bool is_folder = fs::is_directory(path, ignored);
  std::ifstream file(path, std::ios::binary);
  if (!file || is_folder) {
    throw InputError(
        named_at,
        fmt::format("cannot read \"{}\": {}", path.string(), std::strerror(is_folder ? EISDIR : errno)),
        named_at.file ? "Check the name. A path is relative to the file that names it."
                      : "Check the name of the file.");
  }
  const auto refuse_beyond = [&](std::uintmax_t size, std::uintmax_t limit) {
    if (size <= limit) return;
    throw InputError(
        named_at,
        fmt::format("\"{}\" is larger than {} MB, the limit for such a file", path.string(), limit >> 20),
        "See that it is the file that you mean.");
  };
  const bool has_size = fs::is_regular_file(path, ignored);
  const std::uintmax_t limit = has_size && may_be_large(path) ? largest_data : largest_text;
  std::string bytes;
  if (has_size) {
    refuse_beyond(fs::file_size(path), limit);
    bytes.reserve(fs::file_size(path));
  }
  std::array<char, 1 << 16> chunk{};
  while (file.read(chunk.data(), chunk.size()).gcount() > 0) {
    refuse_beyond(bytes.size() + file.gcount(), limit);
    bytes.append(chunk.data(), file.gcount());
  }
  return bytes;
}

std::shared_ptr<const SourceFile> read_source(const fs::path& path, const SourceLocation& named_at) {
  return std::make_shared<SourceFile>(
      SourceFile{path.string(), decode_text(read_bytes(path, named_at)), named_at});
}

fs::path resolve_path(const fs::path& folder, std::string_view name) {
  const char* root = std::getenv(input_root_variable);
  fs::path found = root != nullptr && name.starts_with('/') ? find_path(root, name.substr(1)) : fs::path();
  if (std::error_code ignored; !fs::exists(found, ignored)) found = find_path(folder, name);
  note_input(found);
  return found;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos) return text.substr(0, 0);
  return text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::optional<double> parse_double(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data(), last, value);
  if (error != std::errc() || end != last || !std::isfinite(value)) return std::nullopt;
  return value;
}

}  // namespace curie
