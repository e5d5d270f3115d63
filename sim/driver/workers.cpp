#include "sim/driver/workers.hpp"

#include <omp.h>
#include <unistd.h>
#if __has_include(<malloc.h>)
#include <malloc.h>
#endif

#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>

#include "sim/driver/interrupt.hpp"

namespace mcsim {

bool WorkSource::stopped() const {
  return stopped_ || interrupted();
}

void run_workers(const Study& study, WorkSource& source, int threads) {
  std::exception_ptr failure;
  std::mutex failing;
#pragma omp parallel num_threads(threads)
  try {
    Replicator replicator(study);
    std::optional<Task> task = source.exchange(nullptr);
    while (task) {
      const Outcome outcome = replicator.run(*task, [&source] { return source.stopped(); });
      task = source.exchange(&outcome);
    }
  } catch (...) {
    source.stop();
    const std::scoped_lock lock(failing);
    if (!failure) failure = std::current_exception();
  }
  if (failure) std::rethrow_exception(failure);
}

void keep_freed_memory() {
#ifdef M_MMAP_THRESHOLD
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
#endif
}

int default_threads(const Study& study, int local_processes) {
  int threads = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS") == nullptr) {
    threads =
        std::min(threads, static_cast<int>(std::thread::hardware_concurrency()) / local_processes);
  }
  const double memory = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                        static_cast<double>(sysconf(_SC_PAGE_SIZE)) / local_processes;
  for (const Cell& cell : study.cells) {
    threads = static_cast<int>(std::min<double>(threads, 0.8 * memory / cell.memory));
  }
  return std::max(threads, 1);
}

}  // namespace mcsim
