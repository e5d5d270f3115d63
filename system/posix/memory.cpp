#include "system/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <limits>

namespace mcsim::sys {
namespace {

/// A limit binds all groups below it. A container may see only the last few of its group's folders,
/// as the root of the mount; that root is among those read.
double least_limit(const Path& mount, Path group, const char* file) {
  double least = std::numeric_limits<double>::infinity();
  for (;; group = group.parent_path()) {
    // "max" is no number, and no limit.
    if (double limit = 0; std::ifstream((mount / group / file).c_str()) >> limit)
      least = std::min(least, limit);
    if (group.empty()) return least;
  }
}

}  // namespace

void* allocate_aligned(std::size_t bytes) {
  const std::size_t size = aligned_size(bytes);
  const std::size_t alignment = size >= kHugePage ? kHugePage : 64;
  void* memory = nullptr;
  if (posix_memalign(&memory, alignment, size) != 0) return nullptr;
  prefer_huge_pages(memory, size);
  return memory;
}

void free_aligned(void* memory) {
  std::free(memory);
}

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (bytes < kHugePage) return;
  // From the start of its first page, so that neighbouring blocks can share a huge one.
  const std::size_t before = reinterpret_cast<std::uintptr_t>(memory) % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(memory) - before, before + bytes, MADV_HUGEPAGE);
#endif
}

double available_memory(const Path& root) {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const Path mount = root / "sys/fs/cgroup";
  std::ifstream groups((root / "proc/self/cgroup").c_str());
  // Each line is number:controllers:path, with no controllers in version 2.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    const Path group = Path(path).relative_path();
    if (controllers.empty()) {
      bytes = std::min({bytes, least_limit(mount, group, "memory.max"),
                        least_limit(mount, group, "memory.high")});
    } else if (("," + controllers + ",").find(",memory,") != std::string::npos) {
      bytes = std::min(bytes, least_limit(mount / "memory", group, "memory.limit_in_bytes"));
    }
  }
  return bytes;
}

}  // namespace mcsim::sys
