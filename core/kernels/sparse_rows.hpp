#pragma once

// A sparse matrix S by rows. Its product with a dense panel or with Lanes is a short sum of whole
// registers per row, so it runs at the speed of the cache.

#include <span>
#include <vector>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

class SparseRows {
 public:
  struct Entry {
    int row;
    int col;
    double value;
  };

  /// Entries keep their order within a row.
  void assign(Index rows, const std::vector<Entry>& entries);

  [[nodiscard]] std::span<const Entry> row(Index i) const {
    return {entries_.data() + starts_[i], entries_.data() + starts_[i + 1]};
  }

  /// The first `count` columns of P S', for a panel P.
  void panel_times_transpose(const double* panel, Index count, double* product) const;

  /// Takes each column's squared norm in P S' off `totals`, for a panel P that is zero from column
  /// `width` on. Columns must increase within each row of S.
  void subtract_squared_norms(const double* panel, Index width, Eigen::ArrayXd& totals) const;

 private:
  std::vector<Index> starts_;
  std::vector<Entry> entries_;
};

}  // namespace mcsim
