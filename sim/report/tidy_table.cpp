#include "sim/report/tidy_table.hpp"

#include "sim/report/escape.hpp"

namespace mcsim {

std::string to_csv(const TidyTable::Row& row) {
  std::string line;
  for (const TidyTable::Entry& entry : row) {
    if (&entry != row.data()) line += ',';
    line += entry.kind == TidyTable::Entry::Kind::text ? quote_csv(entry.text) : entry.text;
  }
  return line;
}

std::string to_csv(const TidyTable& table) {
  TidyTable::Row header;
  for (const std::string& name : table.columns) header.push_back(TidyTable::Entry::of_text(name));
  std::string csv = to_csv(header) + '\n';
  for (const TidyTable::Row& row : table.rows) csv += to_csv(row) + '\n';
  return csv;
}

}  // namespace mcsim
