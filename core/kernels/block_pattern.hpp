#pragma once

// Where the Cholesky factor L of a sparse matrix has entries, found without computing any. Column
// j of L has those of the matrix, and those of each earlier column whose first entry below the
// diagonal is in row j. Such a run of columns soon shares one set of rows; it is stored as one
// dense block, and where a few zeros let a block grow, they are stored too.
//
// A block is a matrix in panels: its own square, padded to whole panels, and then the rows below.
// Any two rows below a block meet in a later block, so their entry has a place.

#include <Eigen/SparseCore>
#include <span>
#include <vector>

#include "core/kernels/panel_matrix.hpp"
#include "system/threads.hpp"

namespace mcsim {

class BlockPattern {
 public:
  struct Block {
    int first;         ///< Of its columns.
    int width;         ///< Their number.
    int height;        ///< The number of rows below them.
    Index rows_start;  ///< Of those rows' numbers.
    Index offset;      ///< Of its values.

    [[nodiscard]] int end() const { return first + width; }
    /// The place of row r of the square, or of the rows below, in the first column.
    [[nodiscard]] Index in_square(Index r) const {
      return offset + r / kPanel * kPanel * width + r % kPanel;
    }
    [[nodiscard]] Index below(Index r) const { return in_square(round_up(width, kPanel) + r); }
  };

  /// For a lower triangle in the order of elimination. It gives up, with false, as soon as the
  /// factor is known to need more values than `most`.
  bool analyse(const Eigen::SparseMatrix<double>& lower, double most);

  [[nodiscard]] Index order() const { return std::ssize(block_of_); }
  [[nodiscard]] Index values() const { return values_; }
  /// For the factor and the selected inverse, with other work counted as if it were products.
  [[nodiscard]] double operations() const { return operations_; }
  [[nodiscard]] const std::vector<Block>& blocks() const { return blocks_; }
  [[nodiscard]] std::span<const int> rows_below(const Block& block) const {
    return {rows_.data() + block.rows_start, static_cast<std::size_t>(block.height)};
  }

  /// The place of an entry with row >= col; -1 if it has none.
  [[nodiscard]] Index place(int row, int col) const {
    const Block& block = blocks_[block_of_[col]];
    const Index start = place_of_row(block, row);
    return start < 0 ? -1 : start + (col - block.first) * kPanel;
  }

  /// Goes through the lower triangle that the rows below a block span, kPanel columns at a time
  /// from `left` on. For each such strip it calls begin(left), then pair(s, p) for each entry, and
  /// then end(left). Here p is the entry's place, and s its position in the strip's tiles from the
  /// diagonal down.
  template <class Begin, class Pair, class End>
  void for_each_strip(const Block& block, const Begin& begin, const Pair& pair,
                      const End& end) const {
    thread_local auto& starts = sys::kept_by_thread<std::vector<Index>>();
    const std::span<const int> rows = rows_below(block);
    const Block* target = nullptr;
    for (Index left = 0; left < block.height; left += kPanel) {
      begin(left);
      const Index right = std::min<Index>(left + kPanel, block.height);
      for (Index first = left, last = left; first < right; first = last) {
        if (target == nullptr || rows[first] >= target->end()) {
          target = &blocks_[block_of_[rows[first]]];
          find_rows(*target, rows, first, starts);
        }
        while (last < right && rows[last] < target->end()) ++last;
        const Index* const start = starts.data();
        for (Index top = left; top < block.height; top += kPanel) {
          const Index bottom = std::min<Index>(top + kPanel, block.height);
          for (Index c = first; c < last; ++c) {
            const Index in_strip = (top - left + c - left) * kPanel - top;
            const Index in_target = (rows[c] - target->first) * kPanel;
            for (Index i = std::max(c, top); i < bottom; ++i)
              pair(in_strip + i, in_target + start[i]);
          }
        }
      }
      end(left);
    }
  }

 private:
  [[nodiscard]] Index place_of_row(const Block& block, int row) const {
    if (row < block.end()) return block.in_square(row - block.first);
    const std::span<const int> rows = rows_below(block);
    // The last rows are mostly all there.
    Index r = block.height - (order() - row);
    if (r < 0 || rows[r] != row) r = std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
    return r < block.height && rows[r] == row ? block.below(r) : -1;
  }
  /// The places in a block's first column of the rows from `first` on, which it must have.
  void find_rows(const Block& block, std::span<const int> rows, Index first,
                 std::vector<Index>& starts) const;
  void add_block(int first, int end, std::vector<int>& rows);

  std::vector<Block> blocks_;
  std::vector<int> block_of_;
  std::vector<int> rows_;
  Index values_ = 0;
  double operations_ = 0;
};

}  // namespace mcsim
