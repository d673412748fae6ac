# Tests through the program, as a user runs it.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE ".*/(.*)_test.py" "program.\\1" name "${script}")
  add_test(NAME ${name} COMMAND Python3::Interpreter -B "${script}")
  set_tests_properties(${name} PROPERTIES TIMEOUT 1200 ENVIRONMENT CURIE=$<TARGET_FILE:curie>)
endforeach()
add_library(full_disk MODULE full_disk.c)
set_property(TEST program.full_disk APPEND PROPERTY ENVIRONMENT FULL_DISK=$<TARGET_FILE:full_disk>)
add_test(NAME program.verification
  COMMAND Python3::Interpreter -B "${PROJECT_SOURCE_DIR}/benchmarks/verify.py" --check --program $<TARGET_FILE:curie>)
