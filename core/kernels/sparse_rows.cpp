#include "core/kernels/sparse_rows.hpp"

#include <numeric>

namespace mcsim {

void SparseRows::assign(Index rows, const std::vector<Entry>& entries) {
  // A counting sort: starts_[i + 1] is row i's cursor, and ends as the start of row i + 1.
  starts_.assign(rows + 2, 0);
  for (const Entry& entry : entries) ++starts_[entry.row + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(entries.size());
  for (const Entry& entry : entries) entries_[starts_[entry.row + 1]++] = entry;
}

void SparseRows::panel_times_transpose(const double* panel, Index count, double* product) const {
  for (Index i = 0; i < count; ++i) {
    PanelColumn sum = PanelColumn::Zero();
    for (const Entry& entry : row(i)) {
      sum += entry.value * PanelColumn::MapAligned(panel + entry.col * kPanel);
    }
    PanelColumn::MapAligned(product + i * kPanel) = sum;
  }
}

void SparseRows::subtract_squared_norms(const double* panel, Index width,
                                        Eigen::ArrayXd& totals) const {
  for (Index i = 0; i < totals.size(); ++i) {
    PanelColumn sum = PanelColumn::Zero();
    for (const Entry& entry : row(i)) {
      if (entry.col >= width) break;
      sum += entry.value * PanelColumn::MapAligned(panel + entry.col * kPanel);
    }
    totals[i] -= sum.square().sum();
  }
}

}  // namespace mcsim
