// The messages of the failures that records refer to.

#include "sim/store/store.hpp"

namespace mcsim {

void Store::add_failure(const Failure& failure) {
  begin();
  database_
      .query("INSERT OR IGNORE INTO failures VALUES (?, ?, ?)",
             static_cast<std::int64_t>(failure.id()), failure.kind, failure.message)
      .step();
}

Failure Store::failure(std::uint64_t id) const {
  auto row = database_.query("SELECT kind, message FROM failures WHERE id = ?",
                             static_cast<std::int64_t>(id));
  if (row.step()) {
    Failure found{std::string(row.bytes(0)), std::string(row.bytes(1))};
    if (found.id() == id) return found;
  }
  database_.report_damage("a failure's message is missing, or does not match its checksum");
}

void Store::add_failures_of(const Store& other) {
  if (other.format_ < 4) return;
  auto rows = other.database_.query("SELECT id FROM failures");
  while (rows.step()) add_failure(other.failure(static_cast<std::uint64_t>(rows.integer(0))));
}

}  // namespace mcsim
