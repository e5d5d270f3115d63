#include "core/instruments/instrument_moments.hpp"

#include <Eigen/Cholesky>

#include "core/cancellation.hpp"
#include "core/fit/clustering.hpp"
#include "core/fit/symmetric.hpp"
#include "core/instruments/strength.hpp"
#include "core/kernels/cross_products.hpp"

namespace mcsim {
namespace {

/// Q, from the predictions of arbitrary columns. It is empty if those came out dependent.
struct InstrumentBasis {
  static constexpr auto kDependsOn = Context::DependsOn::instruments;

  // The second pass takes out the rounding that the first has magnified.
  explicit InstrumentBasis(const Context& context)
      : q(context.fit().rows(), context.instrument_space().rank()) {
    for (Index k = 0; k < q.size(); ++k) q(k) = probe_value(k);
    for (int pass = 0; pass < 2 && q.size() > 0; ++pass) {
      q = context.instrument_space().predicted(std::move(q));
      const Eigen::LLT<Eigen::MatrixXd> factor(cross_products(q));
      factor.matrixU().solveInPlace<Eigen::OnTheRight>(q);
      if (factor.info() != Eigen::Success ||
          (pass == 1 && !(factor.matrixLLT().diagonal().minCoeff() > 0.5)))
        q.resize(0, 0);
    }
  }

