#include "sim/store/store.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/text/message.hpp"
#include "sim/base/keys.hpp"

namespace mcsim {
namespace {

constexpr std::int64_t kApplicationId = 0x6D637369;  // "mcsi"
constexpr const char* kStoreName = "draws.sqlite";
constexpr const char* kSchema = R"sql(
  CREATE TABLE manifest (
    id INTEGER PRIMARY KEY CHECK (id = 1), checksum INTEGER NOT NULL, json TEXT NOT NULL);
  CREATE TABLE cells (fingerprint TEXT PRIMARY KEY, name TEXT NOT NULL, config TEXT NOT NULL);
  CREATE TABLE blocks (
    fingerprint TEXT NOT NULL REFERENCES cells, first INTEGER NOT NULL, count INTEGER NOT NULL,
    seconds REAL NOT NULL, checksum INTEGER NOT NULL, records BLOB NOT NULL,
    PRIMARY KEY (fingerprint, first));
)sql";
/// What each later format adds. The blocks that are there already keep their records as they are.
constexpr std::array<const char*, kStoreFormat - 1> kAdditions{
    R"sql(
  CREATE TABLE series (
    fingerprint TEXT PRIMARY KEY REFERENCES cells, checksum INTEGER NOT NULL, json TEXT NOT NULL);
)sql",
    "ALTER TABLE blocks ADD COLUMN layout INTEGER NOT NULL DEFAULT 2;",
    "CREATE TABLE failures (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, message TEXT NOT NULL);"};
constexpr std::int64_t kRecordLayout = 3;

std::string migration_from(std::int64_t format) {
  return fmt::format(
      "{} PRAGMA user_version = {};",
      fmt::join(std::span(kAdditions).subspan(std::max<std::int64_t>(format, 1) - 1), " "),
      kStoreFormat);
}

bool creates(Store::Access access) {
  return access == Store::Access::create || access == Store::Access::fresh;
}

bool writes(Store::Access access) {
  return creates(access) || access == Store::Access::update;
}

const Path& checked_folder(const Path& folder, Store::Access access) {
  std::error_code error;
  if (!creates(access) && !std::filesystem::is_regular_file(folder / kStoreName, error)) {
    throw InputError(
        fmt::format("{}: there is no {} here; name the folder of a run, such as results/designA",
                    folder.string(), kStoreName));
  }
  if (writes(access)) require_writable_folder(folder);
  return folder;
}

Path store_path(const Path& folder, Store::Access access) {
  Path path = folder / kStoreName;
  if (access == Store::Access::fresh) {
    std::filesystem::remove(path);
    std::filesystem::remove(Path(path) += "-journal");
  }
  return path;
}

bool holds_nothing(const Database& database) {
  return database.integer("SELECT count(*) FROM sqlite_master") == 0 &&
         database.integer("PRAGMA user_version") == 0;
}

/// Covers the block's place and layout as well as its content.
std::int64_t block_checksum(std::string_view fingerprint, const Block& block) {
  std::string place =
      fmt::format("{} {} {}", fingerprint, block.range.first + 1, block.range.size());
  if (!block.is_earlier) place += fmt::format(" {}", kRecordLayout);
  return static_cast<std::int64_t>(checksum(block.records, checksum(place, 0)));
}

std::string config_text(const Manifest& manifest) {
  Json config = manifest.config;
  config.erase("grid");
  return config.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Block part_of(const Block& block, Range range) {
  const std::size_t size = block.records.size() / block.range.size();
  return {
      range, block.records.substr((range.first - block.range.first) * size, range.size() * size),
      block.seconds * static_cast<double>(range.size()) / static_cast<double>(block.range.size()),
      block.is_earlier};
}

/// From the columns first, count, seconds, records and layout. The store counts replications
/// from 1.
Block block_in(const Database::Statement& row) {
  const auto most = static_cast<Count>(kMostReplications);
  const Count first = std::clamp<Count>(row.integer(0), 1, most) - 1;
  return {{first, first + std::clamp<Count>(row.integer(1), 1, most)},
          row.bytes(3),
          row.real(2),
          row.integer(4) < kRecordLayout};
}

}  // namespace

