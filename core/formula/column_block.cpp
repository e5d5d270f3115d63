#include "core/formula/column_block.hpp"

namespace mcsim {

void ColumnBlock::add(std::string name, const Eigen::Ref<const Eigen::VectorXd>& column) {
  Part& part = parts_.emplace_back(Part{std::move(name)});
  for (int i = 0; i < column.size(); ++i) {
    if (column[i] == 0) continue;
    part.rows.push_back(i);
    part.values.push_back(column[i]);
    overlaps_ = overlaps_ || is_taken_[i];
    is_taken_[i] = true;
  }
  if (std::ranges::count(part.values, 1.0) == std::ssize(part.values))
    part.values = std::vector<double>();
}

Eigen::VectorXd ColumnBlock::column(std::size_t j) const {
  const Part& part = parts_[j];
  Eigen::VectorXd values = Eigen::VectorXd::Zero(std::ssize(is_taken_));
  for (std::size_t e = 0; e < part.rows.size(); ++e)
    values[part.rows[e]] = part.values.empty() ? 1 : part.values[e];
  return values;
}

ColumnBlock ColumnBlock::rows_at(std::span<const Eigen::Index> rows) const {
  ColumnBlock some(std::ssize(rows));
  for (std::size_t j = 0; j < parts_.size(); ++j) {
    const Eigen::VectorXd whole = column(j);
    some.add(parts_[j].name, whole(rows));
  }
  return some;
}

}  // namespace mcsim
