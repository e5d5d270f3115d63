#include "sim/driver/scheduler.hpp"

namespace mcsim {
namespace {

constexpr double kBlockSeconds = 0.1;
constexpr double kCommitSeconds = 2;
constexpr Count kMostBlockBytes = 1 << 21;

}  // namespace

Scheduler::Scheduler(const Study& study, Store& store, bool quiet)
    : study_(study), store_(store), progress_(quiet) {
  const Manifest& manifest = study.manifest;
  for (std::size_t c = 0; c < manifest.cells.size(); ++c) {
    CellState& cell = cells_.emplace_back(CellState{{manifest, c},
                                                    manifest.replications_of(manifest.shard),
                                                    store.stored(manifest.cells[c].fingerprint)});
    cell.wanted.end = std::clamp(cell.rule.update(store), cell.wanted.first, cell.wanted.end);
    statistics_.reused += cell.claimed.count(cell.wanted);
    queue_.emplace(0, c);
  }
}

std::optional<Task> Scheduler::exchange(const Outcome* finished) {
  const std::scoped_lock lock(mutex_);
  if (store_failed_) return std::nullopt;
  const Stopwatch stopwatch;
  if (finished != nullptr && finished->task.range.size() > 0) {
    // After a failed write SQLite may have rolled back, and nothing more may be added.
    store_failed_ = true;
    accept(*finished);
    store_failed_ = false;
  }
  std::optional<Task> task = stopped() ? std::nullopt : next_task();
  statistics_.coordination_seconds += stopwatch.seconds();
  if (progress_.due()) show_progress();
  return task;
}

void Scheduler::save() {
  const std::scoped_lock lock(mutex_);
  if (!store_failed_) store_.commit();
}

void Scheduler::accept(const Outcome& outcome) {
  const auto [c, range] = outcome.task;
  CellState& cell = cells_[c];
  store_.add(study_.manifest.cells[c].fingerprint, {range, outcome.records, outcome.seconds});
  if (since_commit_.seconds() >= kCommitSeconds) {
    store_.commit();
    since_commit_ = {};
  }
  cell.wanted.end = std::clamp(cell.rule.update(store_), cell.wanted.first, cell.wanted.end);
  cell.finished += range.size();
  cell.seconds += outcome.seconds;
  busy_seconds_ += outcome.seconds;
  statistics_.computed += range.size();
  ++statistics_.blocks;
}

std::optional<Task> Scheduler::next_task() {
  while (!queue_.empty()) {
    const std::size_t c = queue_.extract(queue_.begin()).value().second;
    CellState& cell = cells_[c];
    const std::vector<Range> gaps = cell.claimed.gaps(cell.wanted);
    if (gaps.empty()) continue;
    Range range = gaps[0];
    range.end =
        std::min(range.end, range.first - range.first % study_.cells[c].batch + block_size(c));
    cell.claimed.add(range);
    queue_.emplace(cell.claimed.count(cell.wanted), c);
    return Task{c, range};
  }
  return std::nullopt;
}

/// Blocks grow from one batch as the cell's cost becomes known, and are short in a short run.
Count Scheduler::block_size(std::size_t c) const {
  const CellState& cell = cells_[c];
  const Count batch = study_.cells[c].batch;
  if (cell.finished == 0) return batch;
  const auto finished = static_cast<double>(cell.finished);
  const double seconds = std::clamp(busy_seconds_ / 40, kBlockSeconds / 20, kBlockSeconds);
  const auto by_time = static_cast<Count>(finished * std::min(seconds / cell.seconds, 4.0));
  const auto by_bytes = kMostBlockBytes / static_cast<Count>(study_.manifest.layout().size());
  return std::max<Count>(std::min(by_time, by_bytes) / batch, 1) * batch;
}

void Scheduler::show_progress() {
  Count done = 0;
  Count total = 0;
  double seconds_left = 0;
  for (std::size_t c = 0; c < cells_.size(); ++c) {
    const CellState& cell = cells_[c];
    const Count stored = store_.stored(study_.manifest.cells[c].fingerprint).count(cell.wanted);
    const double cost =
        cell.finished > 0
            ? cell.seconds / static_cast<double>(cell.finished)
            : busy_seconds_ / static_cast<double>(std::max<Count>(statistics_.computed, 1));
    done += stored;
    total += cell.wanted.size();
    seconds_left += cost * static_cast<double>(cell.wanted.size() - stored);
  }
  if (busy_seconds_ > 0)
    progress_.show(done, total, busy_seconds_ / (busy_seconds_ + seconds_left));
}

}  // namespace mcsim