Store::Store() : database_({}, true) {
  create_tables();
}

Store::Store(const Path& folder, Access access)
    : folder_(checked_folder(folder, access)),
      lock_(std::in_place, folder, writes(access)),
      database_(store_path(folder, access), creates(access)) {
  if (creates(access) && holds_nothing(database_)) {
    create_tables();
  } else if (access == Access::read_if_begun && holds_nothing(database_)) {
    blank_ = true;
  } else {
    check_format();
    load_index();
    if (format_ >= 2) load_series();
  }
}

Store::~Store() {
  // The folder is still locked, so the file is ours to take back.
  if (never_committed_ && lock_) database_.discard();
}

std::unique_ptr<Store> Store::open_unless_blank(const Path& folder) {
  if (has_only_a_lock(folder)) {
    const FolderLock refuses_a_run_that_is_starting(folder, false);
    return nullptr;
  }
  std::unique_ptr<Store> store = std::make_unique<Store>(folder, Access::read_if_begun);
  return store->blank_ ? nullptr : std::move(store);
}

void Store::warn_if_unlocked(const Monitor& monitor) const {
  if (!lock_ || lock_->held()) return;
  monitor.warn(
      fmt::format("{}: this file system has no locks, so a second mcsim in this folder would go "
                  "unnoticed and damage the store; give each its own folder",
                  folder_.string()));
}

void Store::create_tables() {
  // Large pages suit blocks of many kilobytes.
  database_.execute("PRAGMA page_size = 16384");
  begin();
  database_.execute(
      fmt::format("PRAGMA application_id = {}; {} {}", kApplicationId, kSchema, migration_from(1))
          .c_str());
  never_committed_ = true;
}

void Store::check_format() {
  if (database_.integer("PRAGMA application_id") != kApplicationId) {
    database_.report_damage("it is empty, or not a file of mcsim's");
  }
  format_ = database_.integer("PRAGMA user_version");
  if (format_ > kStoreFormat) {
    throw RemediableError(
        fmt::format("{}: it has the newer format {}, and this mcsim reads up to {}; it was left as "
                    "it is. Upgrade mcsim, or ",
                    database_.path().string(), format_, kStoreFormat) +
        Message(other_folder_remedy()));
  }
  auto verdict = database_.query("PRAGMA integrity_check(1)");
  if (!verdict.step() || verdict.bytes(0) != "ok") database_.report_damage("SQLite's check fails");
  auto row = database_.query("SELECT json, checksum FROM manifest");
  if (!row.step() || static_cast<std::int64_t>(checksum(row.bytes(0), 0)) != row.integer(1)) {
    database_.report_damage("its manifest is missing or does not match its checksum");
  }
  std::optional<Manifest> manifest = manifest_from_text(row.bytes(0));
  if (!manifest) database_.report_damage("its manifest describes no study");
  manifest_ = std::move(*manifest);
}

std::string Store::block_columns() const {
  return fmt::format("first, count, seconds, records, {}", format_ < 3 ? "2" : "layout");
}

void Store::load_index() {
  auto rows = database_.query(
      fmt::format("SELECT {}, fingerprint, checksum FROM blocks ORDER BY fingerprint, first",
                  block_columns())
          .c_str());
  while (rows.step()) {
    const Block block = block_in(rows);
    if (block_checksum(rows.bytes(5), block) != rows.integer(6)) {
      database_.report_damage("a block does not match its checksum");
    }
    CellEntry& cell = cells_[std::string(rows.bytes(5))];
    if (cell.stored.count(block.range) > 0) database_.report_damage("two blocks overlap");
    cell.stored.add(block.range);
    cell.seconds += block.seconds;
  }
}

