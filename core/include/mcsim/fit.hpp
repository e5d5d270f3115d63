#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <cstdint>
#include <functional>
#include <mcsim/error.hpp>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mcsim {

using Index = Eigen::Index;

/// The controls W, in up to three parts; leave a part empty to omit it. No intercept is added.
/// Empty and collinear columns are allowed and count for nothing.
struct Controls {
  std::vector<int> groups;             ///< Each row's level (0, 1, ...) of one absorbed factor.
  Eigen::SparseMatrix<double> sparse;  ///< Dummies and other columns that are mostly zero.
  Eigen::MatrixXd dense;               ///< All other columns.
};

/// How the rows were sampled; leave a part empty to omit it.
struct Sampling {
  /// Each row is multiplied by the root of its weight, and left out if that is zero.
  Eigen::ArrayXd weights{};
  /// Each row's cluster, as any number, in one dimension or in two.
  std::vector<std::vector<int>> clusters{};
  /// Each row's level of any factor, besides Controls::groups, whose dummies are among the
  /// controls. CR1 does not count those that are nested in the clusters.
  std::vector<std::vector<int>> factors{};
};

/// The instruments Z for the focus, without the controls, which are their own.
struct Instruments {
  /// A factor of judges goes in `groups`. Collinear columns count for nothing here too.
  Controls columns{};
  /// The focus columns that are their own instruments. All others are endogenous.
  std::vector<Index> exogenous{};
};

/// How well the instruments predict the endogenous columns.
struct FirstStage {
  Index rank = 0;        ///< What the instruments add to that of the exogenous regressors.
  Eigen::VectorXd f{};   ///< The classical F statistic of each endogenous column.
  double weakest_f = 0;  ///< The least F of any combination of them (Cragg and Donald, 1993).
  /// Montiel Olea and Pflueger's (2013). It exists where the test AR does, and leverages are exact.
  std::optional<double> effective_f{};
  Index lone_rows = 0;  ///< That the first stage explains perfectly, and the jackknives leave out.
};

/// An estimator's answer for one fit.
struct Variance {
  Eigen::MatrixXd covariance{};  ///< r x r; empty when the estimator is undefined.
  Eigen::VectorXd dof{};         ///< Per coefficient, for a t reference; empty for the normal.
  std::string reason{};          ///< Why the estimator is undefined.
  /// Empty unless it rests on approximate leverages. Then, per coefficient, a bound on the relative
  /// error that they leave in the standard error, which holds in 19 of 20 cases.
  Eigen::VectorXd leverage_error{};

  static Variance undefined(std::string why) { return {.reason = std::move(why)}; }
  [[nodiscard]] bool defined() const { return covariance.size() > 0; }
  [[nodiscard]] bool negative() const { return (covariance.diagonal().array() < 0).any(); }
};

/// One coefficient's interval, and its p-value for the null of zero.
struct Interval {
  double se;   ///< NaN for a bootstrap.
  double low;  ///< A bootstrap's ends may be infinite.
  double high;
  double p;
};

/// The test that all r coefficients are zero.
struct WaldTest {
  double statistic;
  double p;
  double f;                ///< What is referred to F(r, denominator_dof).
  double denominator_dof;  ///< Infinite where the statistic is referred to the chi-squared.
};

/// What one method says of a fit.
struct Inference {
  std::string name;
  /// Empty for a method that has none. It is NaN for a coefficient whose variance is undefined.
  Variance variance{};
  /// Or "negative", "undefined", "partial" if only some coefficients are undefined, or "fallback".
  std::string status = "ok";
  std::string reason{};                              ///< Unless it is ok.
  std::vector<std::optional<Interval>> intervals{};  ///< By coefficient.
  std::optional<WaldTest> wald{};                    ///< Of several coefficients, if it exists.
  std::string wald_reason{};                         ///< If the joint test alone is undefined.
  Index draws = 0;            ///< That a bootstrap used; all 2^G sign vectors, or else random ones.
  bool is_bootstrap = false;  ///< It gives p-values and intervals, but no variance.
  bool ignores_clusters = false;
  Eigen::VectorXd estimate{};          ///< Empty unless the method has one of its own.
  std::vector<std::string> reasons{};  ///< By coefficient; empty for one that is ok.
  /// For a method with no variance, by coefficient: the nulls that are not rejected, as intervals.
  /// Its Interval is their hull, whose ends are NaN if there are none.
  std::vector<std::vector<std::pair<double, double>>> sets{};
  std::string warning{};
  bool resamples = false;    ///< It draws clusters or rows at random.
  bool has_estimate = true;  ///< False for a mere test, such as AR.
  Index leverage_draws = 0;  ///< The random vectors behind approximate leverages; else 0.
};

struct InferenceOptions {
  double alpha = 0.05;
  Index bootstrap_draws = 9999;
  std::uint64_t seed = 1;  ///< Of a bootstrap's draws.
};

class FitBatch;
struct FitView;

