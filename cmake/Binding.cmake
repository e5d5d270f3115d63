# Included by the R and the Python package, to build the libraries for any processor and without MPI.
set(MCSIM_PORTABLE ON CACHE BOOL "")
set(MCSIM_MPI OFF CACHE BOOL "")
set(MCSIM_PROGRAM OFF CACHE BOOL "")
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_subdirectory("${CMAKE_CURRENT_LIST_DIR}/.." libraries)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

# mcsim_add_binding(SOURCE...) makes binding.so.
function(mcsim_add_binding)
  add_library(binding MODULE ${ARGN})
  mcsim_configure(binding)
  set_target_properties(binding PROPERTIES PREFIX "" SUFFIX .so)
  target_link_libraries(binding PRIVATE mcsim::sim nlohmann_json::nlohmann_json Threads::Threads)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    # Another package's Eigen, with its own alignment, must never stand in for ours.
    target_link_options(binding PRIVATE LINKER:--exclude-libs,ALL)
  endif()
endfunction()
