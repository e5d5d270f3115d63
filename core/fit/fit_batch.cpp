#include "core/fit/fit_batch.hpp"

#include "core/kernels/vectors.hpp"

namespace mcsim {

void FitBatch::set_controls(const Controls& controls, Index rows, const Sampling& sampling,
                            std::span<const OtherClusters> others, const Instruments* instruments) {
  kept_rows_.clear();
  if ((sampling.weights == 0).any()) {
    Sample part{{}, {}, controls, sampling};
    std::vector<int> kept = keep_weighted_rows(part.controls, part.sampling);
    std::vector<OtherClusters> others_part(others.begin(), others.end());
    for (OtherClusters& other : others_part) {
      for (std::vector<int>& codes : other.codes) {
        for (std::size_t i = 0; i < kept.size(); ++i) codes[i] = codes[kept[i]];
        codes.resize(kept.size());
      }
    }
    if (instruments != nullptr) keep_rows(part.instruments.emplace(*instruments).columns, kept);
    set_controls(part.controls, std::ssize(kept), part.sampling, others_part, instruments_of(part));
    kept_rows_ = std::move(kept);
    return;
  }
  if (!controls_ || source_) {
    controls_ = std::make_shared<ProjectedControls>();
    source_.reset();
    for (Draw& draw : draws_) draw.regressors.reset();
  }
  controls_->annihilator.set_iteration(iteration_);
  controls_->annihilator.reset(controls, rows, sampling.weights, !sampling.clusters.empty());
  controls_->hadamard.reset();
  controls_->clusters.clustering.reset(sampling.clusters, sampling.factors, controls.groups, rows);
  controls_->clusters.pieces.clear();
  controls_->other_clusters.clear();
  for (const auto& [columns, codes, labels] : others) {
    Clustering& clustering = controls_->other_clusters[columns].clustering;
    clustering.reset(codes, sampling.factors, controls.groups, rows);
    clustering.labels = labels;
  }
  controls_->instrument_space.reset();
  controls_->given.reset();
  if (keeps_sample_ || instruments != nullptr ||
      (iteration_.keeps_sample && annihilator().iterative() != nullptr))
    controls_->given = Sample{{}, {}, controls, sampling};
  if (instruments != nullptr) controls_->given.value().instruments = *instruments;
}

void FitBatch::set_labels(Names focus, std::vector<Names> clusters) {
  controls_->focus_names = std::move(focus);
  controls_->clusters.clustering.labels = std::move(clusters);
}

void FitBatch::share_regressors(const Fit& source) {
  controls_ = source.batch_->controls_;
  source_ = source;
  kept_rows_.clear();
  for (Draw& draw : draws_) draw.regressors.reset();
}

void FitBatch::take_response(std::size_t number, Sample& sample) {
  Draw& draw = draws_[number];
  draw.outcome.swap(sample.outcome);
  if (source_ && shares_regressors()) {
    draw.regressors = source_->batch_->draw(source_->draw_).regressors;
    return;
  }
  draw.focus.swap(sample.focus);
  if (!draw.regressors) draw.regressors = std::make_shared<Regressors>();
  if (source_) return;
  draw.assignment.swap(sample.assignment);
  if (!kept_rows_.empty()) {
    draw.outcome = draw.outcome(kept_rows_).eval();
    draw.focus = draw.focus(kept_rows_, Eigen::seqN(0, draw.focus.cols())).eval();
  }
  if (const Eigen::ArrayXd& roots = annihilator().factor().roots(); roots.size() > 0) {
    draw.outcome *= roots;
    annihilator().weigh(draw.focus);
  }
}

void FitBatch::solve() {
  hadamard_solved_.reset();
  columns_.clear();
  for (Draw& draw : draws_) {
    draw.pieces.reset();
    draw.instrument_space.reset();
    assign(draw.outcome, draw.residuals);
    columns_.push_back(draw.residuals.data());
    if (shares_regressors()) continue;
    assign(draw.focus, draw.regressors->basis);
    for (auto column : draw.regressors->basis.colwise()) columns_.push_back(column.data());
  }
  annihilator().annihilate(columns_);
  // A heavy row keeps a tiny part of a large value, and the dense columns' rounding would swamp it.
  if (annihilator().factor().weighted() && annihilator().dense() != nullptr)
    annihilator().annihilate(columns_);
  for (Draw& draw : draws_)
    instruments() != nullptr ? solve_two_stages(draw) : solve_least_squares(draw);
}

void FitBatch::solve_least_squares(Draw& draw) {
  constexpr double kCloseFit = 1e3;  // the outcome's sum of squares over the residuals'
  Regressors& regressors = *draw.regressors;
  if (!shares_regressors()) regressors.orthonormalise(draw.focus, annihilator().factor().roots());
  if (regressors.explained_column) return;
  Eigen::ArrayXd& residuals = draw.residuals;
  draw.estimate.resize(regressors.basis.cols());
  for (Index j = 0; j < draw.estimate.size(); ++j) {
    draw.estimate[j] = dot(regressors.weights.col(j), residuals);
  }
  draw.coordinates.resize(draw.estimate.size());
  for (Index j = 0; j < draw.estimate.size(); ++j) {
    draw.coordinates[j] = dot(regressors.basis.col(j), residuals);
    add_multiple(-draw.coordinates[j], regressors.basis.col(j), residuals);
  }
  // A row of high leverage has a tiny residual, which the rounding of large values would swamp.
  if (annihilator().factor().weighted() ||
      dot(draw.outcome, draw.outcome) > kCloseFit * dot(residuals, residuals))
    regressors.annihilate(annihilator(), std::array{residuals.data()});
}

Sample FitBatch::given_sample(const Fit& fit) {
  const FitBatch& batch = *fit.batch_;
  if (!batch.controls_->given)
    throw std::logic_error("a method that reads the sample must set Needs::sample");
  Sample sample = *batch.controls_->given;
  sample.outcome = fit.outcome();
  sample.focus = focus_owner(fit).focus;
  return sample;
}

const FitBatch::Draw& FitBatch::focus_owner(const Fit& fit) {
  const std::optional<Fit>& source = fit.batch_->source_;
  const Fit& owner = source && fit.batch_->shares_regressors() ? *source : fit;
  return owner.batch_->draw(owner.draw_);
}

ClusterLevel& FitBatch::clusters_of(const Fit& fit) {
  return fit.view_ ? *fit.view_->clusters : fit.batch_->controls_->clusters;
}

Pieces& FitBatch::pieces_of(const Fit& fit, Context::DependsOn depends_on) {
  if (depends_on == Context::DependsOn::controls) return clusters_of(fit).pieces;
  Draw& draw = fit.batch_->draws_[fit.draw_];
  if (depends_on == Context::DependsOn::instruments)
    return Context(fit).instrument_space().pieces_at(&clusters_of(fit));
  if (depends_on == Context::DependsOn::focus)
    return fit.view_ ? fit.view_->focus->pieces : draw.regressors->pieces;
  if (fit.view_) return fit.view_->pieces;
  if (!draw.pieces) draw.pieces = std::make_unique<Pieces>();
  return *draw.pieces;
}

Fit FitBatch::view_of(const Fit& fit, ClusterLevel& clusters, ViewedFocus& focus,
                      Eigen::VectorXd estimate, std::string description) {
  Fit view = fit;
  view.view_ = std::make_shared<FitView>();
  view.view_->clusters = &clusters;
  view.view_->focus = &focus;
  view.view_->estimate = std::move(estimate);
  view.view_->description = std::move(description);
  return view;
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
    hadamard_solved_ = controls_->hadamard.solve(solutions_);
  }
  return *hadamard_solved_;
}

}  // namespace mcsim
