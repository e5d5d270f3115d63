#pragma once

#include "core/formula/table.hpp"
#include "core/model/fitted_model.hpp"

namespace mcsim {

/// A regression that another program has fitted, as the rows and columns that it used.
struct MatrixModel {
  struct Term {
    std::string name;
    std::vector<Index> columns;
    Names factors;  ///< Its variables, if all are factors.
  };
  struct Clusters {
    std::string name;
    Factor labels;
  };

  Eigen::Map<const Eigen::MatrixXd> regressors;
  Names names;
  Eigen::ArrayXd outcome;       ///< Less any offset.
  Eigen::ArrayXd coefficients;  ///< NaN for a column that the program left out.
  Eigen::ArrayXd residuals;     ///< Not weighted.
  Eigen::ArrayXd weights{};
  std::vector<Term> terms{};
  std::vector<Clusters> clusters{};
  std::string outcome_name = "the outcome";
  double tolerance = 1e-6;  ///< The relative error that the program's residuals may have.

  /// Those that have a coefficient.
  [[nodiscard]] std::vector<Index> estimated_columns() const;
  /// Of these terms or single columns, in the model's order. Throws InputError if one has none.
  [[nodiscard]] std::vector<Index> columns_named(const Names& focus) const;
};

/// Fits it again, with those columns as the focus. Throws InputError unless that gives the model's
/// own estimates and residuals. `keeps_sample` is for Context::sample().
FittedModel refit(const MatrixModel& model, const std::vector<Index>& focus,
                  bool keeps_sample = false);

}  // namespace mcsim
