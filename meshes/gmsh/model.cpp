#include "meshes/gmsh/model.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "meshes/gmsh/element_type.hpp"
#include "meshes/gmsh/partitions.hpp"

namespace curie::meshes::gmsh_process {
namespace {

using GroupNumbers = std::map<Entity, std::vector<int>>;

double option(const char* name) {
  double value = 0;
  gmsh::option::getNumber(name, value);
  return value;
}

std::vector<Entity> entities(int dimension = -1) {
  std::vector<Entity> all;
  gmsh::model::getEntities(all, dimension);
  return all;
}

struct Elements {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> tags;
  std::vector<std::vector<std::size_t>> nodes;

  explicit Elements(Entity entity) {
    gmsh::model::mesh::getElements(types, tags, nodes, entity.first, entity.second);
  }
};

// The groups of each entity that holds a part of the mesh. A model with no physical groups has one group for
// each of its volumes, surfaces, curves and points.
GroupNumbers physical_groups() {
  GroupNumbers numbers;
  bool has_physicals = false;
  for (const Entity& entity : entities()) {
    const std::optional<Entity> origin = origin_of(entity);
    if (!origin) continue;
    std::vector<int>& tags = numbers[entity];
    gmsh::model::getPhysicalGroupsForEntity(origin->first, origin->second, tags);
    for (int& tag : tags) tag = std::abs(tag);  // the sign is an orientation
    std::erase(tags, 0);
    has_physicals = has_physicals || !tags.empty();
  }
  if (has_physicals) return numbers;
  for (auto& [entity, tags] : numbers) {
    const auto [dimension, tag] = origin_of(entity).value_or(entity);
    // A point on no curve, such as the centre of an arc, is no part of the mesh.
    std::vector<int> curves, unused;
    if (dimension == 0) gmsh::model::getAdjacencies(0, tag, curves, unused);
    if (tag > 0 && (dimension > 0 || !curves.empty())) tags = {tag};
  }
  return numbers;
}

// Partitions from several files repeat the nodes that they share, under one tag.
std::unordered_map<std::size_t, int> copy_nodes(double scale, Draft& draft) {
  std::vector<std::size_t> tags;
  std::vector<double> places, unused;
  gmsh::model::mesh::getNodes(tags, places, unused, -1, -1, false, false);
  std::unordered_map<std::size_t, int> index_of;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    const Point place = scale * Point(&places[3 * i]);
    if (!place.allFinite()) {
      throw Remark{"", 0, fmt::format("node {} has a coordinate that is not a number", tags[i]),
                   "Make the mesh again."};
    }
    const auto [entry, is_new] = index_of.try_emplace(tags[i], static_cast<int>(draft.mesh.points.size()));
    if (is_new) draft.mesh.points.push_back(place);
    if (draft.mesh.points[entry->second] != place) {
      throw Remark{
          "", 0, fmt::format("node {} lies at two places", tags[i]),
          "Files that are merged must be the partitions of one mesh. To put other meshes side by side, "
          "write RenumberMeshNodes; after the last Merge."};
    }
  }
  return index_of;
}

// Takes the elements of the entities in `numbers`, but for the `cuts`. Gmsh's node order is ours.
Draft copy_model(const GroupNumbers& numbers, double scale, const std::set<std::size_t>& cuts = {}) {
  Draft draft;
  const std::unordered_map<std::size_t, int> index_of = copy_nodes(scale, draft);
  std::map<Entity, DraftGroup> groups;
  for (const auto& [entity, group_numbers] : numbers) {
    const Elements elements(entity);
    const int volume = origin_of(entity).value_or(entity).second;
    for (std::size_t t = 0; t < elements.types.size(); ++t) {
      const ElementType type(elements.types[t]);
      for (std::size_t e = 0; e < elements.tags[t].size(); ++e) {
        const std::size_t tag = elements.tags[t][e];
        if (cuts.contains(tag)) continue;
        const int index = draft.add(type.shape(tag), static_cast<std::int64_t>(tag), volume);
        for (int k = 0; k < type.nodes; ++k) {
          draft.mesh.cells[index].slots[k] = index_of.at(elements.nodes[t][e * type.nodes + k]);
        }
        for (const int number : group_numbers) groups[{entity.first, number}].elements.push_back(index);
      }
    }
  }
  for (auto& [key, group] : groups) {
    group.number = key.second;
    gmsh::model::getPhysicalName(key.first, key.second, group.name);
    draft.groups.push_back(std::move(group));
  }
  return draft;
}

// In MSH 2 each element has its own group. Gmsh keeps groups for whole entities only, and so mixes them up if
// the file's entities do not follow them. Read a second time with the two tags switched, entities are groups.
Draft reload_by_groups(const std::vector<std::string>& files, const std::set<std::size_t>& cuts) {
  std::unordered_map<std::size_t, int> volume_of;
  for (const Entity& volume : entities(3)) {
    const Elements elements(volume);
    for (const auto& tags : elements.tags) {
      for (const std::size_t tag : tags) volume_of[tag] = volume.second;
    }
  }
  gmsh::model::add("by groups");  // gmsh::clear() would delete a file named untitled.geo
  gmsh::option::setNumber("Mesh.SwitchElementTags", 1);
  for (const std::string& file : files) gmsh::merge(file);
  GroupNumbers numbers;
  for (const Entity& entity : entities()) {
    numbers[entity] = entity.second == 0 ? std::vector<int>() : std::vector{std::abs(entity.second)};
  }
  Draft draft = copy_model(numbers, 1, cuts);
  for (std::size_t e = 0; e < draft.volumes.size(); ++e)
    draft.volumes[e] = volume_of[draft.mesh.cells[e].tag];
  draft.repeats_for_groups = true;
  return draft;
}

// Unlike the volumes of a mesh file, it has surfaces to be meshed on.
bool is_drawn(Entity volume) {
  std::string kind;
  gmsh::model::getType(3, volume.second, kind);
  return kind != "Discrete volume" && origin_of(volume) == volume;
}

std::vector<int> unmeshed_volumes() {
  std::vector<int> tags;
  for (const Entity& volume : entities(3)) {
    std::vector<int> types;
    gmsh::model::mesh::getElementTypes(types, 3, volume.second);
    if (types.empty() && is_drawn(volume)) tags.push_back(volume.second);
  }
  return tags;
}

// A mesh that the script made or loaded itself is kept.
void generate() {
  gmsh::option::setNumber("General.NumThreads", 1);  // for the same mesh every time
  for (const char* name : {"Mesh.MaxNumThreads1D", "Mesh.MaxNumThreads2D", "Mesh.MaxNumThreads3D"}) {
    gmsh::option::setNumber(name, 1);
  }
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 0);
  const std::vector<Entity> volumes = entities(3);
  const bool has_geometry = std::any_of(volumes.begin(), volumes.end(), is_drawn);
  const auto is_partition = [](Entity volume) { return origin_of(volume) != volume; };
  if (has_geometry && std::any_of(volumes.begin(), volumes.end(), is_partition))
    gmsh::model::mesh::unpartition();

