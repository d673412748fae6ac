// OpenCASCADE refuses to fragment a single shape, so in Gmsh 4.8 BooleanFragments and Coherence fail for one
// solid. A script cannot know how many solids its CAD file has. This program therefore defines the function
// behind all of Gmsh's boolean operators, which puts it before Gmsh's own. Later versions need no such help.
#include <dlfcn.h>
#include <gmsh.h>

#include <algorithm>

// OCC_Internals::booleanOperator
#define BOOLEAN_OPERATOR                                                                                  \
  "_ZN13OCC_Internals15booleanOperatorEiNS_15BooleanOperatorERKSt6vectorISt4pairIiiESaIS3_EES7_RS5_RS1_I" \
  "S5_SaIS5_EEbb"

namespace curie::meshes::gmsh_process {

using Shapes = gmsh::vectorpair;

bool apply_boolean(void* kernel, int tag, int operation, const Shapes& objects, const Shapes& tools,
                   Shapes& result, std::vector<Shapes>& results_by_input, bool removes_objects,
                   bool removes_tools) asm(BOOLEAN_OPERATOR);

namespace {

bool is_one_shape(const Shapes& objects, const Shapes& tools) {
  const auto is_first = [&objects](const auto& shape) { return shape == objects.front(); };
  if (objects.empty() || !std::ranges::all_of(objects, is_first) || !std::ranges::all_of(tools, is_first))
    return false;
  Shapes known;
  gmsh::model::occ::getEntities(known, objects.front().first);
  return std::ranges::any_of(known, is_first);
}

}  // namespace

bool apply_boolean(void* kernel, int tag, int operation, const Shapes& objects, const Shapes& tools,
                   Shapes& result, std::vector<Shapes>& results_by_input, bool removes_objects,
                   bool removes_tools) {
  constexpr int fragments = 4;
  const bool keeps_tags = tag < 0;
  if (operation == fragments && keeps_tags && is_one_shape(objects, tools)) {
    result = {objects.front()};
    results_by_input.assign(objects.size() + tools.size(), result);
    return true;
  }
  static const auto real = reinterpret_cast<decltype(&apply_boolean)>(dlsym(RTLD_NEXT, BOOLEAN_OPERATOR));
  return real(kernel, tag, operation, objects, tools, result, results_by_input, removes_objects,
              removes_tools);
}

}  // namespace curie::meshes::gmsh_process
