// Files of shapes, which a .geo script loads and Gmsh meshes.
#pragma once

#include <filesystem>

#include "core/text.hpp"

namespace curie::meshes {

inline bool is_cad_file(const std::filesystem::path& file) {
  const std::string extension = lower_case(file.extension().string());
  return extension == ".step" || extension == ".stp" || extension == ".iges" || extension == ".igs" ||
         extension == ".brep";
}

}  // namespace curie::meshes
