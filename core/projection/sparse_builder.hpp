#pragma once

#include <Eigen/SparseCore>
#include <span>
#include <vector>

namespace mcsim {

/// Builds a sparse matrix column by column when the number of columns is not known beforehand.
class SparseBuilder {
 public:
  void clear() {
    starts_.assign(1, 0);
    rows_.clear();
    values_.clear();
  }

  void reserve(Eigen::Index nonzeros) {
    rows_.reserve(nonzeros);
    values_.reserve(nonzeros);
  }

  /// Rows must increase. With no values, all are 1.
  void add_column(std::span<const int> rows, std::span<const double> values = {}) {
    rows_.insert(rows_.end(), rows.begin(), rows.end());
    values_.insert(values_.end(), values.begin(), values.end());
    values_.resize(rows_.size(), 1);
    starts_.push_back(static_cast<int>(rows_.size()));
  }

  void add_columns(const Eigen::SparseMatrix<double>& matrix) {
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(matrix, j); entry; ++entry) {
        rows_.push_back(static_cast<int>(entry.row()));
        values_.push_back(entry.value());
      }
      add_column({});
    }
  }

  void add_constant(Eigen::Index rows) {
    for (int i = 0; i < rows; ++i) rows_.push_back(i);
    add_column({});
  }

  [[nodiscard]] Eigen::Index columns() const { return std::ssize(starts_) - 1; }
  [[nodiscard]] Eigen::Index nonzeros() const { return std::ssize(rows_); }

  void write(Eigen::Index rows, Eigen::SparseMatrix<double>& matrix) const {
    matrix.resize(rows, columns());
    matrix.resizeNonZeros(nonzeros());
    std::copy(starts_.begin(), starts_.end(), matrix.outerIndexPtr());
    std::copy(rows_.begin(), rows_.end(), matrix.innerIndexPtr());
    std::copy(values_.begin(), values_.end(), matrix.valuePtr());
  }

 private:
  std::vector<int> starts_{0};
  std::vector<int> rows_;
  std::vector<double> values_;
};

}  // namespace mcsim
