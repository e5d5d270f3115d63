#pragma once

#include <Eigen/Core>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>

#include "core/formula/column_block.hpp"

namespace mcsim {

using Index = Eigen::Index;
using RowMask = Eigen::Array<bool, Eigen::Dynamic, 1>;

/// A level number for each row, or -1 where it is missing. Levels are in sorted order.
struct Factor {
  std::vector<int> codes;
  Names levels;
};

/// How R would code a factor. mcsim itself compares each level with the first.
enum class Contrasts {
  treatment,
  polynomial,  ///< R's default for an ordered factor.
  other,
  too_few  ///< To tell all levels apart.
};

/// A variable as numbers (NaN where missing), as labels, or as both.
struct Column {
  /// What its numbers were in the data. Stata's dates and times count days and milliseconds from
  /// 1960, and Unix's count days and seconds from 1970.
  enum class Type { plain, logical, single_precision, date, time, unix_date, unix_time };

  std::string name;
  Eigen::ArrayXd values{};
  Factor labels{};
  bool is_factor = false;                  ///< How it enters a formula by its bare name.
  std::optional<std::vector<int>> ones{};  ///< If set: `values` is 1 in these rows and else 0.
  Type type = Type::plain;
  std::map<double, std::string> value_labels{};  ///< Names for some or all of its values.
  bool is_drawn = false;  ///< A design made it, so it holds finite numbers alone.
  Contrasts contrasts = Contrasts::treatment;
  /// If set, these are its columns as a regressor. Then `values` only says which rows are missing,
  /// or `labels` has the factor that the columns encode.
  std::shared_ptr<const ColumnBlock> block{};

  [[nodiscard]] bool is_missing(Index row) const {
    return labels.codes.empty() ? std::isnan(values[row]) : labels.codes[row] < 0;
  }
  [[nodiscard]] Index missing_count() const;
  /// These rows, which may repeat.
  [[nodiscard]] Column rows_at(std::span<const Index> rows) const;
};

class Table {
 public:
  explicit Table(Index rows = 0) : rows_(rows) {}

  [[nodiscard]] Index rows() const { return rows_; }
  /// The columns are to be filled anew.
  void set_rows(Index rows) { rows_ = rows; }
  void add(Column column);
  [[nodiscard]] const Column& column(const std::string& name) const;
  [[nodiscard]] std::vector<Column>& columns() { return columns_; }
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  /// These rows, which may repeat, of the columns that are named, or else of all.
  [[nodiscard]] Table rows_at(std::span<const Index> rows, const Names& names = {}) const;
  /// Drops the other rows.
  void keep_rows(const RowMask& keep);
  /// Keeps these rows, in this order.
  void take_rows(std::vector<Index> rows);
  /// Their places at first; empty if none was dropped or moved.
  [[nodiscard]] const std::vector<Index>& kept_rows() const { return kept_; }
  /// Row i's number, from 1, before any were dropped.
  [[nodiscard]] Index original_row(Index i) const { return (kept_.empty() ? i : kept_[i]) + 1; }

  /// What calls such as scale(x) took from the whole sample before rows were dropped, by their
  /// text.
  std::map<std::string, std::array<double, 2>> sample_statistics;
  std::map<std::string, Eigen::ArrayXd> sample_columns;  ///< The same for mean(x) and its like.
  /// Whether factor() merges numbers as R's does. A design's drawn numbers stay as they are.
  bool merges_near_values = true;
  mutable bool has_merged_values = false;
  Contrasts contrasts = Contrasts::treatment;  ///< Of the factors that a formula makes.

 private:
  Index rows_;
  std::vector<Column> columns_;
  std::unordered_map<std::string, std::size_t> positions_;
  std::vector<Index> kept_;
};

/// The distinct values as levels; NaN is missing. Labels are made only if `labelled`; they cost
/// time in a draw.
Factor factor_of(const Eigen::ArrayXd& values, bool labelled);
/// The same, but as in R, numbers that agree in 15 digits share a level. Two whole numbers never
/// do, since they may be long ids. Sets `merged` if any did.
Factor factor_of_near(const Eigen::ArrayXd& values, bool labelled, bool& merged);
Factor without_unused_levels(Factor factor);

}  // namespace mcsim
