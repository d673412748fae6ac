# Result files. Each is written as the run goes, so memory does not grow with the number of steps.

pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET hdf5-openmpi hdf5)

curie_layer(results)
target_link_libraries(curie_results PRIVATE PkgConfig::HDF5)
target_compile_definitions(curie_results PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

# The report's page is compiled in, with dygraphs from its package.
find_path(DYGRAPHS_DIR dygraph.min.js PATHS /usr/share/javascript/dygraphs REQUIRED)
function(curie_join variable)
  set(joined "")
  foreach(path IN LISTS ARGN)
    file(READ "${path}" text)
    string(REGEX REPLACE "/[/*]# sourceMappingURL=[^\n]*" "" text "${text}")
    string(APPEND joined "${text}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()
set(scripts basics charts waveforms device sweep sections main)
list(TRANSFORM scripts REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/reporting/page/\\0.js")
curie_join(page_scripts "${DYGRAPHS_DIR}/dygraph.min.js" ${scripts})
curie_join(page_style "${DYGRAPHS_DIR}/dygraph.min.css" "${CMAKE_CURRENT_SOURCE_DIR}/reporting/page/style.css")
file(CONFIGURE OUTPUT page_files.cpp @ONLY CONTENT [[
#include "results/reporting/page.hpp"

std::string_view curie::results::page_style() { return R"page(@page_style@)page"; }
std::string_view curie::results::page_scripts() { return R"page(@page_scripts@)page"; }
]])
target_sources(curie_results PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/page_files.cpp")
