#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <functional>
#include <mcsim/error.hpp>
#include <memory>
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

/// An estimator's answer for one fit.
struct Variance {
  Eigen::MatrixXd covariance{};  ///< r x r; empty when the estimator is undefined.
  Eigen::VectorXd dof{};         ///< Per coefficient, for a t reference; empty for the normal.
  std::string reason{};          ///< Why the estimator is undefined.

  static Variance undefined(std::string why) { return {.reason = std::move(why)}; }
  [[nodiscard]] bool defined() const { return covariance.size() > 0; }
  [[nodiscard]] bool negative() const { return (covariance.diagonal().array() < 0).any(); }
};

class FitBatch;

/// Least squares for y = X b + W g + u, where only b is of interest:
///
///     M = I - W (W'W)^+ W',   V = M X,   b = (V'V)^-1 V'y,   u = M y - V b.
///
/// Costly quantities are computed on first use, so use a Fit from one thread at a time.
class Fit {
 public:
  /// Throws InputError on mismatched sizes, values that are not finite, a focus regressor that the
  /// controls explain, or no residual degrees of freedom.
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus, const Controls& controls);
  Fit(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
      const Eigen::MatrixXd& controls);

  /// The covariance of estimate() by a registered estimator, such as "HCA".
  [[nodiscard]] Variance variance(std::string_view estimator) const;

  [[nodiscard]] const Eigen::VectorXd& estimate() const;
  [[nodiscard]] Index rows() const;
  [[nodiscard]] Index controls_rank() const;
  [[nodiscard]] Index residual_dof() const;
  /// The number of rows with m_i = 0. Their v_i and u_i are zero.
  [[nodiscard]] Index perfectly_explained() const;

  [[nodiscard]] const Eigen::ArrayXd& outcome() const;
  [[nodiscard]] const Eigen::ArrayXd& residuals() const;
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
    if (a.cols() > 1) return sandwich_of_several(variances);
    return {Eigen::MatrixXd::Constant(1, 1, (a.col(0).array().square() * variances).sum())};
  }

 private:
  friend class FitBatch;
  Fit(std::shared_ptr<FitBatch> batch, std::size_t draw) : batch_(std::move(batch)), draw_(draw) {}
  [[nodiscard]] Variance sandwich_of_several(const Eigen::ArrayXd& variances) const;

  std::shared_ptr<FitBatch> batch_;
  std::size_t draw_ = 0;
};

/// A named rule for the covariance. The rule is called from several threads at once.
struct Estimator {
  std::string name;
  std::string summary;
  std::function<Variance(const Fit&)> rule;
  bool reports_dof = false;  ///< Whether the rule fills Variance::dof.
  int version = 1;           ///< Raise it when the rule changes, so stored draws are not reused.
};

/// Makes an estimator available by name. Call it before any fit or run starts.
void register_estimator(Estimator estimator);

}  // namespace mcsim
