#include "system/threads.hpp"

#include <process.h>

#include <bit>
#include <cerrno>
#include <clocale>
#include <vector>

#include "system/windows/win32.hpp"

namespace mcsim::sys {
namespace {

thread_local bool is_our_thread = false;

using KeptValues = std::vector<std::shared_ptr<void>>;

void WINAPI release_kept(void* values) {
  delete static_cast<KeptValues*>(values);
}

/// The old C library cannot give a thread a locale. But hosts use the new one, so that the old
/// one's is still "C".
class PlainLocale {
 public:
  PlainLocale() : outer_(_configthreadlocale(_ENABLE_PER_THREAD_LOCALE)) {
    if (outer_ != -1) std::setlocale(LC_ALL, "C");
  }
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() {
    if (outer_ != -1) _configthreadlocale(outer_);
  }

 private:
  int outer_;
};

}  // namespace

struct Thread::Running {
  std::function<void()> work;
  OwnedHandle thread{};

  static unsigned WINAPI run(void* running) {
    is_our_thread = true;
    static_cast<Running*>(running)->work();
    return 0;
  }
};

Thread::Thread(std::function<void()> work) : running_(new Running{std::move(work)}) {
  const std::uintptr_t thread = _beginthreadex(nullptr, kAmpleStack, Running::run, running_.get(),
                                               STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (thread == 0) throw std::system_error(errno, std::generic_category(), "cannot start a thread");
  running_->thread.reset(reinterpret_cast<HANDLE>(thread));
}

Thread::~Thread() {
  WaitForSingleObject(running_->thread.get(), INFINITE);
}

bool has_ample_stack() {
  return is_our_thread;
}

// Those of the process's group, which has at most 64.
int usable_cores() {
  DWORD_PTR of_process = 0;
  DWORD_PTR of_system = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &of_process, &of_system);
  return of_process != 0 ? std::popcount(of_process)
                         : static_cast<int>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS));
}

void* keep_for_this_thread(std::shared_ptr<void> value) {
  static const DWORD kSlot = FlsAlloc(release_kept);
  auto* kept = static_cast<KeptValues*>(FlsGetValue(kSlot));
  if (kept == nullptr) FlsSetValue(kSlot, kept = new KeptValues);
  return kept->emplace_back(std::move(value)).get();
}

void with_plain_locale(const std::function<void()>& work) {
  const PlainLocale locale;
  work();
}

}  // namespace mcsim::sys
