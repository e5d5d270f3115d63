#include "sim/store/folder_lock.hpp"

#include <algorithm>
#include <mcsim/error.hpp>

namespace mcsim {
namespace {

constexpr const char* kLockName = ".lock";

}  // namespace

FolderLock::FolderLock(const Path& folder, bool exclusive) : lock_(folder / kLockName, exclusive) {
  if (lock_.state() == sys::FileLock::State::unopened && exclusive) {
    const std::string cause = last_system_error();
    throw RemediableError(folder.string() + ": cannot write in this folder (" + cause + "); " +
                          Message(Remedy{"choose another with {}", "out"}));
  }
  if (lock_.state() != sys::FileLock::State::held_by_another) return;
  throw RemediableError(folder.string() +
                        ": in use by another mcsim process; wait for it, stop it, or " +
                        Message(other_folder_remedy()));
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
