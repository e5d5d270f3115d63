#pragma once

#include <cstddef>

#include "system/path.hpp"

namespace mcsim::sys {

inline constexpr std::size_t kHugePage = std::size_t{2} << 20U;

/// What allocate_aligned() gives for so many bytes: whole cache lines, or whole huge pages.
constexpr std::size_t aligned_size(std::size_t bytes) {
  const std::size_t step = bytes >= kHugePage / 2 ? kHugePage : 64;
  return (bytes + step - 1) / step * step;
}

/// Memory aligned for any vector register, or null. Where the system has huge pages a large block
/// asks for them, since the kernels stride across more small ones than the processor can track.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory);

/// Asks for huge pages under a large block that is not yet written, where the system has them.
void prefer_huge_pages(void* memory, std::size_t bytes);

/// In bytes: the machine's, or less if one of Linux's control groups limits this process, as in a
/// container or under Slurm. Their files are read below `root`.
double available_memory(const Path& root = "/");

}  // namespace mcsim::sys
