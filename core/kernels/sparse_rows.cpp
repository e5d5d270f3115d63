#include "core/kernels/sparse_rows.hpp"

#include <numeric>

#include "core/kernels/fresh_memory.hpp"

namespace mcsim {

void SparseRows::assign(Index rows, const std::vector<Entry>& entries) {
  // A counting sort: starts_[i + 1] is row i's cursor, and ends as the start of row i + 1.
  reserve_to_fill(starts_, rows + 2);
  starts_.resize(rows + 2);
  for (const Entry& entry : entries) ++starts_[entry.row + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  resize_to_fill(entries_, std::ssize(entries));
  for (const Entry& entry : entries) entries_[starts_[entry.row + 1]++] = entry;
  starts_.pop_back();
}

}  // namespace mcsim
