#include "sim/driver/scheduler.hpp"

namespace mcsim {
namespace {

constexpr double kBlockSeconds = 0.1;        // a hundred times what storing a block takes
constexpr double kCommitSeconds = 2;         // what a kill may lose, against a sync of the disk
constexpr Count kUsualBlockBytes = 1 << 21;  // so that cheap draws keep memory small
/// Far below SQLite's 1e9 bytes for a value, and MPI's 2^31 for a message. A batch whose records
/// take more is fitted again for each of its parts.
constexpr Count kMostBlockBytes = 1 << 27;

}  // namespace

Scheduler::Scheduler(const Study& study, Store& store, const Monitor& monitor)
    : WorkSource(monitor), study_(study), store_(store), rounds_(study.manifest) {
  const Manifest& manifest = study.manifest;
  for (std::size_t c = 0; c < manifest.cells.size(); ++c) {
    const CellDraws draws(store, manifest, c);
    CellState& cell = cells_.emplace_back(
        CellState{{manifest, c}, manifest.replications_of(manifest.shard), {}, draws.complete()});
    cell.end_by(std::min(cell.rule.update(store), rounds_.update(store)));
    cell.open = draws.lacking(cell.wanted);
    std::reverse(cell.open.begin(), cell.open.end());
    count_stored(cell);
    queue_.emplace(0, c);
  }
}

void Scheduler::count_stored(const CellState& cell) {
  statistics_.reused += cell.done.count(cell.wanted);
  for (const auto& [range, held] : cell.open) {
    if (held.none()) continue;
    statistics_.extended += range.size();
    for (const StoredMethod& added : Task{0, range, held}.series(study_.manifest).estimators)
      add_once(added_estimators_, added.name);
  }
}

bool Scheduler::has_work() const {
  return std::any_of(cells_.begin(), cells_.end(), [](auto& cell) { return !cell.open.empty(); });
}

std::optional<Task> Scheduler::exchange(const TaskResult* finished) {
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
  if (since_progress_.seconds() >= kBlockSeconds) report_progress();
  return task;
}

void Scheduler::save() {
  const std::scoped_lock lock(mutex_);
  if (store_failed_) return;
  store_.commit();
  report_progress();
}

void Scheduler::accept(const TaskResult& result) {
  const auto [c, range, skipped] = result.task;
  const Manifest& manifest = study_.manifest;
  CellState& cell = cells_[c];
  std::string fingerprint = manifest.cells[c].fingerprint;
  if (skipped.any()) {
    const Series series = result.task.series(manifest);
    fingerprint = fingerprint_of(series);
    if (store_.series(fingerprint) == nullptr) store_.name_cell(fingerprint, manifest, c);
    store_.set_series(fingerprint, series);
  }
  for (const auto& [id, failure] : result.failures) store_.add_failure(failure);
  store_.add(fingerprint, {range, result.records, result.seconds});
  cell.done.add(range);
  if (since_commit_.seconds() >= kCommitSeconds) {
    store_.commit();
    since_commit_ = {};
  }
  cell.end_by(cell.rule.update(store_));
  if (manifest.audit.round > 0) {
    const Count end = rounds_.update(store_);
    for (CellState& each : cells_) each.end_by(end);
  }
  cell.finished += range.size();
  cell.seconds += result.seconds;
  busy_seconds_ += result.seconds;
  statistics_.computed += range.size();
  ++statistics_.blocks;
}

std::optional<Task> Scheduler::next_task() {
  while (!queue_.empty()) {
    const std::size_t c = queue_.extract(queue_.begin()).value().second;
    CellState& cell = cells_[c];
    if (cell.open.empty() || cell.open.back().range.first >= cell.wanted.end) continue;
    auto [range, held] = cell.open.back();
    range.end = std::min(range.end, cell.wanted.end);
    // All cells then finish a round before any goes far into the next.
    if (const Count round = study_.manifest.audit.round; round > 0)
      range.end = std::min(range.end, range.first - range.first % round + round);
    range.end =
        std::min(range.end, range.first - range.first % study_.cells[c].batch + block_size(c));
    const auto record_size = static_cast<Count>(study_.manifest.layout(c).size());
    range.end =
        std::min(range.end, range.first + std::max<Count>(kMostBlockBytes / record_size, 1));
    cell.open.back().range.first = range.end;
    if (cell.open.back().range.size() == 0) cell.open.pop_back();
    queue_.emplace(range.end - cell.wanted.first, c);
    return Task{c, range, held};
  }
  return std::nullopt;
}

/// Blocks grow from one batch as the cell's cost becomes known, and are short in a short run.
Count Scheduler::block_size(std::size_t c) const {
  const CellState& cell = cells_[c];
  const Count batch = study_.cells[c].batch;
  if (cell.finished == 0) return batch;
  const auto finished = static_cast<double>(cell.finished);
  const double seconds = std::max(std::clamp(busy_seconds_ / 40, kBlockSeconds / 20, kBlockSeconds),
                                  study_.functions.least_seconds);
  const auto by_time = static_cast<Count>(finished * std::min(seconds / cell.seconds, 4.0));
  const auto by_bytes = kUsualBlockBytes / static_cast<Count>(study_.manifest.layout(c).size());
  return std::max<Count>(std::min(by_time, by_bytes) / batch, 1) * batch;
}

void Scheduler::report_progress() {
  if (!monitor().hears_progress()) return;
  since_progress_ = {};
  Count done = 0;
  Count total = 0;
  double seconds_left = 0;
  for (const CellState& cell : cells_) {
    Range wanted = cell.wanted;
    if (study_.manifest.shard.of == 1) wanted.end = std::min(wanted.end, rounds_.next_check());
    const Count stored = cell.done.count(wanted);
    const double cost =
        cell.finished > 0
            ? cell.seconds / static_cast<double>(cell.finished)
            : busy_seconds_ / static_cast<double>(std::max<Count>(statistics_.computed, 1));
    done += stored;
    total += wanted.size();
    seconds_left += cost * static_cast<double>(wanted.size() - stored);
  }
  if (busy_seconds_ > 0)
    monitor().progress({done, total, busy_seconds_ / (busy_seconds_ + seconds_left)});
}

}  // namespace mcsim
