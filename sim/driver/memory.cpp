#include "sim/driver/memory.hpp"

#include <fstream>
#include <limits>

#include "system/memory.hpp"

namespace mcsim {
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

double available_memory(const Path& root) {
  double bytes = sys::physical_memory();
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

}  // namespace mcsim
