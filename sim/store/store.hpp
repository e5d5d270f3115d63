#pragma once

#include <functional>
#include <optional>

#include "core/monitor.hpp"
#include "sim/store/database.hpp"
#include "sim/store/folder_lock.hpp"
#include "sim/study/failure.hpp"
#include "sim/study/manifest.hpp"

namespace mcsim {

inline constexpr int kStoreFormat = 4;

/// Consecutive replications of one series.
struct Block {
  Range range;
  std::string_view records;
  double seconds = 0;       ///< That one thread spent on them.
  bool is_earlier = false;  ///< Its records have the layout of formats 1 and 2.
};

/// A folder's draws.sqlite. Opening it locks the folder and verifies every block. Changes form one
/// transaction until commit(). One of an earlier format is brought up to date by its first change.
class Store {
 public:
  enum class Access {
    read,           ///< It must exist.
    read_if_begun,  ///< The same, but it may be blank; for open_unless_blank().
    update,         ///< It must exist, and the folder is ours alone.
    create,         ///< Made if there is none.
    fresh           ///< Made anew.
  };
  Store(const Path& folder, Access access);
  /// One that has no folder, and is gone with the object.
  Store();
  ~Store();
  /// For reading. Null if a run began in the folder and was killed before it stored anything.
  static std::unique_ptr<Store> open_unless_blank(const Path& folder);

  [[nodiscard]] const Path& folder() const { return folder_; }
  /// Says so if nothing keeps a second process out of the folder.
  void warn_if_unlocked(const Monitor& monitor) const;
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }
  /// Commits, too.
  void set_manifest(const Manifest& manifest);

  /// Says what a fingerprint stands for, before its blocks are added. The first saying counts.
  void name_cell(const std::string& fingerprint, const Manifest& manifest, std::size_t cell);
  void set_series(const std::string& fingerprint, const Series& series);
  /// Null for draws of format 1 that no study has recognised yet.
  [[nodiscard]] const Series* series(const std::string& fingerprint) const;
  /// The fingerprints of all series on these draws.
  [[nodiscard]] Names series_on(const std::string& draws) const;
  /// The fingerprints that have blocks but no series, in order, by the text of their config.
  [[nodiscard]] std::map<std::string, Names> unrecognised() const;

  [[nodiscard]] const RangeSet& stored(const std::string& fingerprint) const;
  [[nodiscard]] double seconds(const std::string& fingerprint) const;
  /// Distinct replications of all cells, whether or not the manifest names them.
  [[nodiscard]] Count total_stored() const;

  /// Adds those of the block's replications that are not there yet, and returns how many.
  Count add(const std::string& fingerprint, const Block& block);
  void add_failure(const Failure& failure);
  void add_failures_of(const Store& other);
  void commit();

  /// Visits the stored parts of `range` in order.
  void read(const std::string& fingerprint, Range range,
            const std::function<void(const Block&)>& visit) const;
  /// That a record refers to.
  [[nodiscard]] Failure failure(std::uint64_t id) const;
  /// Throws InputError unless the block's records have this size.
  void require_record_size(const Block& block, std::size_t size) const;

 private:
  struct CellEntry {
    RangeSet stored;
    double seconds = 0;
    std::optional<Series> series;
  };

  void create_tables();
  void check_format();
  void load_index();
  void load_series();
  /// The columns that block_in() reads.
  [[nodiscard]] std::string block_columns() const;
  void insert_cell(const std::string& fingerprint, const std::string& name,
                   const std::string& config);
  void begin();

  Path folder_;
  std::optional<FolderLock> lock_;
  Database database_;
  Manifest manifest_;
  std::map<std::string, CellEntry> cells_;
  std::multimap<std::string, std::string> series_by_draws_;
  std::int64_t format_ = kStoreFormat;
  bool in_transaction_ = false;
  bool never_committed_ = false;
  bool blank_ = false;
};

}  // namespace mcsim
