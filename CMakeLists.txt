cmake_minimum_required(VERSION 3.22)
include(cmake/Version.cmake)
project(mcsim VERSION ${MCSIM_VERSION} LANGUAGES C CXX
        DESCRIPTION "Standard errors for regressions with many controls")

option(MCSIM_PORTABLE "Build for any processor of this architecture, not just this one" OFF)
option(MCSIM_MPI "Use MPI if it is found" ON)
option(MCSIM_PROGRAM "Build the program, and not the libraries alone" ON)
option(MCSIM_WERROR "Treat compiler warnings as errors" OFF)
set(MCSIM_SANITIZE OFF CACHE STRING
    "ON for AddressSanitizer and UndefinedBehaviorSanitizer, or thread for ThreadSanitizer")

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests, examples and benchmark" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/EmbedConfigs.cmake)
include(cmake/Targets.cmake)
include(cmake/Kernels.cmake)

add_subdirectory(core)
add_subdirectory(sim)

if(PROJECT_IS_TOP_LEVEL AND MCSIM_PROGRAM)
  include(cmake/Install.cmake)
  if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(examples)
    add_subdirectory(benchmarks)
    add_subdirectory(tests)
  endif()
endif()
