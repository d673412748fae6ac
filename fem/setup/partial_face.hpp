// A face as flat triangles, and integration over a part of it. `corners` holds the position of each node.
#pragma once

#include "fem/setup/shade.hpp"
#include "fem/space/quadrature.hpp"

namespace curie::fem {

// Faces that share an edge share its chords.
std::vector<Shade::Triangle> facets(meshes::Shape shape, const NodeVectors& corners);

// A few points with positive weights for the part of a face that lies over these polygons in the xy plane.
// They are exact to degree 4 in x and y.
std::vector<ShapePoint> quadrature_over(const std::vector<Polygon>& part, meshes::Shape shape,
                                        const NodeVectors& corners);

}  // namespace curie::fem
