#pragma once

#include <functional>

#include "core/fit/fit_batch.hpp"
#include "sim/driver/plan.hpp"
#include "sim/store/cell_draws.hpp"

namespace mcsim {

struct Task {
  std::size_t cell = 0;
  Range range;
  EstimatorSet skipped{};  ///< Stored already, and so left out of the records.

  [[nodiscard]] std::vector<StoredMethod> estimators(const Manifest& manifest) const;
};

/// A task's records. The range is shorter than the task's if the run was stopped.
struct TaskResult {
  Task task;
  std::string records;
  double seconds = 0;
};

/// Draws and fits replications on one thread, keeping its designs and workspaces between tasks.
class Replicator {
 public:
  explicit Replicator(const Study& study);

  /// Checks `stopped` between batches. An error names the cell and the replication.
  TaskResult run(const Task& task, const std::function<bool()>& stopped = {});
  /// Of the cell's first replication; nothing if that fails, or does not identify the focus.
  std::optional<Fit> first_fit(std::size_t cell);

 private:
  void enter(std::size_t cell);
  void fit_batch(Count first, Count count);
  void write_record(std::size_t draw, char* record);

  const Study& study_;
  RecordLayout layout_;
  std::vector<const ChosenMethod*> methods_;  // of the task
  Targets targets_;                           // of the cell
  Answer answer_;
  std::map<std::size_t, std::unique_ptr<Sampler>> samplers_;
  std::shared_ptr<FitBatch> batch_ = std::make_shared<FitBatch>();
  Sample sample_;
  std::size_t cell_ = 0;
  Sampler* sampler_ = nullptr;
  Index rows_ = 0;                           // of the latest controls
  std::vector<std::vector<double>> truths_;  // of each draw in the batch, if they vary
  bool has_controls_ = false;
  Count replication_ = 0;  // being worked on
};

}  // namespace mcsim
