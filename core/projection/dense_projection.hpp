#pragma once

// Dense columns D on top of any projection B: M = B - Q Q', with Q an orthonormal basis of B D.
// A wide D first tries the Cholesky route of orthonormal_basis.hpp; otherwise Gram-Schmidt runs.

#include <vector>

#include "core/kernels/orthonormal_basis.hpp"
#include "core/projection/gram_schmidt.hpp"

namespace mcsim {

class DenseProjection final : public Projection {
 public:
  /// The matrix D to fill before reset().
  Eigen::Map<Eigen::MatrixXd> columns(Index rows, Index count);
  void reset(Projection& base);

  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }
  /// Q, and the number of its columns.
  [[nodiscard]] const PanelMatrix& basis() const { return basis_.panels(); }
  [[nodiscard]] Index width() const { return basis_.width(); }

  void annihilate_lanes(Lanes x) const override;
  void annihilate(Columns columns) const override;
  void write_panel(Index p, double* panel) override;
  [[nodiscard]] bool has_hadamard_product() const override;
  [[nodiscard]] Eigen::ArrayXd hadamard_product(const Eigen::ArrayXd& z) const override;

 private:
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  /// Then Gram-Schmidt has left Q in the place of D, and it is used from there.
  [[nodiscard]] bool is_short() const;
  /// x <- x - Q Q'x.
  void remove_basis(const Lanes& x) const { basis_.subtract(basis_.coordinates(x), x); }

  Projection* base_ = nullptr;
  Buffer columns_;
  Index count_ = 0;
  std::vector<Index> collinear_;
  Eigen::ArrayXd norms_;
  std::vector<double*> pointers_;
  GramSchmidt gram_schmidt_;
  OrthonormalBasis basis_;
};

}  // namespace mcsim
