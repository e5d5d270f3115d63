#pragma once

// G = L L' for a positive semidefinite G, a panel of rows at a time:
//
//     L(I,J) = (G(I,J) - L(I,<J) L(J,<J)') L(J,J)^-T.
//
// A column whose pivot does not exceed its floor is skipped: the factor, solves and inverse are
// those of G without that row and column, and hold zeros in its place. The same recurrence applied
// to any other rows B gives B L^-T, hence both an orthonormal basis W L^-T and U = L^-T.

#include <vector>

#include "core/kernels/lanes.hpp"

namespace mcsim {

class Cholesky {
 public:
  /// The lower triangle to fill, padding included, before factorise().
  PanelMatrix& matrix(Index order);
  void factorise(const double* floors);

  /// The squared norm of column j's part that earlier columns do not explain.
  [[nodiscard]] double pivot(Index j) const { return pivots_[j]; }
  [[nodiscard]] bool skipped(Index j) const { return reciprocals_[j] == 0; }
  [[nodiscard]] Index rank() const;

  /// B <- B L^-T, for a panel B with `height` rows.
  void divide_rows(double* panel, Index height) const;
  /// U = L^-T. Each panel is written from its diagonal tile on.
  void invert_factor(PanelMatrix& upper) const;
  /// x <- G^-1 x.
  void solve(Lanes x) const;

 private:
  /// Tiles [first, last) of one panel of B L^-T, where B is zero left of `first`.
  void divide_panel(double* panel, Index height, Index first, Index last) const;

  PanelMatrix factor_;
  std::vector<double> pivots_;
  std::vector<double> reciprocals_;  // 1 / L_jj, or 0 if skipped
};

/// U U' in full, which is G^-1. It may take the place of U.
void multiply_by_transpose(const PanelMatrix& upper, PanelMatrix& product);

}  // namespace mcsim
