// One of Gmsh's types of element.
#pragma once

#include <fmt/format.h>
#include <gmsh.h>

#include "core/text.hpp"
#include "meshes/formats/formats.hpp"
#include "meshes/gmsh/reply.hpp"

namespace curie::meshes::gmsh_process {

struct ElementType {
  std::string name;
  int dimension = 0;
  int order = 0;
  int nodes = 0;
  int vertices = 0;

  explicit ElementType(int type) {
    std::vector<double> places;
    gmsh::model::mesh::getElementProperties(type, name, dimension, order, nodes, places, vertices);
  }

  Shape shape(std::size_t tag) const {
    for (int s = 0; s <= static_cast<int>(Shape::prism) && order <= 2; ++s) {
      const ReferenceCell& cell = reference_cell(static_cast<Shape>(s));
      if (cell.dimension == dimension && cell.vertices == vertices && nodes <= std::ssize(cell.nodes)) {
        return static_cast<Shape>(s);
      }
    }
    throw Remark{"", 0,
                 fmt::format("element {} is a {} with {} nodes, which is not supported", tag,
                             lower_case(name.substr(0, name.find(' '))), nodes),
                 supported_cells};
  }
};

}  // namespace curie::meshes::gmsh_process
