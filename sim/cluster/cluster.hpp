#pragma once

#include "sim/driver/scheduler.hpp"

namespace mcsim {

/// The processes that an MPI launcher started; without one, this process alone, and MPI is never
/// initialised. Rank 0 leads: it hands out the blocks, is the one writer, and computes as well.
class Cluster {
 public:
  Cluster();

  [[nodiscard]] bool leads() const { return rank_ == 0; }
  [[nodiscard]] int size() const { return size_; }
  /// The ranks on this machine.
  [[nodiscard]] int local_size() const { return local_size_; }

  /// Runs this process's threads on the scheduler's work, and serves the other ranks meanwhile.
  void lead(const Study& study, Scheduler& scheduler, int threads);
  /// Works for rank 0. Returns the exit status.
  int follow(const Study& study, int threads);
  /// Lets the other ranks go. A launcher ends all ranks when one fails, so this comes after the
  /// outputs are written.
  void dismiss();

 private:
  bool launched_ = false;
  bool all_reported_ = true;
  int rank_ = 0;
  int size_ = 1;
  int local_size_ = 1;
};

}  // namespace mcsim
