#pragma once

// The regression of w = Y v on the controls and the instruments, for the two columns Y of a
// PartialledPair and any v. With a basis Q of H's range, its coefficients are g(v) = Q'Y v. Their
// robust covariance is S(v, v), where S(a, b) is the symmetric part of
//
//     c sum_g (Q_g'(N Y a)_g) (Q_g'(N Y b)_g)',
//
// for the factor c of HC1 or CR1. With few instruments those matrices are written out. With many
// there is no Q: conjugate gradients solve in the range of H, by products with M and N alone.

#include "core/instruments/endogenous.hpp"

namespace mcsim {

/// The one moment t'g(v) that a solution t picks out, and its variance t'S(v, v) t, for all v.
struct SingleMoment {
  Eigen::Vector2d mean;
  Eigen::Matrix2d variance;
  double length;  ///< t't

  /// Its squared t statistic. That is at most the Wald statistic, and equal where t was solved for.
  [[nodiscard]] double statistic(const Eigen::Vector2d& v) const {
    return length > 0 ? std::pow(mean.dot(v), 2) / v.dot(variance * v) : 0;
  }
};

enum class MomentRoute : std::uint8_t { least_work, dense, iterative };
/// Only tests change it, while nothing else runs.
MomentRoute& moment_route();

class InstrumentMoments {
 public:
  /// The context and the pair must outlive it.
  InstrumentMoments(const Context& context, const PartialledPair& pair);

  /// For the t that solves S(a, b) t = g(v). Nothing if that matrix is not positive definite, or if
  /// the iteration does not converge. It may stop early once t'g(v) is well past `enough`.
  [[nodiscard]] std::optional<SingleMoment> solve(const Eigen::Vector2d& a,
                                                  const Eigen::Vector2d& b,
                                                  const Eigen::Vector2d& v,
                                                  double enough = HUGE_VAL) const;
  /// S(a, b) includes this times I. It lets a singular S(v, v) reject v.
  [[nodiscard]] double ridge(const Eigen::Vector2d& a, const Eigen::Vector2d& b) const {
    return (ridge_ * a.array() * b.array()).sum();
  }

 private:
  [[nodiscard]] std::optional<Eigen::VectorXd> iterate(const Eigen::Vector2d& a,
                                                       const Eigen::Vector2d& b,
                                                       const Eigen::VectorXd& target,
                                                       double enough) const;

  const Context& context_;
  const PartialledPair& pair_;
  double factor_;
  Eigen::Array2d ridge_;
  Eigen::MatrixXd means_;       // Q'Y, or H Y
  Eigen::MatrixXd covariance_;  // of those two columns, stacked; empty on the iterative route
};

}  // namespace mcsim
