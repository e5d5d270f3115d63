#include "core/fit/fit_batch.hpp"

namespace mcsim {

void FitBatch::set_controls(const Controls& controls, Index rows) {
  if (!controls_ || shares_regressors()) {
    controls_ = std::make_shared<ProjectedControls>();
    shared_regressors_.reset();
    draws_.clear();
  }
  controls_->annihilator.reset(controls, rows);
  controls_->hadamard.reset();
}

void FitBatch::share_regressors(const Fit& source) {
  controls_ = of(source).controls_;
  shared_regressors_ = draw_of(source).regressors;
}

std::span<FitBatch::Draw> FitBatch::inputs(Index count, Index focus_columns) {
  draws_.resize(count);
  for (Draw& draw : draws_) {
    draw.outcome.resize(annihilator().rows());
    if (shares_regressors()) {
      draw.regressors = shared_regressors_;
      continue;
    }
    draw.focus.resize(annihilator().rows(), focus_columns);
    if (!draw.regressors) draw.regressors = std::make_shared<Regressors>();
  }
  return draws_;
}

void FitBatch::solve() {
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
  for (Draw& draw : draws_) {
    Regressors& regressors = *draw.regressors;
    if (!shares_regressors()) regressors.orthonormalise(draw.focus);
    if (regressors.explained_column) continue;
    auto residuals = draw.residuals.matrix();
    draw.estimate.resize(regressors.basis.cols());
    for (Index j = 0; j < draw.estimate.size(); ++j) {
      draw.estimate[j] = regressors.weights.col(j).dot(residuals);
    }
    for (const auto direction : regressors.basis.colwise()) {
      residuals -= direction.dot(residuals) * direction;
    }
  }
}

bool FitBatch::identified(std::size_t draw) const {
  const Regressors& regressors = *draws_[draw].regressors;
  return !regressors.explained_column &&
         annihilator().rows() > annihilator().rank() + regressors.basis.cols();
}

bool FitBatch::solve_hadamard() {
  if (!hadamard_solved_) {
    columns_.clear();
    for (Draw& draw : draws_) {
      draw.hadamard_solution = draw.residuals.square();
      columns_.push_back(draw.hadamard_solution.data());
    }
    hadamard_solved_ = hadamard().solve(columns_);
  }
  return *hadamard_solved_;
}

}  // namespace mcsim
