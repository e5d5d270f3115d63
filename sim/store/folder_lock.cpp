#include "sim/store/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <mcsim/error.hpp>

namespace mcsim {

FolderLock::FolderLock(const Path& folder, bool exclusive)
    : descriptor_(open((folder / ".lock").c_str(),
                       O_CLOEXEC | (exclusive ? O_RDWR | O_CREAT : O_RDONLY), 0666)) {
  if (descriptor_ < 0 && exclusive) {
    throw InputError(folder.string() + ": cannot write in this folder (" +
                     std::generic_category().message(errno) + "); choose another with --out");
  }
  // Some cluster file systems have no locks. SQLite's own still protect the store there.
  if (descriptor_ < 0 || flock(descriptor_, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ||
      errno != EWOULDBLOCK) {
    return;
  }
  close(descriptor_);
  throw InputError(folder.string() +
                   ": in use by another mcsim process; wait for it, stop it, or choose another "
                   "folder with --out");
}

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

}  // namespace mcsim
