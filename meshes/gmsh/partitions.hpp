// What partitioning adds to a mesh, so that it can be read as the whole that it was.
#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace curie::meshes::gmsh_process {

using Entity = std::pair<int, int>;  // dimension and tag

// The entity of the whole mesh that this one is, or is a part of. None for ghost cells, which are copies, and
// for the cuts between partitions, to which Gmsh gives the physical numbers of the volume that they cut.
std::optional<Entity> origin_of(Entity entity);

// What a mesh file tells of its partitions, and Gmsh's interface does not.
struct Partitions {
  std::size_t count = 0;       // of the whole mesh, if the file states it, as MSH 4 does
  std::set<int> held;          // those of the file's cells
  std::set<std::size_t> cuts;  // the tags of such elements in MSH 2, which has no entities for them
};

// Gmsh's model must hold this file alone.
Partitions partitions_in(const std::string& file, double version);

// If the file is one of NAME_1.msh, NAME_2.msh and so on, which hold a partition each: all of them, in order.
// Otherwise the file alone. Throws a Remark if some are missing.
std::vector<std::string> files_of_whole_mesh(const std::string& file, const Partitions& partitions);

}  // namespace curie::meshes::gmsh_process
