#pragma once

// A basis of the solutions of A z = 0, for a dense A with independent rows, by Gauss-Jordan
// elimination. With the unknowns reordered, the solutions of the equations so far are the rows of
// [-Y I]. The next panel [A_1 A_2] of equations leaves the residuals A_2' - Y A_1'. Partial
// pivoting picks as many rows P of those as there are equations, and column operations turn them
// into the identity and the other rows into F. Then Y <- [Y - F Y_P, F], without the rows P.

#include <vector>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

/// With fewer, it does not pay to hold a projection by these vectors.
inline constexpr Index kFewestEquations = 4 * kPanel;

class NullVectors {
 public:
  /// Makes room for so many equations.
  void start(Index unknowns, Index equations);
  /// The next `height` of them, which is kPanel except at the end. False if a pivot does not exceed
  /// `floor`.
  bool add(const double* panel, Index height, double floor);

  [[nodiscard]] Index count() const { return y_.rows() - done_; }
  /// Writes `height` solutions from `first` on as the rows of a panel, with zeros as padding.
  void write_panel(Index first, Index height, double* panel) const;

 private:
  void write_residuals(const double* panel, Index width);
  bool eliminate_strip(Index first, Index width, double floor);
  void update_other_strips(Index first, Index width);
  void update_earlier_columns(Index width);

  Index done_ = 0;            // equations
  std::vector<Index> order_;  // the unknown in each place
  PanelMatrix y_;             // a row for each place; those before the pivots are spent
  PanelMatrix pivot_rows_;
  Buffer reordered_;
};

}  // namespace mcsim
