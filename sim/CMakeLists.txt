mcsim_sources(sources)
list(REMOVE_ITEM sources main.cpp)
if(NOT MCSIM_PROGRAM)
  list(FILTER sources EXCLUDE REGEX "^cli/")
endif()
add_library(mcsim_sim STATIC ${sources})
add_library(mcsim::sim ALIAS mcsim_sim)
mcsim_configure(mcsim_sim)
set_target_properties(mcsim_sim PROPERTIES EXPORT_NAME sim)

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(JOIN " " MCSIM_FLAGS ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}
            ${MCSIM_SHARED_FLAGS} ${MCSIM_SANITIZER_FLAGS})
mcsim_embed_configs(generated/bundled_configs.hpp)
configure_file(build_info.hpp.in generated/build_info.hpp @ONLY ESCAPE_QUOTES)

target_include_directories(mcsim_sim
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(mcsim_sim SYSTEM PRIVATE
  ${MCSIM_XXHASH_INCLUDE} ${MCSIM_FAST_FLOAT_INCLUDE}
  ${MCSIM_READSTAT_INCLUDE} ${MCSIM_SQLITE3_INCLUDE} ${MCSIM_UTF8PROC_INCLUDE})
# Without fused operations, a draw does not depend on the instruction set. The second flag
# heeds "#pragma omp simd", and needs no OpenMP library.
target_compile_options(mcsim_sim PRIVATE -ffp-contract=off -fopenmp-simd)
target_link_libraries(mcsim_sim
  PUBLIC mcsim::core Boost::headers
  PRIVATE fmt::fmt ZLIB::ZLIB
          $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
          ${MCSIM_XXHASH_LIBRARY} ${MCSIM_READSTAT_LIBRARY}
          ${MCSIM_SQLITE3_LIBRARY} ${MCSIM_UTF8PROC_LIBRARY})
if(MCSIM_HAS_MPI)
  target_link_libraries(mcsim_sim PRIVATE MPI::MPI_CXX)
endif()

if(MCSIM_PROGRAM)
  target_link_libraries(mcsim_sim PRIVATE $<BUILD_INTERFACE:CLI11::CLI11>)
  add_executable(mcsim main.cpp)
  mcsim_configure(mcsim)
  target_link_libraries(mcsim PRIVATE mcsim::sim)
endif()
