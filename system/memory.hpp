#pragma once

#include <cstddef>

namespace mcsim::sys {

/// Memory aligned for any vector register, or null. Where the system has huge pages a large block
/// asks for them, since the kernels stride across more small ones than the processor can track.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory);

/// The machine's, in bytes.
double physical_memory();

}  // namespace mcsim::sys
