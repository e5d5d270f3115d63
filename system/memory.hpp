#pragma once

#include <cstddef>

#include "system/path.hpp"

namespace mcsim::sys {

/// Memory aligned for any vector register, or null. Where the system has huge pages a large block
/// asks for them, since the kernels stride across more small ones than the processor can track.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory);

/// In bytes: the machine's, or less if one of Linux's control groups limits this process, as in a
/// container or under Slurm. Their files are read below `root`.
double available_memory(const Path& root = "/");

}  // namespace mcsim::sys
