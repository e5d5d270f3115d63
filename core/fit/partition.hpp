#pragma once

#include <Eigen/Core>

#include "core/projection/rows_by_level.hpp"

namespace mcsim {

/// Whether these rows, which are in order, are adjacent.
inline bool is_run(std::span<const int> rows) {
  return rows.back() - rows.front() < std::ssize(rows);
}

/// Rows in clusters. Those that have a row are numbered from 0, in the order of their codes.
class Partition {
 public:
  explicit Partition(const std::vector<int>& codes);
  /// Each row on its own.
  static Partition of_rows(Eigen::Index rows);
  /// A cluster for each pair that occurs.
  static Partition of_pairs(const Partition& first, const Partition& second);

  [[nodiscard]] Eigen::Index count() const { return std::ssize(codes_); }
  [[nodiscard]] std::span<const int> operator[](Eigen::Index cluster) const {
    return rows_[cluster];
  }
  /// Each row's cluster.
  [[nodiscard]] const std::vector<int>& numbers() const { return numbers_; }
  [[nodiscard]] int code(Eigen::Index cluster) const { return codes_[cluster]; }
  [[nodiscard]] double sum_of_squared_sizes() const;

  /// Whether these rows all lie in one cluster.
  [[nodiscard]] bool holds(std::span<const int> rows) const;
  /// Whether each cluster of `finer` does.
  [[nodiscard]] bool nests(const Partition& finer) const;
  /// The same for a factor's codes, from 0 to below `levels`.
  [[nodiscard]] bool nests(std::span<const int> codes, Eigen::Index levels) const;
  /// Row g is the sum over cluster g of each row of `x` times its entry of `u`.
  [[nodiscard]] Eigen::MatrixXd totals(const Eigen::Ref<const Eigen::MatrixXd>& x,
                                       const Eigen::Ref<const Eigen::ArrayXd>& u) const;

 private:
  std::vector<int> codes_;
  std::vector<int> numbers_;
  RowsByLevel rows_;
  bool is_in_runs_ = false;
};

}  // namespace mcsim
