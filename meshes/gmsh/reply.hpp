// What the program curie-gmsh sends back. It is called as  curie-gmsh FILE [NAME VALUE]...
#pragma once

#include <string>
#include <vector>

#include "meshes/draft.hpp"

namespace curie::meshes::gmsh_process {

constexpr int reply_descriptor = 3;

struct Remark {
  std::string file;  // empty for the mesh file itself
  int line = 0;
  std::string cause;
  std::string remedy;
};

struct Reply {
  Remark error;  // its cause is empty if all went well
  std::vector<Remark> warnings;
  std::string mesh;  // Draft::mesh, packed
  std::vector<int> volumes;
  std::vector<DraftGroup> groups;
  bool repeats_for_groups = false;
  std::vector<std::string> files;  // all that Gmsh read
  std::string refusal;             // in place of `error`: the whole message of an InputError
};

template <class Archive>
void members(Archive& archive, Remark& remark) {
  archive(remark.file, remark.line, remark.cause, remark.remedy);
}

template <class Archive>
void members(Archive& archive, Reply& reply) {
  archive(reply.error, reply.warnings, reply.mesh, reply.volumes, reply.groups, reply.repeats_for_groups,
          reply.files, reply.refusal);
}

// Writes the reply and ends the process.
[[noreturn]] void send(const Reply& reply);

}  // namespace curie::meshes::gmsh_process

namespace curie::meshes {

template <class Archive>
void members(Archive& archive, DraftGroup& group) {
  archive(group.name, group.number, group.elements, group.skin_of, group.nodes);
}

}  // namespace curie::meshes
