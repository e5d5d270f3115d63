#pragma once

// Dense columns D on top of any projection B: M = B - Q Q', with Q an orthonormal basis of B D.
// A wide D first tries the Cholesky route of orthonormal_basis.hpp; otherwise Gram-Schmidt runs.

#include <vector>

#include "core/kernels/orthonormal_basis.hpp"
#include "core/projection/gram_schmidt.hpp"
#include "core/projection/grouped_projection.hpp"

namespace mcsim {

class DenseProjection final : public Projection {
 public:
  /// The matrix D to fill before reset().
  Eigen::Map<Eigen::MatrixXd> columns(Index rows, Index count);
  void reset(Projection& base);
  /// Both of those at once, for a few short columns on at most a constant. False if they are not
  /// such, or not clearly independent.
  bool try_short(GroupedProjection& base, const Eigen::MatrixXd& d);

  [[nodiscard]] const std::vector<Index>& collinear() const { return collinear_; }
  /// Q, and the number of its columns.
  [[nodiscard]] const PanelMatrix& basis() const { return in_panels().panels(); }
  [[nodiscard]] Index width() const { return count_ - std::ssize(collinear_); }
  /// Q where Gram-Schmidt has left it, if D is narrow; otherwise it has no columns.
  [[nodiscard]] Eigen::Map<const Eigen::MatrixXd> plain_basis() const;

  /// x <- x - Q Q'x.
  void remove_basis(const Lanes& x) const { in_panels().subtract(in_panels().coordinates(x), x); }
  void annihilate_lanes(Lanes x) const override;
  void annihilate(Columns columns) const override;
  void write_panel(Index p, double* panel) override;
  [[nodiscard]] bool has_hadamard_product() const override;
  [[nodiscard]] Eigen::ArrayXd hadamard_product(const Eigen::ArrayXd& z) const override;

 private:
  void start_on(Projection& base);
  [[nodiscard]] const OrthonormalBasis& in_panels() const;
  void compute_diagonal(Eigen::ArrayXd& values) const override;
  [[nodiscard]] bool is_wide() const;
  /// Few columns of few rows, which the kernels take where Gram-Schmidt has left them.
  [[nodiscard]] bool is_short() const;

  Projection* base_ = nullptr;
  Buffer columns_;
  Index count_ = 0;
  std::vector<Index> collinear_;
  Eigen::ArrayXd norms_;
  std::vector<double*> pointers_;
  GramSchmidt gram_schmidt_;
  Lazy<OrthonormalBasis> basis_;
};

}  // namespace mcsim