  Eigen::MatrixXd q;
};

// Iteration is slow where few rows or clusters tell each instrument's variance.
bool suits_dense_route(const Context& context) {
  constexpr Index kMostValues = 20'000'000;  // 160 MB
  constexpr Index kFewInstruments = 100;     // up to here, forming S is the less work
  constexpr Index kFewForEach = 20;
  if (moment_route() != MomentRoute::least_work) return moment_route() == MomentRoute::dense;
  const Fit& fit = context.fit();
  const Index rank = context.instrument_space().rank();
  const Index units = fit.clusters() > 0 ? fit.clusters() : fit.rows();
  return fit.rows() * rank <= kMostValues &&
         (rank <= kFewInstruments || units <= kFewForEach * rank);
}

/// Row g sums, over cluster g, the rows of `x` times their entries of `u`.
Eigen::MatrixXd summed_scores(const Context& context, const Eigen::MatrixXd& x,
                              const Eigen::VectorXd& u) {
  if (context.fit().clusters() == 0) return u.asDiagonal() * x;
  return context.clustering().one_way().totals(x, u.array());
}

}  // namespace

MomentRoute& moment_route() {
  static MomentRoute route = MomentRoute::least_work;
  return route;
}

InstrumentMoments::InstrumentMoments(const Context& context, const PartialledPair& pair)
    : context_(context), pair_(pair), factor_(first_stage_factor(context)) {
  constexpr double kRidgeShare = 1e-14;  // of a usual variance: some fifty roundings
  // Strong instruments leave little of x, so each column has its own.
  ridge_ = kRidgeShare * (pair.n.colwise().squaredNorm().transpose().array() + kRidgeShare) /
           static_cast<double>(pair.n.rows());
  if (!suits_dense_route(context) || context.get<InstrumentBasis>().q.size() == 0) {
    means_ = pair.m - pair.n;
    return;
  }
  const Eigen::MatrixXd& q = context.get<InstrumentBasis>().q;
  const Index rank = q.cols();
  means_ = q.transpose() * pair.m;
  Eigen::MatrixXd scores(context.fit().clusters() > 0 ? context.fit().clusters() : q.rows(),
                         2 * rank);
  for (const Index j : {0, 1})
    scores.middleCols(j * rank, rank) = summed_scores(context, q, pair.n.col(j));
  covariance_ = cross_products(scores);
  covariance_ *= factor_;
  auto crossed = covariance_.bottomLeftCorner(rank, rank);
  crossed = (crossed + covariance_.topRightCorner(rank, rank)) / 2;
  covariance_.topRightCorner(rank, rank) = crossed;
  const auto variances = covariance_.diagonal();
  ridge_ = ridge_.max(kRidgeShare *
                      Eigen::Array2d(variances.head(rank).sum(), variances.tail(rank).sum()));
}

std::optional<SingleMoment> InstrumentMoments::solve(const Eigen::Vector2d& a,
                                                     const Eigen::Vector2d& b,
                                                     const Eigen::Vector2d& v,
                                                     double enough) const {
  std::optional<Eigen::VectorXd> t;
  Eigen::Matrix2d variance;
  if (covariance_.size() == 0) {
    t = iterate(a, b, means_ * v, enough);
    if (!t) return std::nullopt;
    const Eigen::MatrixXd scores = summed_scores(context_, pair_.n, *t);
    variance = factor_ * scores.transpose() * scores;
  } else {
    const Index rank = means_.rows();
    const auto block = [&](Index j, Index k) {
      return covariance_.block(j * rank, k * rank, rank, rank);
    };
    Eigen::MatrixXd s = a[0] * b[0] * block(0, 0) + a[1] * b[1] * block(1, 1) +
                        (a[0] * b[1] + a[1] * b[0]) * block(1, 0);
    s.diagonal().array() += ridge(a, b);
    const Eigen::LLT<Eigen::MatrixXd> factor(s);
    if (factor.info() != Eigen::Success) return std::nullopt;
    t = factor.solve(means_ * v);
    variance = symmetric_from(2, [&](Index j, Index k) { return t->dot(block(j, k) * *t); });
  }
  variance.diagonal().array() += ridge_ * t->squaredNorm();
  return SingleMoment{means_.transpose() * *t, variance, t->squaredNorm()};
}

// Each step adds to t'g, which rises to the statistic with the square of the residual.
std::optional<Eigen::VectorXd> InstrumentMoments::iterate(const Eigen::Vector2d& a,
                                                          const Eigen::Vector2d& b,
                                                          const Eigen::VectorXd& target,
                                                          double enough) const {
  constexpr double kResidualShare = 1e-7;
  constexpr double kLastGain = 1e-2;  // of what lies past `enough`
  constexpr int kMostSteps = 1000;
  Eigen::MatrixXd errors(pair_.n.rows(), 2);
  errors << pair_.n * a, pair_.n * b;
  const bool is_clustered = context_.fit().clusters() > 0;
  const auto multiply = [&](const Eigen::VectorXd& x) -> Eigen::VectorXd {
    const Eigen::MatrixXd sums = summed_scores(context_, errors, x);
    Eigen::VectorXd image(x.size());
    const int* numbers = is_clustered ? context_.clustering().one_way().numbers().data() : nullptr;
    for (Index i = 0; i < x.size(); ++i) {
      const Index g = is_clustered ? numbers[i] : i;
      image[i] = factor_ / 2 * (errors(i, 0) * sums(g, 1) + errors(i, 1) * sums(g, 0));
    }
    return context_.instrument_space().predicted(image) + ridge(a, b) * x;
  };
  const double tolerance = kResidualShare * target.norm();
  Eigen::VectorXd t = Eigen::VectorXd::Zero(target.size());
  Eigen::VectorXd residual = target;
  Eigen::VectorXd direction = target;
  double reached = 0;
  for (int step = 0; residual.norm() > tolerance; ++step) {
    CancellableWork::check();
    const Eigen::VectorXd image = multiply(direction);
    const double squares = residual.squaredNorm();
    const double length = squares / direction.dot(image);
    if (step == kMostSteps || !(length > 0) || std::isinf(length)) return std::nullopt;
    t += length * direction;
    reached += length * squares;
    if (length * squares < kLastGain * (reached - enough) || reached > enough / kLastGain) return t;
    residual -= length * image;
    direction = residual + residual.squaredNorm() / squares * direction;
  }
  if ((target - multiply(t)).norm() > 10 * tolerance) return std::nullopt;
  return t;
}

}  // namespace mcsim
