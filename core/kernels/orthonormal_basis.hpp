#pragma once

// Orthonormal columns Q, in panels. From well-conditioned columns D they are Q = D L^-T, with L the
// Cholesky factor of D'D, which is all matrix products. Probes then confirm that Q'Q = I.

#include "core/kernels/cholesky.hpp"

namespace mcsim {

class OrthonormalBasis {
 public:
  /// Columns that are orthonormal already, or that orthonormalise() will make so.
  void assign(const Eigen::Ref<const Eigen::MatrixXd>& columns);
  /// False if a pivot does not exceed its floor, or the probes find an error.
  bool orthonormalise(const Eigen::ArrayXd& floors);
  /// The same for the rows of `transposed`, which has room for whole panels of `rows` columns.
  bool orthonormalise_rows(const PanelMatrix& transposed, Index rows, const Eigen::ArrayXd& floors);

  [[nodiscard]] const PanelMatrix& panels() const { return q_; }
  [[nodiscard]] Index width() const { return width_; }

  /// Q'x, in memory that lasts until this thread's next call.
  [[nodiscard]] Lanes coordinates(const Lanes& x) const;
  /// x <- x - Q c.
  void subtract(const Lanes& c, Lanes x) const;
  /// Panel p of Q Q', through its diagonal tile, is written to `panel`, or taken off it.
  void write_projection(Index p, double* panel) const;
  void subtract_projection(Index p, double* panel) const;
  /// Adds the diagonal of sign Q Q'.
  void add_diagonal(double sign, Eigen::ArrayXd& values) const;

 private:
  bool divide_by_factor(const PanelMatrix& transposed, const Eigen::ArrayXd& floors);
  [[nodiscard]] bool passes_probes() const;

  PanelMatrix q_;
  Index width_ = 0;
  PanelMatrix transposed_;
  Cholesky cholesky_;
};

}  // namespace mcsim
