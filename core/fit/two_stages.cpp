// Two-stage least squares, as the fit of a sample that has instruments. It is least squares on the
// predicted focus H X, with the residuals M y - M X b. So A = H X (X'H X)^-1 and b = A'y, and every
// covariance that reads only A and the residuals holds as it is.

#include "core/fit/fit_batch.hpp"

namespace mcsim {

const Instruments* FitBatch::instruments() const {
  const std::optional<Sample>& given = controls_->given;
  return ignores_instruments_ || !given || !given->instruments ? nullptr : &*given->instruments;
}

void FitBatch::set_exogenous(std::vector<Index> columns) {
  controls_->given.value().instruments.value().exogenous = std::move(columns);
}

std::shared_ptr<const InstrumentSpace> FitBatch::space_for(const Draw& draw) {
  if (source_) return source_->batch_->draw(source_->draw_).instrument_space;
  Eigen::MatrixXd exogenous =
      draw.focus(Eigen::seqN(0, draw.focus.rows()), instruments()->exogenous);
  std::shared_ptr<const InstrumentSpace>& latest = controls_->instrument_space;
  if (!latest || latest->exogenous().cols() != exogenous.cols() || latest->exogenous() != exogenous)
    latest = std::make_shared<InstrumentSpace>(*controls_->given, annihilator(), exogenous);
  return latest;
}

void FitBatch::solve_two_stages(Draw& draw) {
  Regressors& regressors = *draw.regressors;
  const Eigen::ArrayXd& roots = annihilator().factor().roots();
  const Eigen::MatrixXd partialled = regressors.basis;
  regressors.orthonormalise(draw.focus, roots);
  if (regressors.explained_column) return;

  draw.instrument_space = space_for(draw);
  const InstrumentSpace& space = *draw.instrument_space;
  const std::vector<Index> endogenous = other_places(instruments()->exogenous, partialled.cols());
  if (space.rank() < std::ssize(endogenous) || space.residual_dof() == 0) {
    regressors.explained_column = endogenous[0];
    return;
  }
  regressors.basis = partialled;
  auto predicted = regressors.basis(Eigen::seqN(0, partialled.rows()), endogenous);
  // Weak instruments leave little, and the second pass makes that accurate relative to its size.
  for (int pass = 0; pass < 2; ++pass) predicted -= space.n().times(predicted);
  regressors.basis = annihilator().times(std::move(regressors.basis));
  regressors.orthonormalise(partialled, roots);
  if (regressors.explained_column) return;

  auto residuals = draw.residuals.matrix();
  draw.coordinates = regressors.basis.transpose() * residuals;
  draw.estimate = regressors.weights.transpose() * residuals;
  residuals -= partialled * draw.estimate;
  annihilator().annihilate(std::array{residuals.data()});
}

Fit FitBatch::without_instruments(const Fit& fit) {
  const auto batch = std::make_shared<FitBatch>();
  batch->controls_ = fit.batch_->controls_;
  batch->ignores_instruments_ = true;
  Draw& draw = batch->draws_[0];
  draw.outcome = fit.outcome();
  draw.focus = focus_owner(fit).focus;
  draw.regressors = std::make_shared<Regressors>();
  batch->solve();
  ClusterLevel& level = clusters_of(fit);
  ViewedFocus& focus = draw.regressors->views.get(&level, {}, [] { return Eigen::MatrixXd(); });
  return view_of(batch->fit(0), level, focus, draw.estimate, "");
}

}  // namespace mcsim
