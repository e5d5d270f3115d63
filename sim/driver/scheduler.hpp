#pragma once

#include <mutex>
#include <set>

#include "sim/base/stopwatch.hpp"
#include "sim/driver/workers.hpp"
#include "sim/summary/audit_rounds.hpp"
#include "sim/summary/stopping.hpp"

namespace mcsim {

struct RunStatistics {
  Count reused = 0;
  Count extended = 0;  ///< Stored, but without some of the estimators.
  Count computed = 0;
  Count blocks = 0;
  double coordination_seconds = 0;  ///< Spent by the one writer on handing out and storing blocks.
};

/// Hands out what the store lacks, and stores what comes back. A block takes about a tenth of a
/// second, whatever its cell costs, and the cell that is furthest behind goes next; so all workers
/// end together, and a stopped run has results in every cell.
class Scheduler : public WorkSource {
 public:
  Scheduler(const Study& study, Store& store, const Monitor& monitor);

  std::optional<Task> exchange(const TaskResult* finished) override;
  /// Commits what has come back, and reports the progress.
  void save();
  [[nodiscard]] RunStatistics statistics() const { return statistics_; }
  /// Whether some replication is neither stored nor handed out.
  [[nodiscard]] bool has_work() const;
  /// The estimators that some stored replication lacked at the start.
  [[nodiscard]] const Names& added_estimators() const { return added_estimators_; }

 private:
  struct CellState {
    StoppingRule rule;
    Range wanted;
    std::vector<CellDraws::Stretch> open;  // neither stored nor handed out; the next is last
    RangeSet done;
    Count finished = 0;
    double seconds = 0;  // spent on those finished in this run

    void end_by(Count end) { wanted.end = std::clamp(end, wanted.first, wanted.end); }
  };

  void count_stored(const CellState& cell);
  void accept(const TaskResult& result);
  std::optional<Task> next_task();
  [[nodiscard]] Count block_size(std::size_t cell) const;
  void report_progress();

  const Study& study_;
  Store& store_;
  AuditRounds rounds_;
  std::mutex mutex_;
  std::vector<CellState> cells_;
  std::set<std::pair<Count, std::size_t>> queue_;  // by how far they have got
  Stopwatch since_progress_;
  Stopwatch since_commit_;
  RunStatistics statistics_;
  Names added_estimators_;
  double busy_seconds_ = 0;
  bool store_failed_ = false;
};

}  // namespace mcsim