/// Least squares for y = X b + W g + u, where only b is of interest:
///
///     M = I - W (W'W)^+ W',   V = M X,   b = (V'V)^-1 V'y,   u = M y - V b.
///
/// With weights, y, X and W stand for the weighted rows, here and in all that a Fit gives. With
/// instruments it is two-stage least squares: V is their prediction of M X, and u = M y - M X b.
/// Costly quantities are computed on first use, so use a Fit from one thread at a time.
class Fit {
 public:
  /// Throws InputError on mismatched sizes, values that are not finite, a focus regressor that the
  /// controls explain, or no residual degrees of freedom.
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls);
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
      const Eigen::MatrixXd& controls);
  /// Throws it on a negative weight, and on a single cluster, too.
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls,
      const Sampling& sampling);
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Eigen::MatrixXd& controls,
      const Sampling& sampling);
  /// Throws it if the instruments do not identify the focus, too.
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls,
      const Sampling& sampling, const Instruments& instruments);
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Eigen::MatrixXd& controls,
      const Sampling& sampling, const Instruments& instruments);

  /// The covariance of estimate() by a registered estimator, such as "HCA" or "CR2". It is
  /// undefined if that of any coefficient is. Throws InputError if the estimator has no covariance,
  /// or does not suit the fit's clusters or instruments. A method such as "UJIVE" gives that of
  /// its own estimate, which infer() has.
  [[nodiscard]] Variance variance(std::string_view estimator) const;
  /// Intervals and tests, by an estimator with its reference distribution or by a bootstrap. The
  /// name may have arguments, as in "WCR(signs = webb)".
  [[nodiscard]] Inference infer(std::string_view estimator,
                                const InferenceOptions& options = {}) const;

  [[nodiscard]] const Eigen::VectorXd& estimate() const;
  [[nodiscard]] Index rows() const;
  [[nodiscard]] Index controls_rank() const;
  /// 0 if that is exact. With three huge factors it may be an upper bound, too large by about this.
  [[nodiscard]] Index rank_excess() const;
  [[nodiscard]] Index residual_dof() const;
  /// The number of rows with m_i = 0. Their v_i and u_i are zero.
  [[nodiscard]] Index perfectly_explained() const;
  /// G: 0 without clusters, and the smaller count of two dimensions.
  [[nodiscard]] Index clusters() const;
  /// For each coefficient, the number of equal clusters that would spread its information as
  /// evenly; likewise the smaller of two. Without clusters, each row is one.
  [[nodiscard]] Eigen::VectorXd effective_clusters() const;

  [[nodiscard]] bool has_instruments() const;
  /// Throws InputError if there are none.
  [[nodiscard]] FirstStage first_stage() const;

  [[nodiscard]] const Eigen::ArrayXd& outcome() const;
  /// The same with the weighted mean taken off y.
  [[nodiscard]] Eigen::ArrayXd centred_outcome() const;
  [[nodiscard]] const Eigen::ArrayXd& residuals() const;
  /// False if the controls are too large to factorise. Then the next three are rough estimates.
  [[nodiscard]] bool has_exact_leverages() const;
  /// m_i = M_ii: one minus the leverage of the controls.
  [[nodiscard]] const Eigen::ArrayXd& m() const;
  /// 1 / m_i, and 0 for a perfectly explained row.
  [[nodiscard]] const Eigen::ArrayXd& inverse_m() const;
  /// f_i: one minus the leverage of controls and focus together.
  [[nodiscard]] const Eigen::ArrayXd& f() const;
  /// A = V (V'V)^-1, so that b = A'y.
  [[nodiscard]] const Eigen::MatrixXd& weights() const;

  /// A' diag(variances) A: the covariance that a rule for the rows' error variances implies.
  template <class Expression>
  [[nodiscard]] Variance sandwich(const Eigen::ArrayBase<Expression>& variances) const {
    const Eigen::MatrixXd& a = weights();
    if (a.cols() > 1) return sandwich_of_several(scratch() = variances);
    Variance variance = blank_variance();
    variance.covariance(0, 0) = (a.col(0).array().square() * variances).sum();
    return variance;
  }

 private:
  friend class Context;
  friend class FitBatch;
  Fit(std::shared_ptr<FitBatch> batch, std::size_t draw) : batch_(std::move(batch)), draw_(draw) {}
  [[nodiscard]] Eigen::ArrayXd& scratch() const;
  [[nodiscard]] Variance blank_variance() const;
  [[nodiscard]] Variance sandwich_of_several(const Eigen::ArrayXd& variances) const;

  std::shared_ptr<FitBatch> batch_;
  std::size_t draw_ = 0;
  std::shared_ptr<FitView> view_;
};

/// A named rule for the covariance. The rule is called from several threads at once.
struct Estimator {
  std::string name;
  std::string summary;
  std::function<Variance(const Fit&)> rule;
  bool reports_dof = false;  ///< Whether the rule fills Variance::dof.
  int version = 1;           ///< Raise it when the rule changes, so stored draws are not reused.
};

/// Makes an estimator available by name. Call it before any fit or run starts. It may have the name
/// of a built-in clustered estimator or bootstrap, and then takes its place.
void register_estimator(Estimator estimator);

}  // namespace mcsim
