#include "fem/setup/elimination.hpp"

#include <metis.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>

#include "fem/parallel/team.hpp"
#include "fem/space/parents.hpp"

namespace curie::fem {
namespace {

constexpr int least_unknowns = 30'000;

bool ties_nodes(const Model& model) {
  const Unknowns& unknowns = *model.unknowns;
  for (const BodyCell& cell : model.cells) {
    for (const int node : cell.element.nodes) {
      for (int slot = node * slots_per_node; slot < (node + 1) * slots_per_node; ++slot) {
        for (const Share& share : unknowns.shares(slot)) {
          if (share.unknown < model.layout().interior() && node_of_slot(unknowns.slot(share.unknown)) != node)
            return true;
        }
      }
    }
  }
  return false;
}

// By node: the other vertices of the cells that it is a vertex of. On rank 0 alone.
std::vector<std::vector<int>> neighbours_of_vertices(const Model& model) {
  std::vector<double> mine;  // for each cell: how many vertices it has, and those
  for (const BodyCell& cell : model.cells) {
    const int count = meshes::reference_cell(cell.element.shape).vertices;
    mine.push_back(count);
    mine.insert(mine.end(), cell.element.nodes.begin(), cell.element.nodes.begin() + count);
  }
  const std::vector<double> all = team::gather(mine);
  std::vector<std::vector<int>> neighbours(model.mesh_nodes);
  for (std::size_t at = 0; at < all.size(); at += 1 + static_cast<std::size_t>(all[at])) {
    const std::span<const double> vertices(&all[at + 1], static_cast<std::size_t>(all[at]));
    for (const double one : vertices) {
      std::vector<int>& list = neighbours[static_cast<int>(one)];
      for (const double other : vertices) {
        if (other != one && std::find(list.begin(), list.end(), other) == list.end())
          list.push_back(static_cast<int>(other));
      }
    }
  }
  return neighbours;
}

}  // namespace

std::vector<int> dissection_order(std::vector<std::vector<int>> neighbours) {
  std::vector<int> places(neighbours.size(), 0);
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(neighbours); ++node) {
    if (neighbours[node].empty()) continue;
    places[node] = static_cast<int>(nodes.size());
    nodes.push_back(node);
  }
  std::vector<idx_t> starts{0}, adjacent, order(nodes.size()), inverse(nodes.size());
  for (const int node : nodes) {
    std::sort(neighbours[node].begin(), neighbours[node].end());  // whatever the ranks
    for (const int other : neighbours[node]) adjacent.push_back(places[other]);
    starts.push_back(static_cast<idx_t>(adjacent.size()));
  }
  auto count = static_cast<idx_t>(nodes.size());
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_NSEPS] = 2;
  if (count > 0 && METIS_NodeND(&count, starts.data(), adjacent.data(), nullptr, options.data(), order.data(),
                                inverse.data()) != METIS_OK) {
    throw std::runtime_error("METIS cannot order the vertices of the mesh");
  }
  for (std::size_t k = 0; k < nodes.size(); ++k) places[nodes[k]] = inverse[k];
  return places;
}

std::vector<int> elimination_stages(const Model& model) {
  const auto is_tetrahedron = [](const BodyCell& cell) {
    return cell.element.shape == meshes::Shape::tetrahedron;
  };
  const double tetrahedra = team::sum(std::count_if(model.cells.begin(), model.cells.end(), is_tetrahedron));
  if (model.layout().total() < least_unknowns || tetrahedra < 0.9 * model.mesh_cells ||
      team::max(ties_nodes(model) ? 1 : 0) > 0) {
    return {};
  }
  std::vector<std::vector<int>> neighbours = neighbours_of_vertices(model);
  std::vector<int> places;
  team::together([&] { places = dissection_order(std::move(neighbours)); });
  team::max(places);

  // A node meets no more nodes than any vertex that it lies between, so it goes with the first of those.
  std::vector<int> of_node(model.mesh_nodes, -1);
  for (const BodyCell& cell : model.cells) {
    const std::vector<int>& nodes = cell.element.nodes;
    for (int k = 0; k < std::ssize(nodes); ++k) {
      if (of_node[nodes[k]] >= 0) continue;
      int first = std::numeric_limits<int>::max();
      for (const int parent : parents_of(cell.element.shape, k))
        first = std::min(first, places[nodes[parent]]);
      of_node[nodes[k]] = first;
    }
  }
  std::vector<int> stages(model.layout().interior());
  for (int k = 0; k < std::ssize(stages); ++k) stages[k] = of_node[node_of_slot(model.unknowns->slot(k))];
  return stages;
}

}  // namespace curie::fem
