#ifdef __x86_64__

#define MCSIM_SET avx2
#define MCSIM_PACKET 4
#define MCSIM_SET_NAME "avx2"
#define MCSIM_INSTRUCTIONS "avx2,fma,bmi2"

#include "core/simd/kernel_set.hpp"

#endif
