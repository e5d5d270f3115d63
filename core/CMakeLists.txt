mcsim_sources(sources)
list(FILTER sources EXCLUDE REGEX "^simd/")
add_library(mcsim_core STATIC ${sources} $<TARGET_OBJECTS:mcsim_system>)
add_library(mcsim::core ALIAS mcsim_core)
mcsim_configure(mcsim_core)
set_target_properties(mcsim_core PROPERTIES EXPORT_NAME core)

mcsim_add_kernels(mcsim_core simd/baseline.cpp simd/avx2.cpp simd/avx512.cpp)

target_include_directories(mcsim_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(mcsim_core SYSTEM PRIVATE ${MCSIM_FAST_FLOAT_INCLUDE})
target_compile_features(mcsim_core PUBLIC cxx_std_20)
# The kernels need 64-byte alignment on every instruction set. Eigen must start no threads of its
# own, and must not fit its blocks, and so its rounding, to the processor's cache.
target_compile_definitions(mcsim_core PUBLIC EIGEN_MAX_ALIGN_BYTES=64 EIGEN_DONT_PARALLELIZE
                                             EIGEN_NO_CPUID)
target_compile_options(mcsim_core PUBLIC ${MCSIM_SHARED_FLAGS} ${MCSIM_SANITIZER_FLAGS}
                                  PRIVATE -ffp-contract=fast -fno-math-errno)
# Designs call it, and their draws must not depend on the instruction set.
set_source_files_properties(formula/normal_quantile.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
target_link_options(mcsim_core PUBLIC ${MCSIM_SANITIZER_FLAGS})
target_link_libraries(mcsim_core PUBLIC Eigen3::Eigen
                                 PRIVATE Threads::Threads fmt::fmt $<BUILD_INTERFACE:Boost::headers>)
