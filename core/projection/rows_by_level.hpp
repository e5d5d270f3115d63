#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "core/kernels/fresh_memory.hpp"

namespace mcsim {

/// The rows of each level of a factor, in their order. It keeps its memory between assignments.
class RowsByLevel {
 public:
  RowsByLevel() = default;
  RowsByLevel(std::span<const int> codes, std::size_t levels) { assign(codes, levels); }

  /// A row whose code is negative belongs to no level.
  void assign(std::span<const int> codes, std::size_t levels) {
    starts_.assign(levels + 2, 0);
    for (const int code : codes) starts_[code + 2] += code < 0 ? 0 : 1;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    resize_to_fill(rows_, std::ssize(codes));
    for (int i = 0; i < std::ssize(codes); ++i) {
      if (codes[i] >= 0) rows_[starts_[codes[i] + 1]++] = i;
    }
  }

  std::span<const int> operator[](std::size_t level) const {
    return {rows_.data() + starts_[level], rows_.data() + starts_[level + 1]};
  }

 private:
  std::vector<int> starts_;
  std::vector<int> rows_;
};

}  // namespace mcsim
