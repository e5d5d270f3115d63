#pragma once

#include <vector>

#include "core/kernels/fresh_memory.hpp"
#include "core/kernels/lanes.hpp"
#include "core/profile.hpp"
#include "core/projection/lazy.hpp"

namespace mcsim {

/// M = I - W (W'W)^+ W' for some controls W. Projections stack: the sparse and the dense one each
/// remove further columns from what the projection beneath them leaves.
class Projection {
 public:
  Projection() = default;
  Projection(const Projection&) = delete;
  Projection& operator=(const Projection&) = delete;
  virtual ~Projection() = default;

  [[nodiscard]] Index rows() const { return order_; }
  /// The rank of all controls removed so far.
  [[nodiscard]] Index rank() const { return rank_; }
  /// M_ii, up to rounding; computed on first use.
  const Eigen::ArrayXd& diagonal() const {
    return diagonal_.get([this](Eigen::ArrayXd& values) {
      const StageTimer timer(Stage::factorise);
      resize_to_fill(values, rows());
      compute_diagonal(values);
    });
  }

  /// x <- M x. Safe to call from several threads.
  virtual void annihilate_lanes(Lanes x) const = 0;
  virtual void annihilate(Columns columns) const {
    apply_in_lanes(columns, rows(), [this](const Lanes& x) { annihilate_lanes(x); });
  }
  /// Whether annihilate() is better than lanes for so many vectors.
  [[nodiscard]] virtual bool takes_apart(Columns columns) const {
    return are_better_alone(columns, rows());
  }

  /// Writes panel p of M, from column 0 through its diagonal tile, with zeros as padding.
  virtual void write_panel(Index p, double* panel) = 0;

  /// Whether hadamard_product() is available: it needs no n x n matrix.
  [[nodiscard]] virtual bool has_hadamard_product() const { return false; }
  /// (M o M) z = diag(M diag(z) M).
  [[nodiscard]] virtual Eigen::ArrayXd hadamard_product(const Eigen::ArrayXd& /*z*/) const {
    throw std::logic_error("this projection has no matrix-free Hadamard product");
  }

 protected:
  /// Begins on new controls.
  void start(Index rows) {
    order_ = rows;
    diagonal_.forget();
  }
  [[nodiscard]] bool knows_diagonal() const { return diagonal_.known(); }

  Index rank_ = 0;

 private:
  virtual void compute_diagonal(Eigen::ArrayXd& values) const = 0;

  Index order_ = 0;
  Lazy<Eigen::ArrayXd> diagonal_;
};

/// Some columns of M. A second pass makes them accurate relative to their own size.
template <class Operator>
Eigen::MatrixXd columns_of(const Operator& m, std::span<const Index> numbers, int passes = 2) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(m.rows(), std::ssize(numbers));
  std::vector<double*> pointers;
  for (Index j = 0; j < result.cols(); ++j) {
    result(numbers[j], j) = 1;
    pointers.push_back(result.col(j).data());
  }
  for (int pass = 0; pass < passes; ++pass) m.annihilate(pointers);
  return result;
}

}  // namespace mcsim
