#include "core/limits.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>

namespace mcsim {

double working_memory(const ProblemSize& size) {
  const auto n = static_cast<double>(size.rows);
  const auto sparse = static_cast<double>(size.sparse_columns);
  const auto dense = static_cast<double>(size.dense_columns);
  const auto per_draw = static_cast<double>(4 * size.focus_columns + 4);
  double values = n * (24 + per_draw * static_cast<double>(size.draws)) + 6 * size.nonzeros +
                  64 * sparse + size.gram.values + 4 * n * dense + 1.5 * dense * dense;
  if (size.stores_hadamard) values += 1.25 * n * n + (size.gram.is_dense ? n * sparse : 0);
  if (size.stores_hadamard && size.gram.inverts_for_m) values += (n + 2.5 * sparse) * sparse;
  return values * sizeof(double);
}

void require_within_limits(const ProblemSize& size) {
  const auto columns = size.sparse_columns + size.dense_columns;
  if (size.dense_columns > kMostColumns) {
    throw InputError(
        fmt::format("{} dense control columns are past the limit of {} (factors and other dummies "
                    "do not count); use fewer controls or interactions",
                    size.dense_columns, kMostColumns));
  }
  if (size.focus_columns > kMostFocusColumns) {
    throw InputError(
        fmt::format("{} focus regressors are past the limit of {}; make some of them controls",
                    size.focus_columns, kMostFocusColumns));
  }
  if (working_memory(size) > kMemoryLimit) {
    throw InputError(fmt::format(
        "{} rows with {} control columns need about {:.1f} GiB, past the memory limit of {:.0f} "
        "GiB; use fewer rows or controls",
        size.rows, columns, working_memory(size) / kGibibyte, kMemoryLimit / kGibibyte));
  }
}

}  // namespace mcsim
