#include "system/threads.hpp"

#include <pthread.h>
#include <sched.h>
#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

#include <algorithm>
#include <clocale>
#include <system_error>
#include <thread>
#include <vector>

namespace mcsim::sys {
namespace {

thread_local bool is_our_thread = false;

class ThreadAttributes {
 public:
  ThreadAttributes() { pthread_attr_init(&attributes_); }
  ThreadAttributes(const ThreadAttributes&) = delete;
  ThreadAttributes& operator=(const ThreadAttributes&) = delete;
  ~ThreadAttributes() { pthread_attr_destroy(&attributes_); }

  pthread_attr_t* get() { return &attributes_; }

 private:
  pthread_attr_t attributes_{};
};

class PlainLocale {
 public:
  PlainLocale() : locale_(newlocale(LC_ALL_MASK, "C", nullptr)), outer_(uselocale(locale_)) {}
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() {
    uselocale(outer_);
    if (locale_ != nullptr) freelocale(locale_);
  }

 private:
  locale_t locale_;
  locale_t outer_;
};

}  // namespace

struct Thread::Running {
  std::function<void()> work;
  pthread_t thread{};
};

Thread::Thread(std::function<void()> work) : running_(new Running{std::move(work)}) {
  const auto run = [](void* running) -> void* {
    is_our_thread = true;
    static_cast<Running*>(running)->work();
    return nullptr;
  };
  ThreadAttributes attributes;
  int error = pthread_attr_setstacksize(attributes.get(), kAmpleStack);
  if (error == 0) error = pthread_create(&running_->thread, attributes.get(), run, running_.get());
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot start a thread");
}

Thread::~Thread() {
  pthread_join(running_->thread, nullptr);
}

bool has_ample_stack() {
  std::size_t usual = 0;
  pthread_attr_getstacksize(ThreadAttributes().get(), &usual);
  return is_our_thread || usual >= kAmpleStack;
}

int usable_cores() {
#ifdef CPU_COUNT
  if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max(static_cast<int>(std::thread::hardware_concurrency()), 1);
}

void* keep_for_this_thread(std::shared_ptr<void> value) {
  thread_local std::vector<std::shared_ptr<void>> kept;
  return kept.emplace_back(std::move(value)).get();
}

void with_plain_locale(const std::function<void()>& work) {
  const PlainLocale locale;
  work();
}

}  // namespace mcsim::sys
