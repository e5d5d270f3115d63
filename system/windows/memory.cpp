#include "system/memory.hpp"

#include <malloc.h>

#include "system/windows/win32.hpp"

namespace mcsim::sys {

void* allocate_aligned(std::size_t bytes) {
  return _aligned_malloc(aligned_size(bytes), 64);
}

void free_aligned(void* memory) {
  _aligned_free(memory);
}

void prefer_huge_pages(void* /*memory*/, std::size_t /*bytes*/) {}

double available_memory(const Path& /*root*/) {
  MEMORYSTATUSEX status{};
  status.dwLength = sizeof(status);
  GlobalMemoryStatusEx(&status);
  return static_cast<double>(status.ullTotalPhys);
}

}  // namespace mcsim::sys
