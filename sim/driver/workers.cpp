#include "sim/driver/workers.hpp"

#include <exception>
#include <list>
#include <mutex>

#include "core/kernels/crew.hpp"
#include "sim/base/ample_stack.hpp"
#include "system/memory.hpp"
#include "system/threads.hpp"

namespace mcsim {
namespace {

void work_on(const Study& study, WorkSource& source) {
  Replicator replicator(study);
  std::optional<Task> task = source.exchange(nullptr);
  while (task) {
    const TaskResult result = replicator.run(*task, [&source] { return source.stopped(); });
    task = source.exchange(&result);
  }
}

}  // namespace

void run_workers(const Study& study, WorkSource& source, int threads) {
  std::exception_ptr failure;
  std::mutex failing;
  const auto guarded = [&](const auto& work) {
    try {
      work();
    } catch (...) {
      source.stop();
      const std::scoped_lock lock(failing);
      if (!failure) failure = std::current_exception();
    }
  };
  const auto work = [&] { work_on(study, source); };
  {
    std::list<sys::Thread> others;
    try {
      while (std::ssize(others) + 1 < threads) others.emplace_back([&] { guarded(work); });
    } catch (const std::exception&) {
      // The system allows no more, and the results do not depend on their number.
    }
    guarded([&] { with_ample_stack(work); });
  }
  if (failure) std::rethrow_exception(failure);
}

int default_threads(const Study& study, int local_processes) {
  int threads = usual_threads(local_processes);
  constexpr double kUsableShare = 0.8;  // the rest is for the store, the system and other work
  const double memory = kUsableShare * sys::available_memory() / local_processes;
  for (const CellPlan& cell : study.cells) {
    threads = static_cast<int>(std::min<double>(threads, memory / std::max(cell.memory, 1.0)));
  }
  return std::max(threads, 1);
}

}  // namespace mcsim
