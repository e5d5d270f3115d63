#pragma once

#include <vector>

#include "sim/base/files.hpp"
#include "system/files.hpp"

namespace mcsim {

/// Keeps other mcsim processes out of a folder. The system releases it when the process dies.
class FolderLock {
 public:
  /// Throws InputError if the folder is in use. Several readers may hold it together.
  FolderLock(const Path& folder, bool exclusive);

  /// False on a file system that has no locks of any kind.
  [[nodiscard]] bool held() const { return lock_.state() == sys::FileLock::State::held; }

 private:
  sys::FileLock lock_;
};

/// Whether it is a folder with nothing in it but perhaps the lock's file.
bool has_only_a_lock(const Path& folder);

/// Removes a folder that is made while this lives, if in the end it has only a lock.
class TentativeFolder {
 public:
  explicit TentativeFolder(const Path& folder);
  TentativeFolder(const TentativeFolder&) = delete;
  TentativeFolder& operator=(const TentativeFolder&) = delete;
  ~TentativeFolder();

 private:
  std::vector<Path> absent_;  // the folder, and then its parents
};

}  // namespace mcsim
