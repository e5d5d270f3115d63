#pragma once

#include <array>

#include "core/fit/sketched_leverages.hpp"
#include "core/inference/covariance_method.hpp"
#include "core/kernels/dispatch.hpp"

// Each rule for independent errors is a guess s_i at row i's error variance, in A' diag(s) A.
// docs/method.md and docs/clusters.md have the notation and the full references.

namespace mcsim::rules {

/// For one coefficient. A kernel gives this any build's full speed.
inline Variance lone_sandwich(const Fit& fit, std::span<const double* const> factors) {
  Variance variance = Context(fit).blank_variance();
  variance.covariance(0, 0) =
      kernels().sandwich_sum(fit.weights().data(), factors.data(), std::ssize(factors), fit.rows());
  return variance;
}

/// s_i is the product of the factors' entries.
template <class... Factors>
Variance sandwich_of(const Fit& fit, const Factors&... factors) {
  static_assert(sizeof...(factors) <= 4);
  if (fit.weights().cols() > 1) return fit.sandwich((... * factors));
  return lone_sandwich(fit, std::array{factors.data()...});
}

// squared_residuals.cpp
Variance ho(const Fit& fit);
Variance hc0(const Fit& fit);
Variance hc1(const Fit& fit);
Variance hc2(const Fit& fit);
Variance hc3(const Fit& fit);

// hadamard.cpp
Variance hck(const Fit& fit);
Variance hck_plus(const Fit& fit);
/// The answer of an estimator that needs M o M when that is too large.
Variance past_hadamard_limit(const Fit& fit, std::string_view alternative);

// leave_out.cpp
Variance hca(const Fit& fit);
Variance hca_centred(const Fit& fit);
Variance kss(const Fit& fit);

// full_leverage.cpp
Variance hc2_full(const Fit& fit);
Variance hc3_full(const Fit& fit);
Variance hc4(const Fit& fit);
Variance hc4m(const Fit& fit);
Variance hc5(const Fit& fit);
/// 1 / f_i, with 0 for perfectly explained rows; empty if some row has f_i = 0 < m_i.
const Eigen::ArrayXd& inverse_f(const Fit& fit);
Variance undefined_at_full_leverage(std::string_view alternative);

// over_leverages.cpp
/// s_i = y_i u_i / gap_i^power, for the power 1 or 2, with exact or approximate leverages.
/// `alternative` is named if f_i = 0.
Variance over_leverages(const Fit& fit, const Eigen::ArrayXd& y, Gap gap, int power,
                        std::string_view alternative = "");

// bell_mccaffrey.cpp
Variance hc2_bell_mccaffrey(const Fit& fit);

// clustered.cpp
Covariance cr0(const Fit& fit);
Covariance cr1(const Fit& fit);
Covariance cr1_full(const Fit& fit);
Covariance cr2(const Fit& fit);
Covariance cr3(const Fit& fit);
Covariance lcoc(const Fit& fit);
Covariance lcoc_centred(const Fit& fit);
Obstacles obstacles_to_leaving_cluster_out(const Fit& fit);
/// With those obstacles, and one more for each variance that is within this share of HC0's.
Covariance unless_zero(const Fit& fit, Eigen::MatrixXd covariance, double share,
                       Obstacles obstacles);

// block_hadamard.cpp
Covariance crk(const Fit& fit);

}  // namespace mcsim::rules

namespace mcsim {

// usual_errors.cpp
Method usual_errors_method(std::string name, std::string summary, bool uses_instruments);

}  // namespace mcsim
