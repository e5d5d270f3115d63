# mcsim_add_kernels(TARGET SOURCE...) compiles sets of core/simd's kernels into TARGET. They get no
# flags of this processor's, and are optimised in every build.
function(mcsim_add_kernels target)
  set(objects ${target}_kernel_sets)
  add_library(${objects} OBJECT ${ARGN})
  mcsim_configure(${objects})
  set_target_properties(${objects} PROPERTIES UNITY_BUILD OFF)
  target_compile_options(${objects} PRIVATE $<IF:$<BOOL:${MCSIM_SANITIZE}>,-O1,-O3> -Wno-psabi
                         -ffp-contract=fast -fno-math-errno ${MCSIM_SANITIZER_FLAGS}
                         ${MCSIM_STACK_FLAGS})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
endfunction()
