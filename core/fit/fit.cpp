#include <mcsim/fit.hpp>

#include "core/fit/checked_fit.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/sketched_leverages.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim {
namespace {

constexpr Iteration kPastLimits{.use = Iteration::Use::past_limits};

}  // namespace

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls)
    : Fit(outcome, focus, controls, Sampling()) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls)
    : Fit(outcome, focus, controls, Sampling()) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls,
         const Sampling& sampling)
    : Fit(checked_fit({outcome, focus, controls, sampling},
                      {.keeps_sample = true, .iteration = kPastLimits})
              .fit) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls, const Sampling& sampling)
    : Fit(outcome, focus, Controls{{}, {}, controls}, sampling) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls,
         const Sampling& sampling, const Instruments& instruments)
    : Fit(checked_fit({outcome, focus, controls, sampling, &instruments},
                      {.iteration = kPastLimits})
              .fit) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls, const Sampling& sampling, const Instruments& instruments)
    : Fit(outcome, focus, Controls{{}, {}, controls}, sampling, instruments) {}

bool Fit::has_instruments() const {
  return batch_->instruments() != nullptr;
}

const Eigen::VectorXd& Fit::estimate() const {
  return view_ ? view_->estimate : batch_->draw(draw_).estimate;
}

Index Fit::rows() const {
  return batch_->annihilator().rows();
}

Index Fit::controls_rank() const {
  return batch_->annihilator().rank();
}

Index Fit::residual_dof() const {
  return rows() - controls_rank() - batch_->draw(draw_).estimate.size();
}

Index Fit::perfectly_explained() const {
  return std::ssize(batch_->annihilator().perfectly_explained());
}

Index Fit::clusters() const {
  return FitBatch::clusters_of(*this).clustering.count();
}

Eigen::VectorXd Fit::effective_clusters() const {
  const Clustering& clustering = FitBatch::clusters_of(*this).clustering;
  Eigen::VectorXd counts(estimate().size());
  for (Index j = 0; j < counts.size(); ++j) {
    counts[j] = information_by_cluster(*this, clustering.one_way(), j).effective_count;
    if (clustering.dimensions().size() < 2) continue;
    counts[j] = std::min(
        counts[j], information_by_cluster(*this, clustering.dimensions()[1], j).effective_count);
  }
  return counts;
}

const Eigen::ArrayXd& Fit::outcome() const {
  return batch_->draw(draw_).outcome;
}

Eigen::ArrayXd Fit::centred_outcome() const {
  return centred(outcome(), batch_->annihilator().factor().roots());
}

const Eigen::ArrayXd& Fit::residuals() const {
  return batch_->draw(draw_).residuals;
}

bool Fit::has_exact_leverages() const {
  return batch_->annihilator().iterative() == nullptr;
}

Index Fit::rank_excess() const {
  const IterativeProjection* iterative = batch_->annihilator().iterative();
  return iterative != nullptr ? iterative->gram().hidden_nullity() : 0;
}

const Eigen::ArrayXd& Fit::m() const {
  if (!has_exact_leverages()) return SketchedLeverages::of(*this).gaps(Gap::of_controls);
  return batch_->annihilator().m();
}

const Eigen::ArrayXd& Fit::inverse_m() const {
  if (!has_exact_leverages()) return SketchedLeverages::of(*this).inverse_m();
  return batch_->annihilator().inverse_m();
}

const Eigen::ArrayXd& Fit::f() const {
  if (!has_exact_leverages()) return SketchedLeverages::of(*this).gaps(Gap::of_all);
  Regressors& regressors = *batch_->draw(draw_).regressors;
  return regressors.f.get([&](Eigen::ArrayXd& gap) {
    gap = m();
    for (const auto direction : regressors.basis.colwise()) gap -= direction.array().square();
    if (gap.minCoeff() >= kDelicateBelow) return;
    std::vector<Index> cancelled;
    for (Index i = 0; i < gap.size(); ++i) {
      if (m()[i] > 0 && gap[i] < std::min(kDelicateBelow, m()[i] / 2)) cancelled.push_back(i);
    }
    regressors.for_each_column(batch_->annihilator(), cancelled, [&](Index i, const auto& column) {
      gap[i] = column.square().sum();
    });
    for (double& value : gap) value = value > kZeroLeverageGap ? value : 0;
  });
}

const Eigen::MatrixXd& Fit::weights() const {
  if (view_ && view_->focus->weights.size() > 0) return view_->focus->weights;
  return batch_->draw(draw_).regressors->weights;
}

Eigen::ArrayXd& Fit::scratch() const {
  return batch_->scratch_;
}

Variance Fit::blank_variance() const {
  Variance variance{std::move(batch_->spare_covariance_)};
  const Index r = estimate().size();
  if (variance.covariance.rows() != r || variance.covariance.cols() != r)
    variance.covariance.resize(r, r);
  return variance;
}

Variance Fit::sandwich_of_several(const Eigen::ArrayXd& variances) const {
  const Eigen::MatrixXd& a = weights();
  Variance variance = blank_variance();
  fill_symmetric(variance.covariance, [&](Index j, Index k) {
    return (a.col(j).array() * a.col(k).array() * variances).sum();
  });
  return variance;
}

}  // namespace mcsim
