#include "core/formula/controls_builder.hpp"

#include "core/cancellation.hpp"
#include "core/limits.hpp"

namespace mcsim {

void scatter(const TermColumn& column, double* dense) {
  for (std::size_t e = 0; e < column.rows.size(); ++e) {
    dense[column.rows[e]] = column.values.empty() ? 1 : column.values[e];
  }
}

void ControlsBuilder::start(Index rows, bool intercept) {
  rows_ = rows;
  intercept_ = intercept;
  left_out_ = 0;
  sparse_.clear();
  if (dense_.rows() != rows) dense_.resize(rows, 0);
  dense_names_.clear();
  names_ = {};
  if (intercept) {
    sparse_.add_constant(rows);
    names_.columns.emplace_back("(intercept)");
  }
  names_.first_effect = sparse_.columns();
}

void ControlsBuilder::add(const TermColumn& column, Index min_count) {
  CancellableWork::check();
  const Index count = std::ssize(column.rows);
  if (count == 0 || (column.values.empty() && count < min_count)) {
    (count == 0 ? names_.empty : names_.rare).push_back(column.name);
    ++left_out_;
  } else if (column.is_level || is_mostly_zero(count, rows_)) {
    sparse_.add_column(column.rows, column.values);
    names_.columns.push_back(column.name);
  } else {
    const Index place = std::ssize(dense_names_);
    if (place == dense_.cols()) dense_.conservativeResize(rows_, 2 * place + 1);
    dense_.col(place).setZero();
    scatter(column, dense_.col(place).data());
    dense_names_.push_back(column.name);
  }
  require_within_limits({.rows = rows_,
                         .sparse_columns = sparse_.columns() + left_out_,
                         .dense_columns = std::ssize(dense_names_),
                         .nonzeros = static_cast<double>(sparse_.nonzeros())});
}

ControlNames ControlsBuilder::finish(Controls& controls) {
  if (intercept_ && sparse_.columns() == 1) {
    // A lone intercept is a factor with one level.
    controls.groups.assign(rows_, 0);
    sparse_.clear();
    names_.columns.clear();
    names_.first_effect = names_.last_effect = 0;
  }
  sparse_.write(rows_, controls.sparse);
  dense_.conservativeResize(rows_, std::ssize(dense_names_));
  controls.dense.swap(dense_);
  names_.columns.insert(names_.columns.end(), dense_names_.begin(), dense_names_.end());
  return std::move(names_);
}

}  // namespace mcsim
