// What a `plane` port sees of its electrode, at rest.
#pragma once

#include "fem/setup/builder.hpp"

namespace curie::fem {

struct PlanePlace {
  Vector3 direction;       // from the electrode to the plane
  double gap = 0;          // m, from the electrode's foremost point
  bool each_face = false;  // each smooth stretch of the electrode has a plane of its own
};

struct SeenFace {
  double setback = 0;  // m: how far its first node is behind the point that the gap is measured from
  std::vector<ShapePoint> part;  // for integration, if only a part of it is seen

  const std::vector<ShapePoint>& points(meshes::Shape shape) const {
    return part.empty() ? quadrature(shape) : part;
  }
};

struct PlaneView {
  Surface surface;              // without the faces that are wholly hidden
  std::vector<SeenFace> faces;  // this rank's, as Builder::add() gives them to a term
};

// Of faces whose centres look along the direction. Solids, conductors and electrodes between a face and the
// plane hide it; dielectrics and gaps do not. Warns if much is hidden, and throws an InputError if all is.
PlaneView view_from_plane(const Surface& facing, const PlanePlace& place, const Port& plane,
                          const Port& electrode, const Builder& builder);

}  // namespace curie::fem
