#pragma once

#include <Eigen/Core>
#include <optional>
#include <unordered_map>

#include "core/text/names.hpp"

namespace mcsim {

using Index = Eigen::Index;

/// A level number for each row, or -1 where it is missing. Levels are in sorted order.
struct Factor {
  std::vector<int> codes;
  Names levels;
};

/// A variable as numbers (NaN where missing), as labels, or as both.
struct Column {
  std::string name;
  Eigen::ArrayXd values{};
  Factor labels{};
  bool is_factor = false;                  ///< How it enters a formula by its bare name.
  std::optional<std::vector<int>> ones{};  ///< If set: `values` is 1 in these rows and else 0.
};

class Table {
 public:
  explicit Table(Index rows = 0) : rows_(rows) {}

  [[nodiscard]] Index rows() const { return rows_; }
  void add(Column column);
  [[nodiscard]] const Column& column(const std::string& name) const;
  [[nodiscard]] std::vector<Column>& columns() { return columns_; }
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// Drops the rows with a missing value. Returns how many values each column lacked.
  std::vector<Index> drop_incomplete_rows();
  /// Row i's number, from 1, before any were dropped.
  [[nodiscard]] Index original_row(Index i) const { return (kept_.empty() ? i : kept_[i]) + 1; }

 private:
  Index rows_;
  std::vector<Column> columns_;
  std::unordered_map<std::string, std::size_t> positions_;
  std::vector<Index> kept_;
};

/// The distinct values as levels. Labels are made only if `labelled`; they cost time in a draw.
Factor factor_of(const Eigen::ArrayXd& values, bool labelled);
Factor without_unused_levels(const Factor& factor);

}  // namespace mcsim
