#include "cluster/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>

#include "cluster/digest.hpp"
#include "core/case_file.hpp"
#include "core/kept_inputs.hpp"
#include "core/text.hpp"

namespace curie::cluster {
namespace {

namespace fs = std::filesystem;
using Settings = std::map<std::string, std::string>;

constexpr std::size_t largest_text = 1 << 18;
constexpr const char* key_order = "the order of the case's keys";

bool is_case(const std::string& file) { return lower_case(file).ends_with(".toml"); }

std::string case_text_of(const std::string& file) {
  keep_input(file);
  return is_case(file) ? read_source(file)->text : "";
}

// A small text counts as it is read, and anything else by its bytes.
InputFile describe(std::string_view bytes) {
  if (bytes.size() <= largest_text) {
    std::string text = decode_text(bytes);
    if (text.find('\0') == std::string::npos) return {digest_of(text), text};
  }
  return {digest_of(bytes)};
}

void flatten(const Value& value, const std::string& path, Settings& settings, Digest& order) {
  if (path == "output.checkpoint_seconds") return;
  const auto below = [&](const std::string& key) { return path.empty() ? key : path + "." + key; };
  if (value.kind() == Value::Kind::table) {
    for (const Value& entry : value.entries()) flatten(entry, below(entry.key()), settings, order);
  } else if (value.kind() == Value::Kind::list && !value.items().empty()) {
    int index = 0;
    for (const Value& item : value.items()) flatten(item, below(std::to_string(index++)), settings, order);
  } else {
    settings[decode_text(path)] = value.to_json();
    if (!path.starts_with("parameters.")) order.add(path);
  }
}

Settings settings_of(const Invocation& invocation, const std::string& case_text) {
  Settings settings{{Inputs::version_key, invocation.version}};
  Digest order;
  flatten(CaseFile({invocation.file, case_text, invocation.overrides}).root(), "", settings, order);
  settings[key_order] = order.text();
  const auto add = [&](const char* name, const std::vector<std::string>& words) {
    if (!words.empty()) settings[name] = decode_text(fmt::to_string(fmt::join(words, ",")));
  };
  add("--split", invocation.split);
  add("--model", invocation.models);
  if (!is_case(invocation.file)) add("the deck", {fs::path(invocation.file).filename()});
  return settings;
}

std::string describe_change(const std::string& name, const InputFile& earlier, const InputFile& now) {
  if (earlier.text.empty() || now.text.empty()) return name + " has changed";
  const std::vector<std::string_view> before = split(earlier.text, '\n');
  const std::vector<std::string_view> after = split(now.text, '\n');
  const auto [was, is] = std::mismatch(before.begin(), before.end(), after.begin(), after.end());
  return fmt::format(R"({}:{} was "{}", and is "{}")", name, was - before.begin() + 1,
                     was == before.end() ? "" : *was, is == after.end() ? "" : *is);
}

// Calls `compare` for each name with its two values, of which one may be null.
template <class Map, class Compare>
void pair_up(const Map& earlier, const Map& now, const Compare& compare) {
  for (const auto& [name, value] : earlier)
    compare(name, &value, now.contains(name) ? &now.at(name) : nullptr);
  for (const auto& [name, value] : now) {
    if (!earlier.contains(name)) compare(name, nullptr, &value);
  }
}

}  // namespace

InputFile InputFile::read(const fs::path& path) {
  if (const std::string* kept = kept_input(path)) return describe(*kept);
  std::ifstream file(path, std::ios::binary);
  constexpr std::uintmax_t beyond_any_reader = std::uintmax_t{2} << 30;
  std::error_code ignored;
  if (!file || fs::file_size(path, ignored) > beyond_any_reader) return {};
  std::string block(std::min<std::uintmax_t>(fs::file_size(path, ignored), largest_text) + 1, '\0');
  const auto next = [&] {
    return std::string_view(block.data(), file.read(block.data(), block.size()).gcount());
  };

  std::string_view bytes = next();
  if (bytes.size() < block.size()) return describe(bytes);
  Digest digest;
  for (; !bytes.empty(); bytes = next()) digest.add(bytes);
  return {digest.text()};
}

std::string Inputs::settings_digest() const {
  Digest digest;
  for (const auto& [name, value] : settings) digest.add(fmt::format("{}={}\n", name, value));
  return digest.text();
}

std::string Inputs::digest() const {
  std::string all = settings_digest();
  for (const auto& [name, file] : files) all.append(name).append(file.digest);
  return digest_of(all);
}

std::vector<std::string> differences(const Inputs& earlier, const Inputs& now) {
  std::vector<std::string> found;
  bool is_reordered = false;
  pair_up(earlier.settings, now.settings,
          [&](const std::string& name, const std::string* was, const std::string* is) {
            if (was != nullptr && is != nullptr && *was == *is) return;
            if (name == key_order) {
              is_reordered = true;
            } else {
              found.push_back(fmt::format("{} was {}, and is {}", name, was ? *was : "not given",
                                          is ? *is : "not given"));
            }
          });
  pair_up(earlier.files, now.files, [&](const std::string& name, const InputFile* was, const InputFile* is) {
    if (was == nullptr || is == nullptr) {
      found.push_back(name + (was != nullptr ? " is no longer read" : " was not read"));
    } else if (was->digest != is->digest) {
      found.push_back(describe_change(name, *was, *is));
    }
  });
  if (found.empty() && is_reordered) found.push_back(fmt::format("{} has changed", key_order));
  return found;
}

InputWatch::InputWatch(const Invocation& invocation)
    : inputs_{settings_of(invocation, case_text_of(invocation.file))},
      scope_([this](const fs::path& file) { note(file); }) {
  if (invocation.file.empty()) return;
  folder_ = fs::absolute(invocation.file).parent_path();
  if (!is_case(invocation.file)) note(invocation.file);
  paths_.insert(fs::absolute(invocation.file));
}

void InputWatch::note(const fs::path& file) {
  const fs::path path = fs::absolute(file);
  if (!paths_.insert(path).second) return;
  const fs::path name = path.lexically_normal().lexically_relative(folder_.lexically_normal());
  inputs_.files[decode_text(name.string())] = InputFile::read(path);
}

PresentInputs::PresentInputs(const std::string& file)
    : folder_(fs::path(file).parent_path()), case_text_(case_text_of(file)) {}

std::string PresentInputs::settings_digest(const Invocation& invocation) const {
  try {
    return Inputs{settings_of(invocation, case_text_)}.settings_digest();
  } catch (const InputError&) {
    return {};
  }
}

const std::string& PresentInputs::file_digest(const std::string& name) {
  const auto [entry, is_new] = digests_.try_emplace(name);
  if (is_new) entry->second = InputFile::read(folder_ / name).digest;
  return entry->second;
}

}  // namespace curie::cluster
