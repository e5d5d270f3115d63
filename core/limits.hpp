#pragma once

#include <cstddef>

namespace mcsim {

inline constexpr double kGibibyte = 1024.0 * 1024 * 1024;
/// Working memory of one regression: what a laptop can spare.
inline constexpr double kMemoryLimit = 8 * kGibibyte;
/// Rows up to which M o M may be stored, which then takes 6 of those 8 GiB.
inline constexpr std::ptrdiff_t kMostHadamardRows = 25'000;
/// The same for CRK, whose matrix then takes 1.1 GiB.
inline constexpr std::ptrdiff_t kMostBlockSystemRows = 12'000;
/// For CRK, the rows times the sum of the clusters' squared sizes. A step then takes a second.
inline constexpr double kLargestBlockSystem = 5e9;
/// Operations for CR2's degrees of freedom, or for one coefficient's bootstrap: some minutes.
inline constexpr double kMostClusterWork = 5e12;
/// Values in the sparse Cholesky factor. With its selected inverse it then takes 4.5 GiB.
inline constexpr double kMostFactorValues = 3e8;
/// Entries in the lower triangle of the sparse matrix behind it. Ordering them then takes 2.5 GiB.
inline constexpr double kMostGramEntries = 5e7;
/// Entries of the matrix that is iterated on in that factor's place. With its reduction it takes 3
/// GiB.
inline constexpr double kMostIteratedEntries = 1e8;
/// Steps of one such iteration: some minutes on the largest data.
inline constexpr std::ptrdiff_t kMostGradientSteps = 10'000;
/// Redundant columns that are then sought one by one, and rows that get a solve of their own.
inline constexpr std::ptrdiff_t kMostProbedColumns = 200;
inline constexpr std::ptrdiff_t kMostSolvedRows = 1000;
/// Terms of a formula, dense columns, and the order of a dense inverse. That then takes 4 GiB and
/// minutes.
inline constexpr std::ptrdiff_t kMostColumns = 15'000;
/// Each estimator costs n r^2 for r of them.
inline constexpr std::ptrdiff_t kMostFocusColumns = 200;
/// Depth of parentheses, calls and powers in a formula or an expression: far past what people
/// write, and far within the stack.
inline constexpr int kDeepestNesting = 100;

/// Whether so few dense columns stand beside a factor that products with M o M need no n x n
/// matrix. Each then costs O(rows columns^2), which is below the matrix's rows^2; past 200 columns
/// it would take too long on the many rows that this route is for.
constexpr bool is_narrow(std::ptrdiff_t rows, std::ptrdiff_t dense_columns) {
  return dense_columns <= 200 && dense_columns * dense_columns < rows;
}

/// With fixed regressors, HCK and CRK keep a solution and its residual for each pair of focus
/// columns. Past this many values (256 MB) they solve for each outcome instead.
inline constexpr double kMostSolvedWeightValues = 3.2e7;
constexpr double solved_weight_values(std::ptrdiff_t unknowns, std::ptrdiff_t focus_columns) {
  return static_cast<double>(unknowns) * static_cast<double>(focus_columns * (focus_columns + 1));
}
constexpr bool keeps_solved_weights(std::ptrdiff_t unknowns, std::ptrdiff_t focus_columns) {
  return solved_weight_values(unknowns, focus_columns) <= kMostSolvedWeightValues;
}

/// What it takes to factorise the sparse columns' Gram matrix.
struct GramCost {
  double values = 0;
  double operations = 0;
  bool is_dense = false;
  bool inverts_for_m = false;  ///< A dense inverse joins the sparse factor, if M is formed.
};

struct ProblemSize {
  std::ptrdiff_t rows = 0;
  std::ptrdiff_t sparse_columns = 0;
  std::ptrdiff_t dense_columns = 0;
  std::ptrdiff_t focus_columns = 1;
  std::ptrdiff_t draws = 1;  ///< Fitted together on the same controls.
  double nonzeros = 0;       ///< In the sparse columns.
  bool stores_hadamard = false;
  GramCost gram{};  ///< Nothing, until it has been predicted.
};

/// An estimate in bytes, on the high side.
double working_memory(const ProblemSize& size);

/// Throws InputError if the problem is past a limit.
void require_within_limits(const ProblemSize& size);

}  // namespace mcsim
