#include "sim/driver/workers.hpp"

#include <omp.h>

#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>

#include "sim/base/ample_stack.hpp"
#include "sim/driver/memory.hpp"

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
#pragma omp parallel num_threads(threads)
  try {
    with_ample_stack([&] { work_on(study, source); });
  } catch (...) {
    source.stop();
    const std::scoped_lock lock(failing);
    if (!failure) failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

int default_threads(const Study& study, int local_processes) {
  int threads = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    threads =
        std::min(threads, static_cast<int>(std::thread::hardware_concurrency()) / local_processes);
  }
  constexpr double kUsableShare = 0.8;  // the rest is for the store, the system and other work
  const double memory = kUsableShare * available_memory() / local_processes;
  for (const CellPlan& cell : study.cells) {
    threads = static_cast<int>(std::min<double>(threads, memory / std::max(cell.memory, 1.0)));
  }
  return std::max(threads, 1);
}

}  // namespace mcsim
