#pragma once

// A call that fails leaves its cause in errno.

#include <cstdint>
#include <cstdio>

#include "system/path.hpp"

namespace mcsim::sys {

/// Both give bytes as they are, or null. The second fails if the file exists.
std::FILE* open_to_read(const Path& file);
std::FILE* create_to_write(const Path& file);

bool can_write_in(const Path& folder);

/// A lock among processes, which the system releases when its holder dies.
class FileLock {
 public:
  enum class State : std::uint8_t { held, held_by_another, unsupported, unopened };

  /// It does not wait. An exclusive lock creates the file.
  FileLock(const Path& file, bool exclusive);
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;
  ~FileLock();

  [[nodiscard]] State state() const { return state_; }

 private:
  int descriptor_;
  State state_ = State::unopened;
};

/// SQLite's name for a file system without locks, if its usual ones do not work on this file, as on
/// some Lustre and NFS mounts; else null.
const char* lockless_sqlite_for(const Path& file);

}  // namespace mcsim::sys
