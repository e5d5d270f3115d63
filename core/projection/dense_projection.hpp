#pragma once

// Dense columns D on top of any projection B: M = B - Q Q', with Q an orthonormal basis of B D.
//
// A wide, well-conditioned D gets Q = B D L^-T from a Cholesky factor of its Gram matrix, which is
// all matrix products. That Q is kept only if probes confirm Q'Q = I; otherwise Gram-Schmidt runs.

#include <vector>

#include "core/kernels/cholesky.hpp"
#include "core/projection/projection.hpp"

namespace mcsim {

class DenseProjection final : public Projection {
 public:
  /// The matrix D to fill before reset().
  Eigen::Map<Eigen::MatrixXd> columns(Index rows, Index count);
  void reset(Projection& base);

  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }
  /// Q, and the number of its columns.
  [[nodiscard]] const PanelMatrix& basis() const { return basis_; }
  [[nodiscard]] Index width() const { return width_; }

  void annihilate_lanes(Lanes x) const override;
  void write_panel(Index p, double* panel) override;
  [[nodiscard]] bool has_hadamard_product() const override;
  [[nodiscard]] Eigen::ArrayXd hadamard_product(const Eigen::ArrayXd& z) const override;

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  bool try_cholesky_basis(const Eigen::Ref<const Eigen::MatrixXd>& d, const Eigen::ArrayXd& norms);
  [[nodiscard]] bool basis_is_orthonormal() const;
  /// x <- x - Q Q'x.
  void remove_basis(Lanes x) const;

  Projection* base_ = nullptr;
  Buffer columns_;
  Index count_ = 0;
  Index width_ = 0;  // of Q
  std::vector<Index> collinear_;
  PanelMatrix basis_;
  PanelMatrix transposed_;
  Cholesky cholesky_;
};

}  // namespace mcsim
