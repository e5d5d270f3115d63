// The code of the AVX-512 set, compiled so that any processor runs it.

#define MCSIM_SET wide
#define MCSIM_PACKET 8
#define MCSIM_SET_NAME "wide"

#include "core/simd/kernel_set.hpp"
