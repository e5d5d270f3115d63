#include "sim/designs/audit.hpp"

#include <boost/random/exponential_distribution.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/fit/diagnostics.hpp"
#include "core/fit/instrument_space.hpp"
#include "core/fit/regressors.hpp"
#include "sim/base/draws.hpp"

namespace mcsim {
namespace {

using Spread = ErrorPattern::Spread;
using Law = ErrorPattern::Law;

constexpr double kSerialCorrelation = 0.8;

/// What turns the rows' squares into multiples of their mean over the informative rows.
double scale_to_unit_mean(const Fit& fit, double total) {
  return static_cast<double>(fit.rows() - fit.perfectly_explained()) / total;
}

/// One minus each row's leverage in the whole regression; with instruments, in the first stage.
const Eigen::ArrayXd& unexplained_shares(const Fit& fit) {
  return fit.has_instruments() ? Context(fit).instrument_space().n().m() : fit.f();
}

Eigen::ArrayXd relative_variances(const Fit& fit, Spread spread, const Eigen::ArrayXd& roots) {
  // v_i' (V'V)^-1 v_i, which for one focus regressor is proportional to v_i^2.
  Eigen::ArrayXd focus_squared = (fit.m() - fit.f()).max(0.0) / roots.square();
  focus_squared *= scale_to_unit_mean(fit, focus_squared.sum());
  if (spread == Spread::rising) return 0.1 + focus_squared;
  if (spread == Spread::falling) return (0.1 + focus_squared).inverse();
  if (spread == Spread::leverage) {
    const Eigen::ArrayXd leverage = 1 - unexplained_shares(fit);
    return 0.1 + (leverage / leverage.mean()).square();
  }
  return Eigen::ArrayXd::Ones(fit.rows());
}

// The empirical quantile at Phi(z) of values that are in order.
void take_quantiles(const std::vector<double>& values, Eigen::ArrayXd& errors) {
  const std::size_t count = values.size();
  for (double& z : errors) {
    const double share = std::erfc(-z / std::numbers::sqrt2) / 2;
    z = values[std::min(static_cast<std::size_t>(share * static_cast<double>(count)), count - 1)];
  }
}

const std::vector<Partition>& dimensions_of(const Fit& fit) {
  return Context(fit).clustering().dimensions();
}

}  // namespace

const std::vector<ErrorPattern>& error_patterns(bool clustered) {
  static const std::vector<ErrorPattern> independent{
      {"constant", "normal", "normal, with one variance"},
      {"rising", "variance rises with the regressor's distance from its mean",
       "variance proportional to 0.1 + v², for the partialled-out focus v in units of its "
       "root mean square",
       Spread::rising},
      {"falling", "it falls with that distance", "variance proportional to 1 / (0.1 + v²)",
       Spread::falling},
      {"leverage", "it rises with leverage",
       "variance proportional to 0.1 + h², for the leverage h in units of its mean",
       Spread::leverage},
      {"heavy", "Student's t(3)", "Student's t with 3 degrees of freedom, with one variance",
       Spread::constant, Law::heavy},
      {"own", "resampled residuals",
       "the regression's own standardised residuals, centred and resampled", Spread::constant,
       Law::own},
  };
  static const std::vector<ErrorPattern> correlated{
      {"independent", "no correlation", "normal, with no correlation and one variance"},
      {"shock", "a shock to each cluster",
       "half of the variance is a shock that is common to the cluster", Spread::constant,
       Law::shock},
      {"serial", "AR(1) in each cluster",
       "AR(1) with coefficient 0.8 in each cluster, in the order of the rows", Spread::constant,
       Law::serial},
      {"slopes", "the effect differs by cluster",
       "half of the variance is the cluster's shock times v, the partialled-out focus in units of "
       "its root mean square, as when the effect differs by cluster",
       Spread::constant, Law::slopes},
      {"rising", "serial, and variance rises with the regressor's distance from its mean",
       "as serial, with variance proportional to 0.1 + v²", Spread::rising, Law::serial},
      {"falling", "serial, and it falls with that distance",
       "as serial, with variance proportional to 1 / (0.1 + v²)", Spread::falling, Law::serial},
      {"own", "serial, with the residuals' distribution",
       "as serial, with the distribution of the regression's own standardised residuals",
       Spread::constant, Law::own},
  };
  return clustered ? correlated : independent;
}

PatternErrors::PatternErrors(Fit fit, const ErrorPattern& pattern, bool wrong_weights,
                             double variance)
    : fit_(std::move(fit)), law_(pattern.law) {
  const Eigen::VectorXd roots = roots_of_weights(fit_);
  const Eigen::ArrayXd informative = (fit_.m() > 0).cast<double>();
  Eigen::ArrayXd variances = relative_variances(fit_, pattern.spread, roots) * informative;
  if (wrong_weights) variances *= roots.array().square();
  if (law_ == Law::shock) loadings_.setOnes(fit_.rows(), 1);
  if (law_ == Law::slopes) {
    loadings_ = Context(fit_).regressors().basis.array().colwise() / roots.array();
    loadings_ *= std::sqrt(scale_to_unit_mean(fit_, loadings_.squaredNorm()));
  }
  double total = variances.sum();
  for (const auto loading : loadings_.colwise())
    total += (variances * loading.array().square()).sum();
  spread_ = (variances * (variance * informative.sum() / total)).sqrt();
}

// u_i / sqrt(f_i), centred and in order.
std::vector<double> PatternErrors::own_law(const Eigen::ArrayXd& residuals) const {
  std::vector<double> values;
  if (law_ != Law::own) return values;
  const Eigen::ArrayXd& f = unexplained_shares(fit_);
  for (Index i = 0; i < fit_.rows(); ++i) {
    if (f[i] > 0) values.push_back(residuals[i] / std::sqrt(f[i]));
  }
  std::ranges::sort(values);
  const double mean =
      std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  for (double& value : values) value -= mean;
  return values;
}

void PatternErrors::make_heavy(Stream& stream, Eigen::ArrayXd& errors) {
  extra_normals_.resize(errors.size());
  // t_3 / sqrt(3) = z / sqrt(chi^2_3), and chi^2_3 = z^2 + 2 E: far quicker than Boost's gamma.
  const boost::random::exponential_distribution<double> exponential;
  fill_normal(stream, extra_normals_);
  for (Index i = 0; i < errors.size(); ++i) {
    errors[i] /= std::sqrt(extra_normals_[i] * extra_normals_[i] + 2 * exponential(stream));
  }
}

// In two dimensions, each has a series of its own, with half of the variance.
void PatternErrors::make_serial(Stream& stream, Eigen::ArrayXd& errors) {
  const auto accumulate = [](const Partition& clusters, Eigen::ArrayXd& series) {
    const double innovation = std::sqrt(1 - kSerialCorrelation * kSerialCorrelation);
    for (Index g = 0; g < clusters.count(); ++g) {
      const auto rows = clusters[g];
      for (std::size_t t = 1; t < rows.size(); ++t)
        series[rows[t]] = kSerialCorrelation * series[rows[t - 1]] + innovation * series[rows[t]];
    }
  };
  const std::vector<Partition>& dimensions = dimensions_of(fit_);
  accumulate(dimensions[0], errors);
  if (dimensions.size() == 1) return;
  extra_normals_.resize(errors.size());
  fill_normal(stream, extra_normals_);
  accumulate(dimensions[1], extra_normals_);
  errors = (errors + extra_normals_) * std::sqrt(0.5);
}

void PatternErrors::add_shocks(Stream& stream, Eigen::ArrayXd& errors) {
  const std::vector<Partition>& dimensions = dimensions_of(fit_);
  const double share = 1 / std::sqrt(static_cast<double>(dimensions.size()));
  for (const Partition& clusters : dimensions) {
    extra_normals_.resize(clusters.count());
    for (const auto loading : loadings_.colwise()) {
      fill_normal(stream, extra_normals_);
      for (Index i = 0; i < errors.size(); ++i)
        errors[i] += share * loading[i] * extra_normals_[clusters.numbers()[i]];
    }
  }
}

void PatternErrors::draw(Stream& stream, const std::vector<double>& own, Eigen::ArrayXd& errors) {
  fill_normal(stream, errors);
  if (law_ == Law::heavy) make_heavy(stream, errors);
  if (law_ == Law::serial || (law_ == Law::own && fit_.clusters() > 0)) make_serial(stream, errors);
  if (law_ == Law::own) take_quantiles(own, errors);
  if (loadings_.size() > 0) add_shocks(stream, errors);
}

AuditDesign::AuditDesign(Fit fit, Names focus, const ErrorPattern& pattern, bool wrong_weights)
    : fit_(std::move(fit)),
      focus_(std::move(focus)),
      fitted_(fit_.outcome() - fit_.residuals()),
      errors_(fit_, pattern, wrong_weights, pattern.law == Law::own ? 1 : residual_variance(fit_)),
      own_(errors_.own_law(fit_.residuals())) {}

Shape AuditDesign::shape() {
  return {.rows = fit_.rows(),
          .focus = focus_,
          .truth = {fit_.estimate().begin(), fit_.estimate().end()},
          .groups = fit_.controls_rank(),
          .fixed_controls = true,
          .clusters = fit_.clusters()};
}

void AuditDesign::draw_response(Stream& stream, Eigen::MatrixXd& /*focus*/,
                                Eigen::ArrayXd& outcome) {
  errors_.draw(stream, own_, outcome);
  outcome = fitted_ + errors_.spread() * outcome;
}

}  // namespace mcsim
