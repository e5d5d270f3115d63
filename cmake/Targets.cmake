include(CheckCXXCompilerFlag)

# GCC for Windows puts AVX's registers on a stack that it has not aligned for them.
set(MCSIM_STACK_FLAGS "")
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(MCSIM_STACK_FLAGS -Wa,-muse-unaligned-vector-move)
endif()

# Objects built for different instruction sets disagree on Eigen's alignment, so these flags pass on
# to whatever links the library.
set(MCSIM_SHARED_FLAGS "")
if(NOT MCSIM_PORTABLE)
  check_cxx_compiler_flag(-march=native MCSIM_HAS_MARCH_NATIVE)
  if(MCSIM_HAS_MARCH_NATIVE)
    list(APPEND MCSIM_SHARED_FLAGS -march=native ${MCSIM_STACK_FLAGS})
  endif()
endif()

set(MCSIM_SANITIZER_FLAGS "")
if(MCSIM_SANITIZE STREQUAL thread)
  set(MCSIM_SANITIZER_FLAGS -fsanitize=thread)
elseif(MCSIM_SANITIZE)
  set(MCSIM_SANITIZER_FLAGS -fsanitize=address,undefined -fno-sanitize-recover=all)
endif()

# Settings for the project's own targets. Each folder is compiled as one unit, since parsing Eigen
# and Boost anew for every file would take most of the build.
function(mcsim_configure target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_include_directories(${target} PRIVATE "${mcsim_SOURCE_DIR}")
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                                           $<$<BOOL:${MCSIM_WERROR}>:-Werror>)
  # Position-independent code would otherwise keep every small function a call.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  # GCC reports this falsely inside its own AVX-512 headers, and GCC 12 two more there and in <string>.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-uninitialized -Wno-restrict)
  endif()
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    # A parent project that names no build type still gets optimised kernels.
    target_compile_options(${target} PRIVATE -O3)
    target_compile_definitions(${target} PRIVATE NDEBUG)
  endif()
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
                                             UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if(MCSIM_SANITIZE AND source MATCHES "^[a-z_]+/")
      # Instrumenting a template is costly, so it is done once for the whole target.
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP whole)
    elseif(source MATCHES "^([a-z_]+)/")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
    endif()
  endforeach()
endfunction()

# The .cpp files in and below the current folder.
function(mcsim_sources variable)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cpp)
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()
