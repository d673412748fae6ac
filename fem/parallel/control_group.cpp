#include "fem/parallel/control_group.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>

#include "core/text.hpp"

namespace curie::fem {
namespace {

namespace fs = std::filesystem;

bool lists_memory(std::string_view list) { return std::ranges::count(split(list, ','), "memory") > 0; }

// A line of `cgroup` is ID:CONTROLLERS:PATH, with no controllers in version 2.
std::optional<fs::path> group_of(const fs::path& process, bool is_unified) {
  std::ifstream file(process / "cgroup");
  for (std::string line; std::getline(file, line);) {
    const std::vector<std::string_view> parts = split(line, ':');
    if (parts.size() >= 3 && (is_unified ? parts[1].empty() : lists_memory(parts[1])))
      return line.substr(parts[0].size() + parts[1].size() + 2);
  }
  return std::nullopt;
}

// "max" stands for none.
double limit_in(const fs::path& file) {
  double bytes = 0;
  return std::ifstream(file) >> bytes ? bytes : HUGE_VAL;
}

// Version 1 also tells the limit of groups above the part of the tree that a container sees.
double inherited_limit(const fs::path& group) {
  std::ifstream file(group / "memory.stat");
  std::string name;
  for (double value = 0; file >> name >> value;) {
    if (name == "hierarchical_memory_limit") return value;
  }
  return HUGE_VAL;
}

}  // namespace

// A line of `mountinfo` is ID PARENT DEVICE ROOT MOUNT_POINT ... - TYPE SOURCE OPTIONS.
double control_group_limit(const fs::path& process) {
  double least = HUGE_VAL;
  std::ifstream mounts(process / "mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const std::vector<std::string_view> words = split(line, ' ');
    const auto dash = std::ranges::find(words, "-");
    if (dash - words.begin() < 5 || words.end() - dash < 4) continue;
    const bool is_unified = dash[1] == "cgroup2";
    if (!is_unified && !(dash[1] == "cgroup" && lists_memory(dash[3]))) continue;
    const std::optional<fs::path> group = group_of(process, is_unified);
    if (!group) continue;
    const char* name = is_unified ? "memory.max" : "memory.limit_in_bytes";
    fs::path folder = words[4];
    least = std::min({least, limit_in(folder / name), inherited_limit(folder)});
    for (const fs::path& part : group->lexically_relative(words[3])) {
      if (part == "..") break;
      least = std::min(least, limit_in((folder /= part) / name));
    }
  }
  return least;
}

}  // namespace curie::fem