void Store::set_manifest(const Manifest& manifest) {
  begin();
  const std::string text = to_text(manifest);
  database_
      .query("INSERT OR REPLACE INTO manifest VALUES (1, ?, ?)",
             static_cast<std::int64_t>(checksum(text, 0)), text)
      .step();
  const std::string config = config_text(manifest);
  for (std::size_t cell = 0; cell < manifest.cells.size(); ++cell) {
    const CellInfo& info = manifest.cells[cell];
    insert_cell(info.fingerprint, manifest.cell_name(cell), config);
    if (!info.draws.empty()) set_series(info.fingerprint, manifest.series(cell));
  }
  commit();
  manifest_ = manifest;
}

void Store::name_cell(const std::string& fingerprint, const Manifest& manifest, std::size_t cell) {
  insert_cell(fingerprint, manifest.cell_name(cell), config_text(manifest));
}

void Store::insert_cell(const std::string& fingerprint, const std::string& name,
                        const std::string& config) {
  begin();
  database_.query("INSERT OR IGNORE INTO cells VALUES (?, ?, ?)", fingerprint, name, config).step();
}

Count Store::total_stored() const {
  std::map<std::string, RangeSet> by_draws;
  for (const auto& [fingerprint, cell] : cells_)
    by_draws[cell.series ? cell.series->draws : fingerprint].add_all(cell.stored);
  Count total = 0;
  for (const auto& [draws, stored] : by_draws) total += stored.count(kAllReplications);
  return total;
}

const RangeSet& Store::stored(const std::string& fingerprint) const {
  static const RangeSet nothing;
  const auto found = cells_.find(fingerprint);
  return found == cells_.end() ? nothing : found->second.stored;
}

double Store::seconds(const std::string& fingerprint) const {
  const auto found = cells_.find(fingerprint);
  return found == cells_.end() ? 0 : found->second.seconds;
}

Count Store::add(const std::string& fingerprint, const Block& block) {
  CellEntry& cell = cells_[fingerprint];
  Count added = 0;
  for (const Range& gap : cell.stored.gaps(block.range)) {
    const Block part = part_of(block, gap);
    begin();
    database_
        .query("INSERT INTO blocks VALUES (?, ?, ?, ?, ?, ?, ?)", fingerprint, gap.first + 1,
               gap.size(), part.seconds, block_checksum(fingerprint, part), Blob{part.records},
               kRecordLayout)
        .step();
    cell.stored.add(gap);
    cell.seconds += part.seconds;
    added += gap.size();
  }
  return added;
}

void Store::begin() {
  if (!in_transaction_) database_.execute("BEGIN IMMEDIATE");
  in_transaction_ = true;
  if (format_ == kStoreFormat) return;
  // Inside the transaction, so that a kill leaves the one format or the other.
  database_.execute(migration_from(format_).c_str());
  format_ = kStoreFormat;
}

void Store::commit() {
  if (in_transaction_) database_.execute("COMMIT");
  in_transaction_ = never_committed_ = false;
}

void Store::read(const std::string& fingerprint, Range range,
                 const std::function<void(const Block&)>& visit) const {
  auto rows = database_.query(
      fmt::format("SELECT {} FROM blocks WHERE fingerprint = ?1 AND first <= ?3 AND first >= "
                  "coalesce((SELECT max(first) FROM blocks WHERE fingerprint = ?1 AND first <= "
                  "?2), 0) ORDER BY first",
                  block_columns())
          .c_str(),
      fingerprint, range.first + 1, range.end);
  while (rows.step()) {
    const Block block = block_in(rows);
    const Range wanted{std::max(range.first, block.range.first),
                       std::min(range.end, block.range.end)};
    if (wanted.size() > 0) visit(part_of(block, wanted));
  }
}

void Store::require_record_size(const Block& block, std::size_t size) const {
  if (block.records.size() == size * block.range.size()) return;
  database_.report_damage("a block does not have the size that its study implies");
}

}  // namespace mcsim
