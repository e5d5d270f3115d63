#pragma once

#include "sim/files/files.hpp"

namespace mcsim {

/// Keeps other mcsim processes out of a folder. The system releases it when the process dies.
class FolderLock {
 public:
  /// Throws InputError if the folder is in use. Several readers may hold it together.
  FolderLock(const Path& folder, bool exclusive);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

 private:
  int descriptor_;
};

}  // namespace mcsim
