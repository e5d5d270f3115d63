// A caller's table. Its types are taken as they are; only its consistency is checked.

#include <fmt/format.h>

#include <mcsim/error.hpp>

#include "sim/base/encoding.hpp"
#include "sim/data/table_reader.hpp"

namespace mcsim {
namespace {

void require_consistent(const Column& column, Index rows) {
  const auto require = [&](bool holds, std::string_view problem) {
    if (!holds) throw InputError(fmt::format("the column '{}' {}", column.name, problem));
  };
  const auto& [codes, levels] = column.labels;
  for (const Index size : {column.values.size(), std::ssize(codes)}) {
    require(size == rows || (size == 0 && column.values.size() + codes.size() > 0),
            fmt::format("has {} rows, and the table {}; give each column as many", size, rows));
  }
  require(
      std::all_of(codes.begin(), codes.end(),
                  [count = std::ssize(levels)](int code) { return code >= -1 && code < count; }),
      "has a code that is no level's; number the levels from 0, and write -1 for missing");
  require(!column.values.isInf().any(), "has an infinite value; correct it, or make it missing");
  require(!column.is_factor || !codes.empty(), "is a factor without labels; give it its levels");
}

/// Labels that are equal, or differ only in Unicode normalisation, become the first such level.
void merge_equal_levels(Factor& factor) {
  std::unordered_map<std::string, int> first;
  std::vector<int> merged;
  for (std::string& level : factor.levels) {
    level = normalised(level);
    merged.push_back(first.try_emplace(level, merged.size()).first->second);
  }
  for (int& code : factor.codes) code = code < 0 ? code : merged[code];
  factor = without_unused_levels(std::move(factor));
}

class MemoryTable : public TableReader {
 public:
  explicit MemoryTable(LentTable table) : table_(std::move(table)) {
    for (std::string& name : table_.names) name = normalised(name);
  }

  [[nodiscard]] const Names& names() const override { return table_.names; }

  Table read(const std::vector<ColumnUse>& uses, const MissingWords& missing,
             Reading& /*reading*/) const override {
    if (missing)
      throw InputError("words for missing values apply to files; mark them in the table");
    require_table_fits(table_.rows, uses.size());
    Table used(table_.rows);
    used.contrasts = table_.contrasts;
    for (const ColumnUse& use : uses) {
      Column column = table_.column(position_of(use.name));
      require_consistent(column, table_.rows);
      column.name = use.name;
      column.ones.reset();
      merge_equal_levels(column.labels);
      if (column.values.size() == 0) column.is_factor = true;
      used.add(std::move(column));
    }
    return used;
  }

 private:
  LentTable table_;
};

}  // namespace

std::unique_ptr<TableReader> open_table(LentTable table) {
  return std::make_unique<MemoryTable>(std::move(table));
}

}  // namespace mcsim
