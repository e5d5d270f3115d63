#pragma once

#include <cstddef>

namespace mcsim {

inline constexpr double kGibibyte = 1024.0 * 1024 * 1024;
/// Working memory of one regression.
inline constexpr double kMemoryLimit = 8 * kGibibyte;
/// Rows up to which M o M may be stored.
inline constexpr std::ptrdiff_t kMostHadamardRows = 25'000;
/// Terms of a formula, and control columns besides the absorbed factor.
inline constexpr std::ptrdiff_t kMostColumns = 15'000;
inline constexpr std::ptrdiff_t kMostFocusColumns = 200;
/// Depth of parentheses, calls and powers in a formula or an expression.
inline constexpr int kDeepestNesting = 100;

/// Whether so few dense columns stand beside a factor that products with M o M need no n x n
/// matrix. Each then costs O(rows columns^2).
constexpr bool is_narrow(std::ptrdiff_t rows, std::ptrdiff_t dense_columns) {
  return dense_columns <= 200 && dense_columns * dense_columns < rows;
}

struct ProblemSize {
  std::ptrdiff_t rows = 0;
  std::ptrdiff_t sparse_columns = 0;
  std::ptrdiff_t dense_columns = 0;
  std::ptrdiff_t focus_columns = 1;
  std::ptrdiff_t draws = 1;  ///< Fitted together on the same controls.
  double nonzeros = 0;       ///< In the sparse columns.
  bool stores_hadamard = false;
};

/// An estimate in bytes, on the high side.
double working_memory(const ProblemSize& size);

/// Throws InputError if the problem is past a limit.
void require_within_limits(const ProblemSize& size);

}  // namespace mcsim
