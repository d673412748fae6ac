// Cells that the file lists more than once.
#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "meshes/draft.hpp"

namespace curie::meshes {
namespace {

using Vertices = std::array<int, 8>;

Vertices sorted_vertices(const Mesh& mesh, const Cell& cell) {
  const int count = reference_cell(cell.shape).vertices;
  Vertices vertices;
  vertices.fill(no_node);
  std::copy_n(cell.slots.begin(), count, vertices.begin());
  std::sort(vertices.begin(), vertices.end());
  if (std::adjacent_find(vertices.end() - count, vertices.end()) != vertices.end()) {
    throw InputError(place_of(mesh), fmt::format("{} has the same node at two corners", describe(mesh, cell)),
                     "Collapsed cells are not supported. Save it as the prism or tetrahedron that it is.");
  }
  return vertices;
}

void drop_elements(Draft& draft, const std::vector<int>& original) {
  std::vector<int> new_index(original.size());
  int kept = 0;
  for (int e = 0; e < std::ssize(original); ++e) {
    new_index[e] = original[e] == e ? kept++ : new_index[original[e]];
    if (original[e] != e) continue;
    draft.mesh.cells[new_index[e]] = draft.mesh.cells[e];
    draft.volumes[new_index[e]] = draft.volumes[e];
  }
  draft.mesh.cells.resize(kept);
  draft.volumes.resize(kept);
  for (DraftGroup& group : draft.groups) {
    for (int& element : group.elements) element = new_index[element];
    for (int& element : group.skin_of) element = new_index[element];
  }
}

}  // namespace

void merge_repeats(Draft& draft) {
  const std::vector<Cell>& elements = draft.mesh.cells;
  std::vector<int> group_of(elements.size(), -1);
  for (int g = 0; draft.repeats_for_groups && g < std::ssize(draft.groups); ++g) {
    for (const int element : draft.groups[g].elements) group_of[element] = g;
  }
  std::vector<std::pair<Vertices, int>> solids;
  for (int e = 0; e < std::ssize(elements); ++e) {
    if (is_solid(elements[e])) solids.emplace_back(sorted_vertices(draft.mesh, elements[e]), e);
  }
  if (solids.empty()) {
    throw InputError(
        place_of(draft.mesh),
        elements.empty() ? "the mesh has no cells" : "the mesh has no three-dimensional cells",
        "curie solves solids: extrude a two-dimensional model to its thickness. Gmsh saves the "
        "cells of a volume only if a Physical Volume names it, and after Mesh 3. If a CAD file holds only "
        "surfaces, set Geometry.OCCSewFaces = 1 and Geometry.OCCMakeSolids = 1 before it is loaded.");
  }
  std::sort(solids.begin(), solids.end());

  std::vector<int> original(elements.size());
  std::iota(original.begin(), original.end(), 0);
  std::vector<std::pair<int, int>> faults;
  int merged = 0;
  for (std::size_t i = 1; i < solids.size(); ++i) {
    const int repeat = solids[i].second;
    for (std::size_t j = i; j-- > 0 && solids[j].first == solids[i].first;) {
      original[repeat] = solids[j].second;
      if (group_of[repeat] == group_of[solids[j].second]) {
        faults.emplace_back(repeat, solids[j].second);
        break;
      }
    }
    if (original[repeat] != repeat) ++merged;
  }
  if (!faults.empty()) {
    const auto [repeat, first] = *std::min_element(faults.begin(), faults.end());
    throw InputError(
        place_of(draft.mesh),
        fmt::format("{} is repeated as element {}{}", describe(draft.mesh, elements[first]),
                    elements[repeat].tag,
                    faults.size() > 1 ? fmt::format("; {} cells are repeats", faults.size()) : ""),
        "A repeated cell would count twice in mass and stiffness. Delete the duplicate elements in "
        "the mesher; a cell can be in several groups without them.");
  }
  if (merged == 0) return;
  drop_elements(draft, original);
  draft.mesh.notes.push_back(
      fmt::format("{} repeats of cells that are in several groups were merged.", merged));
}

}  // namespace curie::meshes
