# mcsim_add_kernels(TARGET SET PACKET [FLAG...]) compiles core/simd for one instruction set, into
# TARGET. It gets no flags of this processor's, and is optimised in every build.
function(mcsim_add_kernels target set packet)
  set(objects mcsim_${set})
  add_library(${objects} OBJECT "${mcsim_SOURCE_DIR}/core/simd/kernel_set.cpp")
  mcsim_configure(${objects})
  target_compile_definitions(${objects} PRIVATE MCSIM_SET=${set} MCSIM_SET_NAME="${set}"
                                                MCSIM_PACKET=${packet})
  target_compile_options(${objects} PRIVATE $<IF:$<BOOL:${MCSIM_SANITIZE}>,-O1,-O3>
                         -ffp-contract=fast -fno-math-errno ${MCSIM_SANITIZER_FLAGS} ${ARGN})
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ cstddef MCSIM_IS_X86)
