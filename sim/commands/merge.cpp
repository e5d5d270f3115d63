#include <fmt/format.h>

#include <set>

#include "sim/commands/commands.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

std::set<std::string> fingerprints_in(const Manifest& manifest) {
  std::set<std::string> fingerprints;
  for (const CellInfo& cell : manifest.cells) fingerprints.insert(cell.fingerprint);
  return fingerprints;
}

/// The study that all the folders belong to, at the most replications that any asks for. Its shard
/// tells the finest split among them.
Manifest common_study(const Names& folders) {
  Manifest study = Store(folders[0], Store::Access::read).manifest();
  for (std::size_t f = 1; f < folders.size(); ++f) {
    Manifest other = Store(folders[f], Store::Access::read).manifest();
    if (fingerprints_in(other) != fingerprints_in(study)) {
      throw InputError(
          fmt::format("{} belongs to a different study than {}: their seeds, designs, grids or "
                      "estimators differ. "
                      "Nothing was merged; leave it out, or run it again with the same config",
                      folders[f], folders[0]));
    }
    if (std::pair(other.settings.replications, other.shard.of) >
        std::pair(study.settings.replications, study.shard.of)) {
      study = std::move(other);
    }
  }
  return study;
}

/// "3/10" for each shard whose replications the summary lacks in some cell.
Names missing_shards(const Store& store, const Summary& summary, Count shards) {
  const Manifest& manifest = summary.manifest;
  Names missing;
  for (Count number = 1; number <= shards; ++number) {
    const Range range = manifest.replications_of({number, shards});
    bool lacks = false;
    bool has = false;
    for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
      const Range needed{range.first,
                         std::clamp(summary.cells[cell].wanted, range.first, range.end)};
      const Count stored = store.stored(manifest.cells[cell].fingerprint).count(needed);
      lacks = lacks || stored < needed.size();
      has = has || stored > 0;
    }
    if (lacks)
      missing.push_back(fmt::format("{}/{}{}", number, shards, has ? " (unfinished)" : ""));
  }
  return missing;
}

}  // namespace

int merge_command(const Arguments& arguments) {
  Manifest manifest = common_study(arguments.folders);
  const Count shards = manifest.shard.of;
  manifest.shard = {};
  manifest.run.erase("timings");
  Store merged(arguments.out.value(), Store::Access::create);
  merged.set_manifest(manifest);

  Count added = 0;
  Count repeated = 0;
  for (const std::string& folder : arguments.folders) {
    if (std::filesystem::equivalent(folder, merged.folder())) continue;
    const Store source(folder, Store::Access::read);
    for (const CellInfo& cell : manifest.cells) {
      source.read(cell.fingerprint, {0, static_cast<Count>(kMostReplications)},
                  [&](const Block& block) {
                    const Count fresh = merged.add(cell.fingerprint, block);
                    added += fresh;
                    repeated += block.range.size() - fresh;
                  });
    }
    merged.commit();
  }
  if (!arguments.quiet) {
    print_note(fmt::format("Merged {} replications.{}", count_text(added),
                           repeated == 0 ? ""
                                         : fmt::format(" Another {} were repeats, and count once.",
                                                       count_text(repeated))));
  }
  const Summary summary = summarise(merged, manifest, manifest.settings.alpha);
  publish(summary, merged.folder(), arguments.output_options());
  if (summary.complete()) return kDone;
  print_note(fmt::format(
      "The results are partial. Missing shards: {}. Run them with --shard, and merge again.",
      list_some(missing_shards(merged, summary, shards), 200)));
  return kFailed;
}

}  // namespace mcsim
