#include "core/kernels/block_pattern.hpp"

#include <utility>

namespace mcsim {
namespace {

// A block's work on its own rows grows with its width, and the cost of moving entries falls.
constexpr int kWidestBlock = 8 * kPanel;

double block_operations(double width, double height) {
  constexpr double kPerMovedEntry = 40;  // of the square of the rows below, out and back in
  constexpr double kPerBlock = 5e4;
  return (3 * width + kPerMovedEntry) * height * height + 3 * width * width * height + kPerBlock;
}

/// Whether a block should take in the next of its rows as a column, which brings `fresh` rows more.
bool should_widen(Index width, Index height, Index fresh) {
  if (fresh == 0 || width == kWidestBlock) return width < kWidestBlock;
  const auto own = static_cast<double>(width);
  const auto before = static_cast<double>(height);
  const auto after = static_cast<double>(height + fresh - 1);
  // The zeros cost memory and slow every solve, so only half of the saving is spent on them.
  return 3 * own * (after * after - before * before) <= block_operations(0, before) / 2;
}

}  // namespace

void BlockPattern::add_block(int first, int end, std::vector<int>& rows) {
  std::erase_if(rows, [end](int row) { return row < end; });
  std::sort(rows.begin(), rows.end());
  const Block block{first, end - first, static_cast<int>(rows.size()), std::ssize(rows_), values_};
  std::fill(block_of_.begin() + first, block_of_.begin() + end, static_cast<int>(blocks_.size()));
  blocks_.push_back(block);
  rows_.insert(rows_.end(), rows.begin(), rows.end());
  values_ = block.below(round_up(block.height, kPanel));
  operations_ += block_operations(block.width, block.height);
}

bool BlockPattern::analyse(const Eigen::SparseMatrix<double>& lower, double most) {
  const auto order = static_cast<int>(lower.cols());
  blocks_.clear();
  rows_.clear();
  block_of_.resize(order);
  values_ = 0;
  operations_ = 0;
  // Lists of the blocks that hand their rows to each column.
  std::vector<int> first_child(order, -1);
  std::vector<int> next_sibling(order, -1);
  std::vector<int> run_of_row(order, -1);  // by its first column
  std::vector<int> rows;                   // of the open block, and those that became its columns
  std::vector<int> fresh;
  int run = 0;
  int first = 0;
  Index height = 0;
  for (int j = 0; j < order; ++j) {
    const bool continues = run_of_row[j] == run;
    if (!continues && j > 0) {
      add_block(first, j, rows);
      if (!rows.empty())
        next_sibling[blocks_.size() - 1] = std::exchange(first_child[rows[0]], block_of_[first]);
      rows.clear();
      run = first = j;
      height = 0;
    }
    fresh.clear();
    const auto meet = [&](int row) {
      if (row > j && std::exchange(run_of_row[row], run) != run) fresh.push_back(row);
    };
    for (Eigen::SparseMatrix<double>::InnerIterator it(lower, j); it; ++it) meet(it.index());
    for (int child = first_child[j]; child >= 0; child = next_sibling[child]) {
      for (const int row : rows_below(blocks_[child])) meet(row);
    }
    if (continues && !should_widen(j - first, height, std::ssize(fresh)))
      add_block(std::exchange(first, j), j, rows);
    rows.insert(rows.end(), fresh.begin(), fresh.end());
    height += std::ssize(fresh) - (continues ? 1 : 0);
    const Index at_least = values_ + height * height / 2;  // those rows all meet each other
    if (static_cast<double>(at_least) > most) return false;
  }
  add_block(first, order, rows);
  return static_cast<double>(values_) <= most;
}

void BlockPattern::find_rows(const Block& block, std::span<const int> rows, Index first,
                             std::vector<Index>& starts) const {
  starts.resize(std::max(starts.size(), rows.size()));
  const std::span<const int> own = rows_below(block);
  const bool is_short = own.size() < 8 * (rows.size() - first);  // then a merge beats searching
  Index r = 0;
  for (Index i = first; i < std::ssize(rows); ++i) {
    if (!is_short || rows[i] < block.end()) {
      starts[i] = place_of_row(block, rows[i]);
      continue;
    }
    while (own[r] < rows[i]) ++r;
    starts[i] = block.below(r++);
  }
}

}  // namespace mcsim
