#include "core/formula/table.hpp"

#include <fmt/format.h>

#include <limits>
#include <mcsim/error.hpp>

#include "core/kernels/fresh_memory.hpp"

namespace mcsim {
namespace {

/// The rows may lie far apart, and are asked for well ahead.
template <class Vector>
Vector gathered(const Vector& all, std::span<const Index> rows) {
  constexpr Index kAhead = 100;
  Vector some;
  resize_to_fill(some, std::ssize(rows));
  for (Index k = 0; k < std::ssize(rows); ++k) {
    if (k + kAhead < std::ssize(rows)) __builtin_prefetch(&all[rows[k + kAhead]]);
    some[k] = all[rows[k]];
  }
  return some;
}

/// Fills in the codes, and returns the distinct values in order.
std::vector<double> number_by_sorting(const Eigen::ArrayXd& values, std::vector<int>& codes) {
  std::vector<double> distinct(values.begin(), values.end());
  std::erase_if(distinct, [](double value) { return std::isnan(value); });
  const bool sorted = std::is_sorted(distinct.begin(), distinct.end());
  if (!sorted) std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  auto level = distinct.begin();
  for (Index i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    if (!sorted) level = std::lower_bound(distinct.begin(), distinct.end(), values[i]);
    if (*level != values[i]) ++level;
    codes[i] = static_cast<int>(level - distinct.begin());
  }
  return distinct;
}

/// The same without a sort, for whole numbers in a narrow range. Otherwise nothing.
std::vector<double> number_by_table(const Eigen::ArrayXd& values, std::vector<int>& codes) {
  constexpr double kLargest = 1e9;
  int least = std::numeric_limits<int>::max();
  int most = std::numeric_limits<int>::min();
  for (const double value : values) {
    if (std::isnan(value)) continue;
    if (!(std::abs(value) < kLargest) || static_cast<int>(value) != value) return {};
    least = std::min(least, static_cast<int>(value));
    most = std::max(most, static_cast<int>(value));
  }
  if (most < least || most - least > 4 * values.size()) return {};
  std::vector<int> levels(most - least + 1, -1);
  for (const double value : values) {
    if (!std::isnan(value)) levels[static_cast<int>(value) - least] = 0;
  }
  std::vector<double> distinct;
  for (int value = least; value <= most; ++value) {
    if (levels[value - least] < 0) continue;
    levels[value - least] = static_cast<int>(distinct.size());
    distinct.push_back(value);
  }
  for (Index i = 0; i < values.size(); ++i) {
    if (!std::isnan(values[i])) codes[i] = levels[static_cast<int>(values[i]) - least];
  }
  return distinct;
}

std::vector<double> number_values(const Eigen::ArrayXd& values, std::vector<int>& codes) {
  codes.assign(values.size(), -1);
  std::vector<double> distinct = number_by_table(values, codes);
  return distinct.empty() ? number_by_sorting(values, codes) : distinct;
}

void name_levels(const std::vector<double>& distinct, bool labelled, Factor& factor) {
  factor.levels.resize(distinct.size());
  for (std::size_t j = 0; labelled && j < distinct.size(); ++j) {
    factor.levels[j] = fmt::format("{}", distinct[j] + 0.0);
  }
}

bool agree_but_for_rounding(double less, double more) {
  if (more - less > 2e-14 * std::abs(more)) return false;
  if (less == std::floor(less) && more == std::floor(more)) return false;
  return fmt::format("{:.14e}", less) == fmt::format("{:.14e}", more);
}

}  // namespace

Index Column::missing_count() const {
  return labels.codes.empty() ? values.isNaN().count()
                              : std::count(labels.codes.begin(), labels.codes.end(), -1);
}

void Table::add(Column column) {
  positions_[column.name] = columns_.size();
  columns_.push_back(std::move(column));
}

const Column& Table::column(const std::string& name) const {
  const auto found = positions_.find(name);
  if (found == positions_.end()) {
    throw InputError(
        fmt::format("there is no column '{}'; {}", name, suggest(name, names_of(columns_))));
  }
  return columns_[found->second];
}

Column Column::rows_at(std::span<const Index> rows) const {
  Column part{name,     {},       {{}, labels.levels}, is_factor, std::nullopt, type, value_labels,
              is_drawn, contrasts};
  if (values.size() > 0) part.values = gathered(values, rows);
  if (block) part.block = std::make_shared<const ColumnBlock>(block->rows_at(rows));
  if (!labels.codes.empty()) part.labels.codes = gathered(labels.codes, rows);
  return part;
}

Table Table::rows_at(std::span<const Index> rows, const Names& names) const {
  Table part(std::ssize(rows));
  for (const Column& one : columns_) {
    if (names.empty() || contains(names, one.name)) part.add(one.rows_at(rows));
  }
  part.sample_statistics = sample_statistics;
  for (const auto& [call, values] : sample_columns) part.sample_columns[call] = values(rows);
  part.merges_near_values = merges_near_values;
  part.contrasts = contrasts;
  return part;
}

void Table::keep_rows(const RowMask& keep) {
  if (keep.all()) return;
  std::vector<Index> rows;
  for (Index i = 0; i < rows_; ++i) {
    if (keep[i]) rows.push_back(i);
  }
  take_rows(std::move(rows));
}

void Table::take_rows(std::vector<Index> rows) {
  rows_ = std::ssize(rows);
  for (auto& [call, values] : sample_columns) values = values(std::span(rows)).eval();
  for (Column& column : columns_) column = column.rows_at(rows);
  if (!kept_.empty()) {
    for (Index& row : rows) row = kept_[row];
  }
  kept_ = std::move(rows);
}

Factor factor_of(const Eigen::ArrayXd& values, bool labelled) {
  Factor factor;
  name_levels(number_values(values, factor.codes), labelled, factor);
  return factor;
}

Factor factor_of_near(const Eigen::ArrayXd& values, bool labelled, bool& merged) {
  Factor factor;
  const std::vector<double> distinct = number_values(values, factor.codes);
  name_levels(distinct, labelled, factor);
  std::vector<int> levels(distinct.size());
  bool merges = false;
  for (int j = 1; j < std::ssize(distinct); ++j) {
    levels[j] = agree_but_for_rounding(distinct[j - 1], distinct[j]) ? levels[j - 1] : j;
    if (levels[j] == j) continue;
    merges = merged = true;
    if (labelled) factor.levels[levels[j]] = fmt::format("{:.15g}", distinct[j]);
  }
  if (!merges) return factor;
  for (int& code : factor.codes) code = code < 0 ? code : levels[code];
  return without_unused_levels(std::move(factor));
}

Factor without_unused_levels(Factor factor) {
  std::vector<int> renumbered(factor.levels.size(), -1);
  for (const int code : factor.codes) {
    if (code >= 0) renumbered[code] = 0;
  }
  if (!contains(renumbered, -1)) return factor;
  Names used;
  for (std::size_t level = 0; level < renumbered.size(); ++level) {
    if (renumbered[level] < 0) continue;
    renumbered[level] = static_cast<int>(used.size());
    used.push_back(std::move(factor.levels[level]));
  }
  for (int& code : factor.codes) code = code < 0 ? code : renumbered[code];
  factor.levels = std::move(used);
  return factor;
}

}  // namespace mcsim
