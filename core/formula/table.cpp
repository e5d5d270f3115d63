#include "core/formula/table.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

namespace mcsim {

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

std::vector<Index> Table::drop_incomplete_rows() {
  std::vector<Index> missing;
  std::vector<bool> complete(rows_, true);
  for (const Column& column : columns_) {
    const auto& codes = column.labels.codes;
    missing.push_back(0);
    for (Index i = 0; i < rows_; ++i) {
      if (codes.empty() ? !std::isnan(column.values[i]) : codes[i] >= 0) continue;
      complete[i] = false;
      ++missing.back();
    }
  }
  if (!contains(complete, false)) return missing;

  for (Index i = 0; i < rows_; ++i) {
    if (complete[i]) kept_.push_back(i);
  }
  rows_ = std::ssize(kept_);
  for (Column& column : columns_) {
    if (column.values.size() > 0) column.values = column.values(kept_).eval();
    auto& codes = column.labels.codes;
    if (codes.empty()) continue;
    for (Index i = 0; i < rows_; ++i) codes[i] = codes[kept_[i]];
    codes.resize(rows_);
  }
  return missing;
}

Factor factor_of(const Eigen::ArrayXd& values, bool labelled) {
  const bool sorted = std::is_sorted(values.begin(), values.end());
  std::vector<double> distinct(values.begin(), values.end());
  if (!sorted) std::sort(distinct.begin(), distinct.end());
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());

  Factor factor{std::vector<int>(values.size()), Names(distinct.size())};
  auto level = distinct.begin();
  for (Index i = 0; i < values.size(); ++i) {
    if (!sorted) level = std::lower_bound(distinct.begin(), distinct.end(), values[i]);
    if (*level != values[i]) ++level;
    factor.codes[i] = static_cast<int>(level - distinct.begin());
  }
  for (std::size_t j = 0; labelled && j < distinct.size(); ++j) {
    factor.levels[j] = fmt::format("{}", distinct[j] + 0.0);
  }
  return factor;
}

Factor without_unused_levels(const Factor& factor) {
  std::vector<int> renumbered(factor.levels.size(), -1);
  for (const int code : factor.codes) renumbered[code] = 0;
  Factor result{factor.codes, {}};
  for (std::size_t level = 0; level < renumbered.size(); ++level) {
    if (renumbered[level] < 0) continue;
    renumbered[level] = static_cast<int>(result.levels.size());
    result.levels.push_back(factor.levels[level]);
  }
  for (int& code : result.codes) code = renumbered[code];
  return result;
}

}  // namespace mcsim
