#include "sim/store/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mcsim/error.hpp>

namespace mcsim {
namespace {

constexpr const char* kLockName = ".lock";

bool lock_first_byte(int descriptor, bool exclusive) {
  struct flock range {};
  range.l_type = exclusive ? F_WRLCK : F_RDLCK;
  range.l_whence = SEEK_SET;
  range.l_len = 1;
  return fcntl(descriptor, F_SETLK, &range) == 0;
}

bool is_held_by_another() {
  return errno == EWOULDBLOCK || errno == EACCES;
}

}  // namespace

bool has_record_locks(const Path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return true;
  const bool works = lock_first_byte(descriptor, false) || is_held_by_another();
  close(descriptor);
  return works;
}

FolderLock::FolderLock(const Path& folder, bool exclusive)
    : descriptor_(open((folder / kLockName).c_str(),
                       O_CLOEXEC | (exclusive ? O_RDWR | O_CREAT : O_RDONLY), 0666)) {
  if (descriptor_ < 0 && exclusive) {
    throw RemediableError(folder.string() + ": cannot write in this folder (" +
                          last_system_error() + "); " +
                          Message(Remedy{"choose another with {}", "out"}));
  }
  if (descriptor_ < 0) return;
  // Some network file systems have only the second kind of lock, or neither.
  held_ = flock(descriptor_, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ||
          (errno != EWOULDBLOCK && lock_first_byte(descriptor_, exclusive));
  if (held_ || !is_held_by_another()) return;
  close(descriptor_);
  throw RemediableError(folder.string() +
                        ": in use by another mcsim process; wait for it, stop it, or " +
                        Message(other_folder_remedy()));
}

FolderLock::~FolderLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool has_only_a_lock(const Path& folder) {
  std::error_code error;
  const std::filesystem::directory_iterator entries(folder, error);
  return !error &&
         std::all_of(entries, {}, [](auto& entry) { return entry.path().filename() == kLockName; });
}

TentativeFolder::TentativeFolder(const Path& folder) {
  std::error_code error;
  for (Path path = folder; path.has_relative_path() && !std::filesystem::exists(path, error);
       path = path.parent_path()) {
    absent_.push_back(path);
  }
}

TentativeFolder::~TentativeFolder() {
  if (absent_.empty() || !has_only_a_lock(absent_[0])) return;
  std::error_code not_empty;
  std::filesystem::remove(absent_[0] / kLockName, not_empty);
  for (const Path& path : absent_) std::filesystem::remove(path, not_empty);
}

}  // namespace mcsim
