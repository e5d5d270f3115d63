#include "system/files.hpp"

#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>

#include "system/windows/win32.hpp"

namespace mcsim::sys {
namespace {

int open_descriptor(const Path& file, int flags) {
  return _wopen(file.c_str(), flags | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE);
}

std::FILE* stream_of(int descriptor, const char* mode) {
  return descriptor < 0 ? nullptr : _fdopen(descriptor, mode);
}

}  // namespace

std::FILE* open_to_read(const Path& file) {
  return stream_of(open_descriptor(file, _O_RDONLY), "rb");
}

std::FILE* create_to_write(const Path& file) {
  return stream_of(open_descriptor(file, _O_WRONLY | _O_CREAT | _O_EXCL), "wb");
}

// Only a trial tells what a folder's access list allows.
bool can_write_in(const Path& folder) {
  const Path trial = folder / (".trial-" + std::to_string(GetCurrentThreadId()));
  const int descriptor = open_descriptor(trial, _O_WRONLY | _O_CREAT | _O_TEMPORARY);
  return descriptor >= 0 && _close(descriptor) == 0;
}

FileLock::FileLock(const Path& file, bool exclusive)
    : descriptor_(open_descriptor(file, exclusive ? _O_RDWR | _O_CREAT : _O_RDONLY)) {
  if (descriptor_ < 0) return;
  const DWORD kind = LOCKFILE_FAIL_IMMEDIATELY | (exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0);
  OVERLAPPED start{};
  if (LockFileEx(reinterpret_cast<HANDLE>(_get_osfhandle(descriptor_)), kind, 0, 1, 0, &start)) {
    state_ = State::held;
  } else {
    state_ = GetLastError() == ERROR_LOCK_VIOLATION ? State::held_by_another : State::unsupported;
  }
}

FileLock::~FileLock() {
  if (descriptor_ < 0) return;
  // Closing alone releases it only in the system's own time.
  if (state_ == State::held)
    UnlockFile(reinterpret_cast<HANDLE>(_get_osfhandle(descriptor_)), 0, 0, 1, 0);
  _close(descriptor_);
}

const char* lockless_sqlite_for(const Path& file) {
  return FileLock(file, false).state() == FileLock::State::unsupported ? "win32-none" : nullptr;
}

}  // namespace mcsim::sys
