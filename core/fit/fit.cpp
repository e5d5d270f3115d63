#include <fmt/format.h>

#include <mcsim/fit.hpp>

#include "core/estimators/registry.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/validate.hpp"
#include "core/limits.hpp"

namespace mcsim {

Fit fit_named(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
              const Controls& controls, const std::vector<std::string>& names) {
  const Index n = outcome.size();
  if (n == 0 || focus.rows() != n || focus.cols() == 0) {
    throw InputError(fmt::format(
        "the outcome has {} rows and the focus is {} x {}; give at least one focus column, with "
        "as many rows as the outcome",
        n, focus.rows(), focus.cols()));
  }
  if (!std::isfinite(outcome.squaredNorm()) || !std::isfinite(focus.squaredNorm())) {
    throw InputError(
        "the outcome or a focus regressor is not finite, or too large to square; drop those rows "
        "or change the units");
  }
  validate_controls(controls, n);
  require_within_limits({.rows = n,
                         .sparse_columns = controls.sparse.cols(),
                         .dense_columns = controls.dense.cols(),
                         .focus_columns = focus.cols(),
                         .nonzeros = static_cast<double>(controls.sparse.nonZeros())});

  const auto batch = std::make_shared<FitBatch>();
  batch->set_controls(controls, n);
  const Index rank = batch->annihilator().rank();
  if (n <= rank + focus.cols()) {
    throw InputError(fmt::format(
        "no residual degrees of freedom: {} rows, controls of rank {} and {} focus regressor(s); "
        "use fewer controls or more rows",
        n, rank, focus.cols()));
  }
  FitBatch::Draw& draw = batch->inputs(1, focus.cols())[0];
  draw.focus = focus;
  draw.outcome = outcome;
  batch->solve();
  if (const auto column = draw.regressors->explained_column) {
    throw InputError(fmt::format(
        "the focus regressor {} is explained entirely by the controls{}, so its coefficient is not "
        "identified; remove the control or fixed effect that absorbs it, or choose another focus",
        names.empty() ? fmt::format("in column {}", *column + 1) : "'" + names[*column] + "'",
        *column > 0 ? " and the focus regressors before it" : ""));
  }
  return batch->fit(0);
}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls)
    : Fit(fit_named(outcome, focus, controls, {})) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls)
    : Fit(outcome, focus, Controls{{}, {}, controls}) {}

Variance Fit::variance(std::string_view estimator) const {
  return evaluate(find_estimator(estimator), *this);
}

const Eigen::VectorXd& Fit::estimate() const {
  return batch_->draw(draw_).estimate;
}

Index Fit::rows() const {
  return batch_->annihilator().rows();
}

Index Fit::controls_rank() const {
  return batch_->annihilator().rank();
}

Index Fit::residual_dof() const {
  return rows() - controls_rank() - estimate().size();
}

Index Fit::perfectly_explained() const {
  return std::ssize(batch_->annihilator().perfectly_explained());
}

const Eigen::ArrayXd& Fit::outcome() const {
  return batch_->draw(draw_).outcome;
}

const Eigen::ArrayXd& Fit::residuals() const {
  return batch_->draw(draw_).residuals;
}

const Eigen::ArrayXd& Fit::m() const {
  return batch_->annihilator().m();
}

const Eigen::ArrayXd& Fit::inverse_m() const {
  return batch_->annihilator().inverse_m();
}

const Eigen::ArrayXd& Fit::f() const {
  Regressors& regressors = *batch_->draw(draw_).regressors;
  return regressors.remember("f", [&]() -> Eigen::ArrayXd {
    const Eigen::ArrayXd gap = m() - regressors.basis.array().square().rowwise().sum();
    return (gap > kZeroLeverageGap).select(gap, 0);
  });
}

const Eigen::MatrixXd& Fit::weights() const {
  return batch_->draw(draw_).regressors->weights;
}

Variance Fit::sandwich_of_several(const Eigen::ArrayXd& variances) const {
  const Eigen::MatrixXd& a = weights();
  Eigen::MatrixXd covariance(a.cols(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index k = 0; k <= j; ++k) {
      covariance(j, k) = covariance(k, j) = (a.col(j).array() * a.col(k).array() * variances).sum();
    }
  }
  return {std::move(covariance)};
}

}  // namespace mcsim
