#include "sim/store/database.hpp"

#include <fmt/format.h>
#include <sqlite3.h>

#include <mcsim/error.hpp>

#include "system/files.hpp"

namespace mcsim {

Database::Database(Path path, bool create)
    : path_(std::move(path)), handle_(nullptr, sqlite3_close) {
  constexpr int kWaitMilliseconds = 30'000;  // for someone who is reading the store
  const auto open = [&](const char* file_system) {
    sqlite3* handle = nullptr;
    // Writable even for reading, so that SQLite can undo the unfinished commit of a killed run. The
    // path is absolute, so that it cannot be taken for a URI.
    const std::string name = path_.empty() ? "" : std::filesystem::absolute(path_).string();
    const int status =
        sqlite3_open_v2(name.c_str(), &handle,
                        SQLITE_OPEN_READWRITE | (create ? SQLITE_OPEN_CREATE : 0), file_system);
    handle_.reset(handle);
    check(status);
  };
  open(nullptr);  // It makes the file, and takes no lock yet.
  if (const char* lockless = sys::lockless_sqlite_for(path_)) open(lockless);
  sqlite3_busy_timeout(handle_.get(), kWaitMilliseconds);
}

std::int64_t Database::integer(const char* sql) const {
  Statement statement = query(sql);
  return statement.step() ? statement.integer(0) : 0;
}

void Database::execute(const char* sql) {
  check(sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr));
}

void Database::discard() noexcept {
  handle_.reset();
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

void Database::report_damage(std::string_view detail) const {
  throw RemediableError(
      fmt::format("{}: the store is damaged ({}), and was left as it is; restore a copy, ",
                  path_.string(), detail) +
      Message(other_folder_remedy()) + Remedy{", or discard it with {}", "fresh"});
}

void Database::check(int status) const {
  if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return;
  const std::string cause = sqlite3_errmsg(handle_.get());
  if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB || status == SQLITE_ERROR) {
    report_damage(cause);
  }
  if (status == SQLITE_CANTOPEN || status == SQLITE_READONLY) {
    throw RemediableError(fmt::format("{}: {}; check its permissions, or ", path_.string(), cause) +
                          Message(other_folder_remedy()));
  }
  throw std::runtime_error(fmt::format(
      "{}: {}. What was saved is intact; {}, and run the same command again to resume",
      path_.string(), cause,
      status == SQLITE_BUSY ? "close the program that has it open" : "make room on the disk"));
}

Database::Statement::Statement(const Database& database, const char* sql)
    : database_(database), handle_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* handle = nullptr;
  database.check(sqlite3_prepare_v2(database.handle_.get(), sql, -1, &handle, nullptr));
  handle_.reset(handle);
}

bool Database::Statement::step() {
  const int status = sqlite3_step(handle_.get());
  database_.check(status);
  return status == SQLITE_ROW;
}

std::int64_t Database::Statement::integer(int column) const {
  return sqlite3_column_int64(handle_.get(), column);
}

double Database::Statement::real(int column) const {
  return sqlite3_column_double(handle_.get(), column);
}

std::string_view Database::Statement::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

void Database::Statement::bind(int position, std::int64_t value) {
  database_.check(sqlite3_bind_int64(handle_.get(), position, value));
}

void Database::Statement::bind(int position, double value) {
  database_.check(sqlite3_bind_double(handle_.get(), position, value));
}

void Database::Statement::bind(int position, std::string_view text) {
  database_.check(
      sqlite3_bind_text64(handle_.get(), position, text.data(), text.size(), nullptr, SQLITE_UTF8));
}

void Database::Statement::bind(int position, Blob blob) {
  database_.check(
      sqlite3_bind_blob64(handle_.get(), position, blob.bytes.data(), blob.bytes.size(), nullptr));
}

}  // namespace mcsim
