#pragma once

// A basis of the solutions of A z = 0, for a dense A with independent rows, by Gauss-Jordan
// elimination. With the unknowns reordered, the solutions of the equations so far are the rows of
// [-Y I]. The next panel [A_1 A_2] of equations leaves the residuals A_2' - Y A_1'. Partial
// pivoting picks as many rows P of those as there are equations, and column operations turn them
// into the identity and the other rows into F. Then Y <- [Y - F Y_P, F], without the rows P.

#include <vector>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

class NullVectors {
 public:
  /// False if a pivot does not exceed `floor`.
  bool compute(const PanelMatrix& equations, Index unknowns, double floor);

  [[nodiscard]] Index count() const { return y_.rows() - equations_; }
  /// Writes the solutions from `first` on as the rows of a panel, with zeros as padding.
  void write_panel(Index first, double* panel) const;

 private:
  void write_residuals(const double* panel, Index done, Index width);
  bool eliminate(Index done, Index width, double floor);
  void update_earlier_columns(Index done, Index width);

  Index equations_ = 0;
  std::vector<Index> order_;  // the unknown in each place
  PanelMatrix y_;             // a row for each place; those before the pivots are spent
  PanelMatrix pivot_rows_;
  Buffer reordered_;
};

}  // namespace mcsim
