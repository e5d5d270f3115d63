#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "sim/base/files.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace mcsim {

/// Bytes to be bound as a blob, not as text.
struct Blob {
  std::string_view bytes;
};

/// An SQLite connection whose errors say what happened to the results and what to do.
class Database {
 public:
  class Statement {
   public:
    /// Whether there is another row.
    bool step();
    [[nodiscard]] std::int64_t integer(int column) const;
    [[nodiscard]] double real(int column) const;
    [[nodiscard]] std::string_view bytes(int column) const;

   private:
    friend class Database;
    Statement(const Database& database, const char* sql);
    void bind(int position, std::int64_t value);
    void bind(int position, double value);
    void bind(int position, std::string_view text);
    void bind(int position, Blob blob);

    const Database& database_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
  };

  /// With an empty path, SQLite keeps it in a temporary file.
  Database(Path path, bool create);

  /// The values must outlive the statement.
  template <class... Values>
  [[nodiscard]] Statement query(const char* sql, const Values&... values) const {
    Statement statement(*this, sql);
    [[maybe_unused]] int position = 0;
    (statement.bind(++position, values), ...);
    return statement;
  }
  /// The first value of the first row.
  [[nodiscard]] std::int64_t integer(const char* sql) const;
  void execute(const char* sql);
  /// Removes the file. It is closed first, as Windows requires.
  void discard() noexcept;

  [[nodiscard]] const Path& path() const { return path_; }
  [[noreturn]] void report_damage(std::string_view detail) const;

 private:
  void check(int status) const;

  Path path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace mcsim
