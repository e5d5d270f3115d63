#include "sim/driver/merge.hpp"

#include <fmt/format.h>

#include <set>
#include <utility>

#include "sim/driver/kernels_used.hpp"
#include "sim/store/cell_draws.hpp"

namespace mcsim {
namespace {

std::set<std::string> fingerprints_in(const Manifest& manifest) {
  std::set<std::string> fingerprints;
  for (const CellInfo& cell : manifest.cells) fingerprints.insert(cell.fingerprint);
  return fingerprints;
}

/// Each cell's draws with each estimator, which no order or white space changes.
std::set<std::string> contents_of(const Manifest& manifest) {
  std::set<std::string> contents;
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    const auto [draws, estimators] = manifest.series(cell);
    for (const StoredMethod& estimator : estimators)
      contents.insert((draws.empty() ? manifest.cells[cell].fingerprint : draws) +
                      estimator.identity);
  }
  return contents;
}

/// The study that all shards so far belong to, at the most replications that any asks for. Its
/// shard tells the finest split among them.
struct CommonStudy {  // NOLINT(bugprone-exception-escape): Json's destructor may allocate
  Manifest manifest;
  Path first_folder;

  void add(const Store& shard) {
    const Manifest& other = shard.manifest();
    if (fingerprints_in(other) != fingerprints_in(manifest) &&
        contents_of(other) != contents_of(manifest)) {
      throw InputError(fmt::format(
          "{} belongs to a different study than {}: their seeds, designs, grids or estimators "
          "differ. Nothing was merged; leave it out, or run it again with the same config",
          shard.folder().string(), first_folder.string()));
    }
    if (std::pair(other.settings.replications, other.shard.of) >
        std::pair(manifest.settings.replications, manifest.shard.of)) {
      manifest = other;
    }
  }
};

void copy_draws(const Store& shard, Store& merged, MergeResult& result) {
  const Manifest& manifest = shard.manifest();
  merged.add_failures_of(shard);
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    const std::string& fingerprint = manifest.cells[cell].fingerprint;
    if (const Series* series = shard.series(fingerprint);
        series != nullptr && merged.series(fingerprint) == nullptr) {
      merged.name_cell(fingerprint, manifest, cell);
      merged.set_series(fingerprint, *series);
    }
    const RangeSet before = CellDraws(merged, manifest, cell).complete();
    CellDraws(shard, manifest, cell).read(kAllReplications, [&](const Block& block) {
      const Count repeated = before.count(block.range);
      if (repeated < block.range.size()) merged.add(fingerprint, block);
      result.added += block.range.size() - repeated;
      result.repeated += repeated;
    });
  }
}

/// "3/10" for each shard whose replications the summary lacks in some cell.
Names missing_shards(const Store& store, const Summary& summary, Count shards) {
  const Manifest& manifest = summary.manifest;
  std::vector<RangeSet> complete;
  complete.reserve(manifest.cells.size());
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell)
    complete.push_back(CellDraws(store, manifest, cell).complete());
  Names missing;
  for (Count number = 1; number <= shards; ++number) {
    const Range range = manifest.replications_of({number, shards});
    bool lacks = false;
    bool has = false;
    for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
      const Range needed{range.first,
                         std::clamp(summary.cells[cell].wanted, range.first, range.end)};
      const Count stored = complete[cell].count(needed);
      lacks = lacks || stored < needed.size();
      has = has || stored > 0;
    }
    if (lacks)
      missing.push_back(fmt::format("{}/{}{}", number, shards, has ? " (unfinished)" : ""));
  }
  return missing;
}

}  // namespace

MergeResult merge_shards(Names folders, const Path& target,
                         const std::function<void(const MergeResult&)>& on_finish,
                         const Callbacks& callbacks) {
  const Monitor monitor(callbacks);
  const auto is_target = [&](const std::string& folder) {
    std::error_code absent;
    return std::filesystem::equivalent(Path(folder), target, absent);
  };
  // The target is read before it is opened for writing.
  std::stable_partition(folders.begin(), folders.end(), is_target);
  MergeResult result;
  CommonStudy study;
  KernelsUsed used;
  const TentativeFolder gone_if_refused(target);
  std::optional<Store> merged;
  for (const std::string& folder : folders) {
    monitor.throw_if_cancelled();
    if (merged && is_target(folder)) continue;
    std::unique_ptr<Store> shard = Store::open_unless_blank(folder);
    if (!shard) {
      result.blank_folders.push_back(folder);
      continue;
    }
    if (!merged) study = {shard->manifest(), folder};
    study.add(*shard);
    used.add(shard->manifest());
    if (is_target(folder)) shard.reset();
    if (!merged) merged.emplace(target, Store::Access::create).warn_if_unlocked(monitor);
    if (shard) copy_draws(*shard, *merged, result);
  }
  if (!merged) {
    throw InputError(fmt::format(
        "{}: nothing was stored here, so every shard is missing; run them, and merge again",
        list_some(result.blank_folders, 6)));
  }
  Manifest& manifest = study.manifest;
  const Count shards = std::exchange(manifest.shard, {}).of;
  manifest.run.erase("timings");
  used.record(manifest, monitor);
  merged->set_manifest(manifest);
  result.summary = summarise(*merged, manifest, manifest.settings.alpha);
  if (!result.summary.complete())
    result.missing_shards = missing_shards(*merged, result.summary, shards);
  if (on_finish) on_finish(result);
  return result;
}

}  // namespace mcsim
