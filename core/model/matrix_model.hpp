#pragma once

#include "core/formula/table.hpp"

namespace mcsim {

/// A regression that another program has fitted, as the rows and columns that it used.
struct MatrixModel {
  struct Term {
    std::string name;
    std::vector<Index> columns;
    Names factors{};           ///< Its variables, if all are factors.
    bool is_absorbed = false;  ///< The program gives no coefficients for it.
    bool is_endogenous = false;
  };
  /// A factor that the program absorbed, with or without a slope on some columns for each level.
  struct Effect {
    std::string name;
    Factor levels;
    std::vector<Column> slopes{};
    bool has_intercepts = true;
  };

  std::span<const double> regressors;  ///< Column after column.
  Names names;
  std::span<const double> outcome;
  Eigen::ArrayXd coefficients;        ///< NaN for a column that has none.
  std::span<const double> residuals;  ///< Not weighted.
  Eigen::ArrayXd weights{};
  Eigen::ArrayXd offset{};
  /// If the program tells it: all that it absorbed, as a part of each fitted value.
  std::span<const double> effect_sums{};
  /// In the order written. A column that is in none is a term of its own.
  std::vector<Term> terms{};
  std::vector<Effect> effects{};
  /// For two-stage least squares: the endogenous columns, and the terms of the excluded
  /// instruments. Those are among the `regressors` too, with no coefficients.
  std::vector<Index> endogenous{};
  std::vector<Term> instruments{};
  /// Columns of its data, in the same rows, for the clusters and the assignment.
  Table variables{};
  std::string outcome_name = "the outcome";
  std::string weights_name = "the model's";
  std::string program = "the model";  ///< Such as "feols".
  bool has_own_clusters = false;      ///< The clusters are those that it was fitted with.
  double tolerance = 1e-6;            ///< The relative error that the program's residuals may have.

  [[nodiscard]] Index rows() const { return std::ssize(outcome); }
  [[nodiscard]] Eigen::Map<const Eigen::ArrayXd> y() const { return {outcome.data(), rows()}; }
  [[nodiscard]] Eigen::Map<const Eigen::VectorXd> column(Index j) const {
    return {regressors.data() + j * rows(), rows()};
  }
  /// Throws InputError if its parts differ in size.
  void validate() const;
  /// In mcsim's notation, for a reader.
  [[nodiscard]] std::string formula() const;

  /// Those that have a coefficient.
  [[nodiscard]] std::vector<Index> estimated_columns() const;
  /// The first of them that is 1 in every row.
  [[nodiscard]] std::optional<Index> intercept() const;
  /// Every column that was fitted but the intercept, by term; the endogenous ones come first.
  [[nodiscard]] std::vector<Term> fitted_terms() const;
  /// Of these terms or single columns, in the model's order. Throws InputError if one has none.
  /// "all" is every term, and no name at all the endogenous ones, or else the first that has a
  /// coefficient.
  [[nodiscard]] std::vector<Index> columns_named(const Names& focus) const;
};

}  // namespace mcsim
