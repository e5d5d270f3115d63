#include "sim/designs/instrumented_audit.hpp"

#include "core/fit/diagnostics.hpp"
#include "core/instruments/strength.hpp"
#include "core/kernels/decompositions.hpp"

namespace mcsim {
namespace {

/// The S with (P S)'(P S) = P'P - noise. Where that estimate is negative, the strength is zero.
Eigen::MatrixXd shrinkage(const Eigen::MatrixXd& predicted, const Eigen::MatrixXd& noise) {
  const Spectrum raw(predicted.transpose() * predicted);
  const Eigen::VectorXd roots = raw.values.cwiseSqrt();
  const Eigen::MatrixXd to_unit = raw.with_values(roots.cwiseInverse());
  const Spectrum shares(to_unit * noise * to_unit);
  return to_unit * shares.with_values((1 - shares.values.array()).max(0.0).sqrt()) *
         raw.with_values(roots);
}

class InstrumentedSampler : public Sampler {
 public:
  InstrumentedSampler(const Fit& fit, std::shared_ptr<const TrueFirstStage> stage,
                      const ErrorPattern& pattern, bool wrong_weights, double correlation)
      : fit_(fit),
        stage_(std::move(stage)),
        errors_(fit, pattern, wrong_weights),
        along_(correlation * stage_->direction),
        units_(fit.rows(), along_.size()) {
    // The root of I - along along', which is the covariance of U given e.
    const Eigen::VectorXd& direction = stage_->direction;
    across_ = Eigen::MatrixXd::Identity(along_.size(), along_.size()) -
              (1 - std::sqrt(std::max(1 - correlation * correlation, 0.0))) * direction *
                  direction.transpose();
    own_.push_back(
        errors_.own_law(Context(fit).instrument_space().n().times(fit.residuals().matrix())));
    for (const auto column : stage_->residuals.colwise()) own_.push_back(errors_.own_law(column));
    for (std::vector<double>& values : own_) {
      Eigen::Map<Eigen::VectorXd> all(values.data(), std::ssize(values));
      all = all.normalized() * std::sqrt(static_cast<double>(values.size()));
    }
  }

  // An audit's cells are planned from the fit, which has the controls and the instruments.
  CellShape shape() override { throw std::logic_error("an audit's sampler has no shape"); }
  void draw_controls(Streams /*streams*/, Sample& /*sample*/) override {}
  DataSet draw_data_set(const Streams& /*streams*/) override {
    throw std::logic_error("an audit's sampler has no data set");
  }

 private:
  void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    column_.resize(outcome.size());
    errors_.draw(stream, own_[0], outcome);
    for (Index j = 0; j < units_.cols(); ++j) {
      errors_.draw(stream, own_[j + 1], column_);
      units_.col(j) = column_;
    }
    units_ = units_ * across_ + outcome.matrix() * along_.transpose();
    const Eigen::ArrayXd& spread = errors_.spread();
    const Eigen::MatrixXd& given = Context(fit_).focus();
    focus = given;
    focus(Eigen::seqN(0, focus.rows()), stage_->endogenous) =
        stage_->mean + spread.matrix().asDiagonal() * (units_ * stage_->loadings);
    outcome = fit_.outcome() - fit_.residuals() + ((focus - given) * fit_.estimate()).array() +
              error_sd_ * spread * outcome;
  }

  Fit fit_;
  std::shared_ptr<const TrueFirstStage> stage_;
  PatternErrors errors_;
  double error_sd_ = std::sqrt(residual_variance(fit_));
  Eigen::VectorXd along_;
  Eigen::MatrixXd across_;
  std::vector<std::vector<double>> own_;  // of e, and of each column of U
  Eigen::MatrixXd units_;
  Eigen::ArrayXd column_;
};

}  // namespace

TrueFirstStage::TrueFirstStage(const Fit& fit) {
  constexpr double kLeastError = 1e-10;  // of a column of M X; the rest is rounding
  const Context context(fit);
  const InstrumentSpace& space = context.instrument_space();
  const auto& x = context.get<Endogenous>();
  endogenous = x.places;
  const Eigen::MatrixXd predicted = x.mx - x.nx;
  mean = context.focus()(Eigen::seqN(0, fit.rows()), endogenous) +
         (predicted * shrinkage(predicted, first_stage_noise(context)) - x.mx) * x.to_columns;

  // Some combination may have no error, as experience plus schooling has none given the age.
  const SingularValues errors(x.nx, Eigen::ComputeThinU | Eigen::ComputeThinV);
  const Index rank = (errors.values.array() > kLeastError).count();
  residuals = errors.u.leftCols(rank);
  loadings = errors.values.head(rank).asDiagonal() * errors.v.leftCols(rank).transpose() *
             x.to_columns / std::sqrt(static_cast<double>(space.residual_dof()));
  correlations = residuals.transpose() * space.n().times(fit.residuals().matrix()).normalized();
  direction = correlations.isZero(0) ? loadings.col(0).normalized() : correlations.normalized();
  if (direction.dot(loadings.col(0)) < 0) direction = -direction;
}

std::unique_ptr<Sampler> make_instrumented_sampler(const Fit& fit,
                                                   std::shared_ptr<const TrueFirstStage> stage,
                                                   const ErrorPattern& pattern, bool wrong_weights,
                                                   double correlation) {
  return std::make_unique<InstrumentedSampler>(fit, std::move(stage), pattern, wrong_weights,
                                               correlation);
}

}  // namespace mcsim