  // With no surface to follow, first-order cells are completed later, when the partitions have been joined.
  const auto needs_order = [has_geometry](int type) {
    const int order = ElementType(type).order;
    return order > 2 || (order < 2 && has_geometry);
  };
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 3);
  if (types.empty() || !unmeshed_volumes().empty()) {
    gmsh::model::mesh::generate(3);
  } else if (std::any_of(types.begin(), types.end(), needs_order)) {
    gmsh::model::mesh::setOrder(2);
  }
  if (const std::vector<int> empty = unmeshed_volumes(); !empty.empty()) {
    throw Remark{"", 0, fmt::format("Gmsh made no cells in volume {}", fmt::join(empty, ", ")),
                 "Check that its surfaces close and do not cross each other."};
  }
}

// As Gmsh does when it saves a mesh.
void leave_out_unnamed_volumes(GroupNumbers& numbers, std::vector<Remark>& warnings) {
  const auto is_unnamed = [](const auto& entry) { return entry.first.first == 3 && entry.second.empty(); };
  std::set<int> unnamed;
  bool has_named = false;
  for (const auto& entry : numbers) {
    if (is_unnamed(entry)) unnamed.insert(origin_of(entry.first).value_or(entry.first).second);
    has_named = has_named || (entry.first.first == 3 && !is_unnamed(entry));
  }
  if (unnamed.empty() || !has_named || option("Mesh.SaveAll") != 0) return;
  std::erase_if(numbers, is_unnamed);
  warnings.push_back({"", 0,
                      fmt::format("volume {} is in no Physical Volume, and is LEFT OUT of the mesh",
                                  fmt::join(unnamed, ", ")),
                      "Put it in a Physical Volume, or Delete it if it is not a part of the device."});
}

}  // namespace

Draft load_mesh(const std::string& file, double version) {
  gmsh::merge(file);
  const Partitions partitions = partitions_in(file, version);
  const std::vector<std::string> files = files_of_whole_mesh(file, partitions);
  if (files.size() > 1) {
    gmsh::model::add("all partitions");
    for (const std::string& part : files) gmsh::merge(part);
  }
  std::vector<Entity> physicals;
  gmsh::model::getPhysicalGroups(physicals);
  Draft draft = version < 3 && !physicals.empty() ? reload_by_groups(files, partitions.cuts)
                                                  : copy_model(physical_groups(), 1, partitions.cuts);
  if (files.size() > 1) {
    draft.mesh.notes.push_back(fmt::format("The partitions in {} files, {} to {}, were joined.", files.size(),
                                           files[0], files.back()));
  }
  return draft;
}

Draft mesh_script(std::vector<Remark>& warnings) {
  generate();
  GroupNumbers numbers = physical_groups();
  leave_out_unnamed_volumes(numbers, warnings);
  // Gmsh applies the factor on saving, so the script gives the same mesh as the file saved from it.
  const double scale = option("Mesh.ScalingFactor");
  if (!(scale > 0)) throw Remark{"", 0, fmt::format("Mesh.ScalingFactor is {}", scale), "Make it positive."};
  Draft draft = copy_model(numbers, scale);
  if (scale != 1)
    draft.mesh.notes.push_back(fmt::format("Coordinates were multiplied by Mesh.ScalingFactor = {}.", scale));
  return draft;
}

}  // namespace curie::meshes::gmsh_process
