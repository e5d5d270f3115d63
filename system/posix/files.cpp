#include "system/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

namespace mcsim::sys {
namespace {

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

std::FILE* open_to_read(const Path& file) {
  return std::fopen(file.c_str(), "rb");
}

std::FILE* create_to_write(const Path& file) {
  return std::fopen(file.c_str(), "wbx");
}

bool can_write_in(const Path& folder) {
  return access(folder.c_str(), W_OK | X_OK) == 0;
}

FileLock::FileLock(const Path& file, bool exclusive)
    : descriptor_(open(file.c_str(), O_CLOEXEC | (exclusive ? O_RDWR | O_CREAT : O_RDONLY), 0666)) {
  if (descriptor_ < 0) return;
  // Some network file systems have only the second kind of lock, or neither.
  if (flock(descriptor_, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 ||
      (errno != EWOULDBLOCK && lock_first_byte(descriptor_, exclusive))) {
    state_ = State::held;
  } else {
    state_ = is_held_by_another() ? State::held_by_another : State::unsupported;
  }
}

FileLock::~FileLock() {
  if (descriptor_ >= 0) close(descriptor_);
}

const char* lockless_sqlite_for(const Path& file) {
  const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return nullptr;
  const bool works = lock_first_byte(descriptor, false) || is_held_by_another();
  close(descriptor);
  return works ? nullptr : "unix-none";
}

}  // namespace mcsim::sys
