if(NOT MCSIM_FETCH)
  find_package(Catch2 REQUIRED)
endif()
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)

mcsim_sources(sources)
list(REMOVE_ITEM sources fuzzer.cpp wide_kernels.cpp)
if(MCSIM_SANITIZE STREQUAL thread)
  list(FILTER sources EXCLUDE REGEX "^core/") # none of those starts a thread
endif()
add_executable(mcsim_tests ${sources})
mcsim_configure(mcsim_tests)
# The tests' own code needs no tuning, and compiles in half the time without it.
if(NOT MCSIM_SANITIZE)
  target_compile_options(mcsim_tests PRIVATE -O1)
endif()
mcsim_add_kernels(mcsim_tests wide_kernels.cpp)
target_compile_definitions(mcsim_tests PRIVATE MCSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_include_directories(mcsim_tests SYSTEM PRIVATE ${MCSIM_READSTAT_INCLUDE})
target_link_libraries(mcsim_tests PRIVATE mcsim_internals Catch2::Catch2)

# scripts/fuzz.sh builds it, with Clang.
add_executable(mcsim_fuzzer EXCLUDE_FROM_ALL fuzzer.cpp support/fuzzed_readers.cpp)
mcsim_configure(mcsim_fuzzer)
target_link_libraries(mcsim_fuzzer PRIVATE mcsim_internals)
target_link_options(mcsim_fuzzer PRIVATE -fsanitize=fuzzer)

foreach(part IN ITEMS kernels projection agreement estimators clusters instruments formula random
                      config custom data store summary driver library embedding report registered fuzz)
  add_test(NAME unit.${part} COMMAND mcsim_tests "[${part}]" --warn NoAssertions)
endforeach()

# The tests of the program run it on this machine.
if(CMAKE_CROSSCOMPILING)
  return()
endif()

foreach(shim IN ITEMS counted_allocations no_locks killed_at_write)
  add_library(${shim} MODULE support/${shim}.c)
  target_link_libraries(${shim} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(module "${script}" NAME_WE)
  string(REPLACE "test_" "program." name ${module})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B -m unittest -v ${module}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/program")
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 ENVIRONMENT
    "MCSIM_BUILD=${PROJECT_BINARY_DIR};MCSIM_MPIEXEC=$<$<BOOL:${MCSIM_HAS_MPI}>:${MPIEXEC_EXECUTABLE}>")
endforeach()
# Each of these needs something that a machine may lack, and ctest lists it if it did not run.
set_tests_properties(program.union program.mpi program.avx2 PROPERTIES
                     SKIP_REGULAR_EXPRESSION "OK \\(skipped")
