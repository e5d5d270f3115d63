// What every processor of the architecture runs: two doubles to a register, by SSE2 or NEON.

#define MCSIM_SET baseline
#define MCSIM_PACKET 2
#ifdef __aarch64__
#define MCSIM_SET_NAME "neon"
#else
#define MCSIM_SET_NAME "baseline"
#endif

#include "core/simd/kernel_set.hpp"
