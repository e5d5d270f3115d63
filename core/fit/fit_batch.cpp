#include "core/fit/fit_batch.hpp"

namespace mcsim {

void FitBatch::set_controls(const Controls& controls, Index rows, const Sampling& sampling) {
  kept_rows_.clear();
  if ((sampling.weights == 0).any()) {
    Sample part{{}, {}, controls, sampling};
    std::vector<int> kept = keep_weighted_rows(part.controls, part.sampling);
    set_controls(part.controls, std::ssize(kept), part.sampling);
    kept_rows_ = std::move(kept);
    return;
  }
  if (!controls_ || shares_regressors()) {
    controls_ = std::make_shared<ProjectedControls>();
    shared_regressors_.reset();
    for (Draw& draw : draws_) draw.regressors.reset();
  }
  controls_->annihilator.reset(controls, rows, sampling.weights, !sampling.clusters.empty());
  controls_->hadamard.reset();
  controls_->clustering.reset(sampling, controls.groups, rows);
  controls_->memo.clear();
}

void FitBatch::set_labels(Names focus, std::vector<Names> clusters) {
  controls_->focus_names = std::move(focus);
  controls_->clustering.labels = std::move(clusters);
}

std::string FitBatch::describe_focus(Index column) const {
  const Names& names = controls_->focus_names;
  return names.empty() ? "focus column " + std::to_string(column + 1) : "'" + names[column] + "'";
}

void FitBatch::share_regressors(const Fit& source) {
  controls_ = of(source).controls_;
  shared_regressors_ = draw_of(source).regressors;
}

void FitBatch::take_response(std::size_t number, Sample& sample) {
  Draw& draw = draws_[number];
  draw.outcome.swap(sample.outcome);
  if (shares_regressors()) {
    draw.regressors = shared_regressors_;
    return;
  }
  draw.focus.swap(sample.focus);
  if (!kept_rows_.empty()) {
    draw.outcome = draw.outcome(kept_rows_).eval();
    draw.focus = draw.focus(kept_rows_, Eigen::seqN(0, draw.focus.cols())).eval();
  }
  if (const Eigen::ArrayXd& roots = annihilator().factor().roots(); roots.size() > 0) {
    draw.outcome *= roots;
    annihilator().weigh(draw.focus);
  }
  if (!draw.regressors) draw.regressors = std::make_shared<Regressors>();
}

void FitBatch::solve() {
  constexpr double kCloseFit = 1e3;  // the outcome's sum of squares over the residuals'
  hadamard_solved_.reset();
  columns_.clear();
  for (Draw& draw : draws_) {
    draw.residuals = draw.outcome;
    columns_.push_back(draw.residuals.data());
    if (shares_regressors()) continue;
    draw.regressors->basis = draw.focus;
    for (auto column : draw.regressors->basis.colwise()) columns_.push_back(column.data());
  }
  annihilator().annihilate(columns_);
  // A heavy row keeps a tiny part of a large value, and the dense columns' rounding would swamp it.
  if (annihilator().factor().weighted() && annihilator().dense() != nullptr)
    annihilator().annihilate(columns_);
  for (Draw& draw : draws_) {
    Regressors& regressors = *draw.regressors;
    if (!shares_regressors()) regressors.orthonormalise(draw.focus, annihilator().factor().roots());
    if (regressors.explained_column) continue;
    auto residuals = draw.residuals.matrix();
    draw.estimate.resize(regressors.basis.cols());
    for (Index j = 0; j < draw.estimate.size(); ++j) {
      draw.estimate[j] = regressors.weights.col(j).dot(residuals);
    }
    draw.coordinates.resize(draw.estimate.size());
    for (Index j = 0; j < draw.estimate.size(); ++j) {
      draw.coordinates[j] = regressors.basis.col(j).dot(residuals);
      residuals -= draw.coordinates[j] * regressors.basis.col(j);
    }
    // A row of high leverage has a tiny residual, which the rounding of large values would swamp.
    if (annihilator().factor().weighted() ||
        draw.outcome.square().sum() > kCloseFit * residuals.squaredNorm())
      regressors.annihilate(annihilator(), std::array{residuals.data()});
  }
}

Fit FitBatch::orthonormal_fit(std::size_t draw) const {
  const Draw& source = draws_[draw];
  const auto batch = std::make_shared<FitBatch>();
  batch->controls_ = controls_;
  batch->draws_[0] = {.focus = {},
                      .outcome = source.outcome,
                      .regressors = source.regressors->orthonormal(),
                      .estimate = source.coordinates,
                      .coordinates = source.coordinates,
                      .residuals = source.residuals,
                      .hadamard_solution = source.hadamard_solution};
  if (shares_regressors()) batch->shared_regressors_ = batch->draws_[0].regressors;
  batch->hadamard_solved_ = hadamard_solved_;
  return batch->fit(0);
}

bool FitBatch::identified(std::size_t draw) const {
  const Regressors& regressors = *draws_[draw].regressors;
  return !regressors.explained_column &&
         annihilator().rows() > annihilator().rank() + regressors.basis.cols();
}

bool FitBatch::solve_hadamard() {
  if (!hadamard_solved_) {
    solutions_.clear();
    for (Draw& draw : draws_) {
      draw.hadamard_solution.values = draw.residuals.square();
      solutions_.push_back(&draw.hadamard_solution);
    }
    hadamard_solved_ = hadamard().solve(solutions_);
  }
  return *hadamard_solved_;
}

}  // namespace mcsim
