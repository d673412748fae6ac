#include "meshes/gmsh/partitions.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include <cstring>
#include <filesystem>
#include <sstream>

#include "core/text.hpp"
#include "meshes/gmsh/element_type.hpp"
#include "meshes/gmsh/inputs.hpp"

namespace curie::meshes::gmsh_process {
namespace {

std::vector<int> partitions_of(Entity entity) {
  std::vector<int> partitions;
  gmsh::model::getPartitions(entity.first, entity.second, partitions);
  return partitions;
}

// The numbers in one section of a mesh file that Gmsh has read without an error.
class Section {
 public:
  Section(const std::string& file, std::string_view name) {
    std::string bytes = read_bytes(file);
    is_binary_ = is_binary_mesh(bytes);
    if (!is_binary_) bytes = decode_text(bytes);
    const std::size_t heading = bytes.find(fmt::format("\n{}", name));
    if (heading != std::string::npos) bytes.erase(0, bytes.find('\n', heading + 1) + 1);
    stream_.str(heading != std::string::npos ? std::move(bytes) : "");
  }

  bool is_binary() const { return is_binary_; }
  bool is_good() const { return !stream_.fail(); }

  // Zero past the end.
  template <class Number>
  Number next() {
    Number value = 0;
    is_binary_ ? stream_.read(reinterpret_cast<char*>(&value), sizeof value) : stream_ >> value;
    return value;
  }

  // It is text in a binary file too.
  int count_line() {
    int count = 0;
    std::string rest;
    std::getline(stream_ >> count, rest);
    return count;
  }

 private:
  bool is_binary_ = false;
  std::istringstream stream_;
};

// An element is its number, its tags and its nodes. The tags are its group, its entity, the number of its
// partitions, its own partition, and those in which it is a ghost. In text, its type and the number of tags
// follow its number. In a binary file they head a block of elements.
Partitions read_version_2(const std::string& file) {
  Section section(file, "$Elements");
  Partitions found;
  bool parts_have_partitions = false;
  std::map<int, ElementType> types;
  int type = 0, tags = 0, left_in_block = 0;
  for (int left = section.count_line(); left > 0 && section.is_good(); --left, --left_in_block) {
    if (section.is_binary() && left_in_block <= 0) {
      type = section.next<int>();
      left_in_block = section.next<int>();
      tags = section.next<int>();
    }
    const int number = section.next<int>();
    if (!section.is_binary()) {
      type = section.next<int>();
      tags = section.next<int>();
    }
    if (type <= 0 || type > 0xffff) return {};  // the bytes are in another machine's order
    const ElementType& kind = types.try_emplace(type, type).first->second;
    int partition = 0;
    for (int i = 0; i - kind.nodes < tags && section.is_good(); ++i) {
      if (const int value = section.next<int>(); i == 3 && i < tags) partition = value;
    }
    if (kind.dimension == 3) {
      if (partition > 0) found.held.insert(partition);
    } else if (partition == 0) {
      found.cuts.insert(number);
    } else {
      parts_have_partitions = true;
    }
  }
  if (!parts_have_partitions) found.cuts.clear();  // then the lack of one tells nothing
  return found;
}

Partitions read_version_4(const std::string& file) {
  Partitions found;
  gmsh::vectorpair volumes;
  gmsh::model::getEntities(volumes, 3);
  for (const Entity& volume : volumes) {
    for (const int partition : partitions_of(volume)) found.held.insert(partition);
  }
  if (!found.held.empty()) found.count = Section(file, "$PartitionedEntities").next<std::size_t>();
  return found;
}

// Whether it has a cut, which borders on another partition.
bool has_neighbours() {
  gmsh::vectorpair surfaces;
  gmsh::model::getEntities(surfaces, 2);
  return std::ranges::any_of(surfaces, [](Entity surface) { return partitions_of(surface).size() > 1; });
}

}  // namespace

std::optional<Entity> origin_of(Entity entity) {
  std::string kind;
  gmsh::model::getType(entity.first, entity.second, kind);
  if (kind.starts_with("Ghost")) return std::nullopt;
  Entity parent{-1, -1};
  gmsh::model::getParent(entity.first, entity.second, parent.first, parent.second);
  if (parent.first < 0) return partitions_of(entity).size() > 1 ? std::nullopt : std::optional(entity);
  return parent.first == entity.first ? std::optional(parent) : std::nullopt;
}

Partitions partitions_in(const std::string& file, double version) {
  return version < 3 ? read_version_2(file) : read_version_4(file);
}

std::vector<std::string> files_of_whole_mesh(const std::string& file, const Partitions& partitions) {
  if (partitions.held.size() != 1 || partitions.count == 1) return {file};
  const auto own = static_cast<std::size_t>(*partitions.held.begin());
  const std::string ending = fmt::format("_{}.msh", own);
  const char* remedy =
      "Keep all its files, NAME_1.msh, NAME_2.msh and so on, in one folder. Or save the mesh again with "
      "Mesh.PartitionSplitMeshFiles = 0.";
  if (!file.ends_with(ending)) {
    if (!has_neighbours()) return {file};
    throw Remark{"", 0, fmt::format("this file holds only partition {} of a mesh", own), remedy};
  }
  std::vector<std::string> files;
  for (std::size_t number = 1; partitions.count == 0 || number <= partitions.count; ++number) {
    const std::string name = fmt::format("{}_{}.msh", file.substr(0, file.size() - ending.size()), number);
    std::error_code ignored;
    if (std::filesystem::is_regular_file(name, ignored)) {
      files.push_back(name);
    } else if (number <= std::max(partitions.count, own)) {
      throw Remark{
          "", 0, fmt::format("this file holds only partition {} of a mesh, and \"{}\" is missing", own, name),
          remedy};
    } else {
      break;
    }
  }
  return files;
}

}  // namespace curie::meshes::gmsh_process
