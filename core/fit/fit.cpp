#include <mcsim/fit.hpp>

#include "core/fit/checked_fit.hpp"
#include "core/fit/diagnostics.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/symmetric.hpp"

namespace mcsim {

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls)
    : Fit(outcome, focus, controls, Sampling()) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls)
    : Fit(outcome, focus, controls, Sampling()) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls,
         const Sampling& sampling)
    : Fit(checked_fit({outcome, focus, controls, sampling}, {}).fit) {}

Fit::Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
         const Eigen::MatrixXd& controls, const Sampling& sampling)
    : Fit(outcome, focus, Controls{{}, {}, controls}, sampling) {}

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

Index Fit::clusters() const {
  return batch_->clustering().count();
}

Eigen::VectorXd Fit::effective_clusters() const {
  const Clustering& clustering = batch_->clustering();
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
  return {symmetric_from(a.cols(), [&](Index j, Index k) {
    return (a.col(j).array() * a.col(k).array() * variances).sum();
  })};
}

}  // namespace mcsim
