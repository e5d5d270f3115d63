#ifdef __x86_64__

#define MCSIM_SET avx512
#define MCSIM_PACKET 8
#define MCSIM_SET_NAME "avx512"
#define MCSIM_INSTRUCTIONS "avx512f,fma,bmi2"

#include "core/simd/kernel_set.hpp"

#endif
