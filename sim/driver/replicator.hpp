#pragma once

#include <functional>

#include "core/fit/fit_batch.hpp"
#include "sim/driver/function_calls.hpp"
#include "sim/store/cell_draws.hpp"

namespace mcsim {

struct Task {
  std::size_t cell = 0;
  Range range;
  EstimatorSet skipped{};  ///< Stored already, and so left out of the records.

  /// What its records hold.
  [[nodiscard]] Series series(const Manifest& manifest) const;
};

/// A task's records. The range is shorter than the task's if the run was stopped.
struct TaskResult {
  Task task;
  std::string records;
  double seconds = 0;
  Failures failures{};  ///< That the records refer to.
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
  struct DrawnAhead {
    Sample sample;
    std::vector<OtherClusters> other_clusters;
  };

  void enter(std::size_t cell);
  [[nodiscard]] Index coefficients() const;
  /// These two draw the current replication; `draw` is its place among those that are held at once.
  void draw_controls();
  void draw_response(std::size_t draw);
  void set_controls(const Sample& sample, Index rows, std::span<const OtherClusters> others);
  void solve(const Sample& latest);
  void fit_batch(Count first, Count count);
  /// Draws the first few of these small samples before it fits any, and returns how many.
  Count run_drawing_ahead(Range range, char* records);
  void write_truth(std::span<const double> truth, char* record);
  void write_record(std::size_t draw, char* record);

  // replicator_functions.cpp
  /// Calls the user's functions on the first of these replications, and returns on how many.
  Count run_with_functions(Range range, char* records);
  /// Each returns whether the draw has an estimate by least squares.
  bool write_generated(CalledDraw& called, char* record);
  bool write_drawn(const CalledDraw& called, bool starts, char* record);
  void write_results(const CalledDraw& called, bool is_fitted, char* record);
  void write_failure(const Failure& failure, std::size_t field, char* record);

  const Study& study_;
  RecordLayout layout_;
  std::vector<const ChosenMethod*> methods_;  // of the task
  std::vector<std::size_t> functions_;        // likewise
  bool fits_ = true;                          // for those
  Failures failures_;
  Targets targets_;  // of the cell
  Answer answer_;
  std::map<std::size_t, std::unique_ptr<Sampler>> samplers_;
  std::shared_ptr<FitBatch> batch_ = std::make_shared<FitBatch>();
  Sample sample_;
  std::vector<DrawnAhead> ahead_;
  bool draws_ahead_ = false;  // in this cell
  std::size_t cell_ = 0;
  Sampler* sampler_ = nullptr;
  Index rows_ = 0;                           // of the latest controls
  std::vector<std::vector<double>> truths_;  // of each draw that is held, if they vary
  bool has_controls_ = false;
  Count replication_ = 0;  // being worked on,
  Count called_ = 1;       // and how many from it on, during a call of the user's functions
};

}  // namespace mcsim
