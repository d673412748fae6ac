// Every file that Gmsh opens passes through here, however the script arrived at its name.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "meshes/gmsh/reply.hpp"

namespace curie::meshes::gmsh_process {

// The version in the header of a Gmsh mesh; nothing for any other file.
std::optional<double> mesh_version(std::string_view bytes);
bool is_binary_mesh(std::string_view bytes);

// Gmsh's parser does not read these, unless they are included; the guard covers that.
bool is_data(const std::filesystem::path& file);

class Inputs {
 public:
  explicit Inputs(std::map<std::string, std::string> parameters) : parameters_(std::move(parameters)) {}

  // What Gmsh is to read in place of the file: decoded text, and a script with the case's parameters set.
  // Nothing if it may read the file itself. Throws a Remark for a script that must not run.
  std::optional<std::string> contents(const std::filesystem::path& file);

  std::vector<std::string> taken_names() const;
  std::vector<std::string> notes() const;
  std::vector<Remark> warnings() const;  // of parameters that seem meant for the script, but do not reach it

 private:
  std::string prepare_script(const std::string& file, std::string text);

  std::map<std::string, std::string> parameters_;
  std::set<std::string> opened_;
  std::set<std::string> ignored_;
  std::map<std::string, Remark> taken_;     // with the place of the first mention
  std::map<std::string, Remark> assigned_;  // likewise
};

}  // namespace curie::meshes::gmsh_process
