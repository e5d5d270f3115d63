#include "core/fit/sample.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/kernels/vectors.hpp"
#include "core/limits.hpp"
#include "core/projection/sparse_builder.hpp"

namespace mcsim {
namespace {

/// `kind` is "control" or "instrument".
void validate_columns(const Controls& columns, Index rows, std::string_view kind) {
  const auto require_rows = [&](std::string_view part, bool present, Index found) {
    if (!present || found == rows) return;
    throw InputError(fmt::format("the {}s' {} part has {} rows; it needs {}, as the outcome has",
                                 kind, part, found, rows));
  };
  require_rows("groups", !columns.groups.empty(), std::ssize(columns.groups));
  require_rows("sparse", columns.sparse.cols() > 0, columns.sparse.rows());
  require_rows("dense", columns.dense.cols() > 0, columns.dense.rows());
  if (std::any_of(columns.groups.begin(), columns.groups.end(),
                  [](int group) { return group < 0; })) {
    throw InputError("a group number is negative; number the groups 0, 1, 2, ...");
  }
  const Eigen::SparseMatrix<double>& sparse = columns.sparse;
  if (!std::isfinite(dot(columns.dense, columns.dense)) ||
      !std::isfinite(sparse.isCompressed() ? dot(sparse.coeffs(), sparse.coeffs())
                                           : sparse.squaredNorm())) {
    throw InputError(fmt::format(
        "{} {} is not finite, or too large to square; drop those rows or change its units",
        kind == "control" ? "a" : "an", kind));
  }
}

void keep_codes(std::vector<int>& codes, const std::vector<int>& rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) codes[i] = codes[rows[i]];
  codes.resize(rows.size());
}

}  // namespace

void validate_sample(const SampleView& sample) {
  const auto& [outcome, focus, controls, sampling, instruments] = sample;
  const Index n = outcome.size();
  if (n == 0 || focus.rows() != n || focus.cols() == 0) {
    throw InputError(
        fmt::format("the outcome has {} rows and the focus is {} x {}; give at least one focus "
                    "column, with as many rows as the outcome",
                    n, focus.rows(), focus.cols()));
  }
  if (!std::isfinite(outcome.matrix().squaredNorm()) || !std::isfinite(focus.squaredNorm())) {
    throw InputError(
        "the outcome or a focus regressor is not finite, or too large to square; drop those rows "
        "or change the units");
  }
  validate_controls(controls, n);
  validate_sampling(sampling, n);
  if (instruments != nullptr) validate_instruments(*instruments, n, focus.cols());
  require_within_limits({.rows = n,
                         .sparse_columns = controls.sparse.cols(),
                         .dense_columns = controls.dense.cols(),
                         .focus_columns = focus.cols(),
                         .nonzeros = static_cast<double>(controls.sparse.nonZeros())});
}

void validate_controls(const Controls& controls, Index rows) {
  validate_columns(controls, rows, "control");
}

void validate_instruments(const Instruments& instruments, Index rows, Index focus_columns) {
  validate_columns(instruments.columns, rows, "instrument");
  const std::vector<Index>& exogenous = instruments.exogenous;
  for (const Index j : exogenous) {
    if (j >= 0 && j < focus_columns && std::ranges::count(exogenous, j) == 1) continue;
    throw InputError(
        fmt::format("the exogenous column {} is repeated or out of range; name each once, with a "
                    "number from 0 to {}",
                    j, focus_columns - 1));
  }
  if (std::ssize(exogenous) < focus_columns) return;
  throw InputError("every column of the focus is exogenous; fit it without instruments");
}

void validate_weight(double weight, Index row) {
  constexpr double kWidestWeight = 1e50;  // so that its powers stay far within floating point
  if (weight == 0 || (weight >= 1 / kWidestWeight && weight <= kWidestWeight)) return;
  throw InputError(fmt::format(
      "the weight in row {} is {}; {}", row, weight,
      weight < 0 ? "no weight may be negative, so correct it, or make it 0 to leave the row out"
                 : "rescale the weights to lie between 1e-50 and 1e50"));
}

void validate_sampling(const Sampling& sampling, Index rows) {
  const auto require_rows = [rows](std::string_view part, Index found) {
    if (found == rows) return;
    throw InputError(
        fmt::format("the {} have {} rows; they need {}, as the outcome has", part, found, rows));
  };
  if (sampling.clusters.size() > 2) {
    throw InputError(fmt::format("there are {} dimensions of clusters; give one or two",
                                 sampling.clusters.size()));
  }
  for (const auto& codes : sampling.clusters) require_rows("clusters", std::ssize(codes));
  for (const auto& codes : sampling.factors) require_rows("factors", std::ssize(codes));
  if (sampling.weights.size() == 0) return;
  require_rows("weights", sampling.weights.size());
  for (Index i = 0; i < rows; ++i) validate_weight(sampling.weights[i], i + 1);
  if ((sampling.weights == 0).all())
    throw InputError("every weight is zero, so no row is left; check the weights");
}

void keep_rows(Controls& columns, const std::vector<int>& rows) {
  if (!columns.groups.empty()) keep_codes(columns.groups, rows);
  if (columns.dense.cols() > 0)
    columns.dense = columns.dense(rows, Eigen::seqN(0, columns.dense.cols())).eval();
  SparseBuilder builder;
  for (Index j = 0; j < columns.sparse.cols(); ++j) {
    std::vector<int> places;
    std::vector<double> values;
    for (Eigen::SparseMatrix<double>::InnerIterator it(columns.sparse, j); it; ++it) {
      const auto found = std::lower_bound(rows.begin(), rows.end(), it.row());
      if (found == rows.end() || *found != it.row()) continue;
      places.push_back(static_cast<int>(found - rows.begin()));
      values.push_back(it.value());
    }
    builder.add_column(places, values);
  }
  builder.write(std::ssize(rows), columns.sparse);
}

std::vector<int> keep_weighted_rows(Controls& controls, Sampling& sampling) {
  std::vector<int> rows;
  for (int i = 0; i < sampling.weights.size(); ++i) {
    if (sampling.weights[i] > 0) rows.push_back(i);
  }
  for (std::vector<int>& codes : sampling.clusters) keep_codes(codes, rows);
  for (std::vector<int>& codes : sampling.factors) keep_codes(codes, rows);
  sampling.weights = sampling.weights(rows).eval();
  keep_rows(controls, rows);
  return rows;
}

}  // namespace mcsim
