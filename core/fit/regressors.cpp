#include "core/fit/regressors.hpp"

#include "core/cancellation.hpp"
#include "core/kernels/vectors.hpp"

namespace mcsim {
namespace {

/// Whether what is left of x is rounding, judged against its spread and against its level.
bool is_explained(const Eigen::Ref<const Eigen::VectorXd>& x, double remainder,
                  const Eigen::ArrayXd& roots) {
  constexpr double kShareOfSpread = 1e-8;  // less would leave the estimate under eight digits
  constexpr double kShareOfLevel = 1e-13;  // ten times what a file's digits can tell apart
  const double level = std::sqrt(dot(x, x));
  if (remainder > kShareOfSpread * level) return false;
  return remainder <= kShareOfLevel * level ||
         remainder <= kShareOfSpread * centred(x, roots).matrix().norm();
}

}  // namespace

void Regressors::orthonormalise(const Eigen::MatrixXd& focus, const Eigen::ArrayXd& roots) {
  pieces.clear();
  views.clear();
  sketched.reset();
  f.forget();
  inverse_f.forget();
  for (auto& discount : discounts) discount.forget();
  explained_column.reset();
  const Index count = basis.cols();
  triangle.setZero(count, count);
  for (Index j = 0; j < count; ++j) {
    for (int pass = 0; pass < 2; ++pass) {
      for (Index k = 0; k < j; ++k) {
        const double overlap = dot(basis.col(k), basis.col(j));
        add_multiple(-overlap, basis.col(k), basis.col(j));
        triangle(k, j) += overlap;
      }
    }
    triangle(j, j) = std::sqrt(dot(basis.col(j), basis.col(j)));
    if (is_explained(focus.col(j), triangle(j, j), roots)) {
      explained_column = j;
      return;
    }
    assign_multiple(1 / triangle(j, j), basis.col(j), basis.col(j));
  }
  resize_to_fill(weights, basis.rows(), count);
  for (Index j = count - 1; j >= 0; --j) {
    assign_multiple(1 / triangle(j, j), basis.col(j), weights.col(j));
    for (Index k = j + 1; k < count; ++k) {
      add_multiple(-triangle(j, k) / triangle(j, j), weights.col(k), weights.col(j));
    }
  }
}

void Regressors::annihilate(const Annihilator& controls, Columns columns) const {
  controls.annihilate(columns);
  for (double* column : columns) {
    auto x = Eigen::VectorXd::Map(column, basis.rows());
    for (const auto direction : basis.colwise()) x -= direction.dot(x) * direction;
  }
}

Eigen::MatrixXd Regressors::annihilated(const Annihilator& controls, Eigen::MatrixXd x) const {
  CancellableWork::check();
  std::vector<double*> columns;
  for (auto column : x.colwise()) columns.push_back(column.data());
  for (int pass = 0; pass < 2; ++pass) annihilate(controls, columns);
  return x;
}

void Regressors::for_each_column(
    const Annihilator& controls, std::span<const Index> rows,
    const std::function<void(Index, const Eigen::ArrayXd&)>& visit) const {
  for (Index first = 0; first < std::ssize(rows); first += kLanes) {
    const auto some = lanes_from(rows, first);
    Eigen::MatrixXd x = Eigen::MatrixXd::Zero(basis.rows(), std::ssize(some));
    for (Index c = 0; c < x.cols(); ++c) x(some[c], c) = 1;
    x = annihilated(controls, std::move(x));
    for (Index c = 0; c < x.cols(); ++c) visit(some[c], x.col(c));
  }
}

double Regressors::largest_inflation() const {
  return (weights.colwise().squaredNorm().array() * triangle.colwise().squaredNorm().array())
      .maxCoeff();
}

Eigen::ArrayXd centred(const Eigen::Ref<const Eigen::VectorXd>& x, const Eigen::ArrayXd& roots) {
  if (roots.size() == 0) return x.array() - x.mean();
  // The second pass is for a row that is so heavy that the mean is nearly its own value.
  Eigen::ArrayXd rest = x;
  for (int pass = 0; pass < 2; ++pass)
    rest -= roots * ((roots * rest).sum() / roots.square().sum());
  return rest;
}

bool is_far_from_zero(const Eigen::Ref<const Eigen::VectorXd>& x) {
  constexpr double kLevelInSpreads = 10;  // each power then costs a digit
  return (x.array() != x[0]).any() &&
         x.norm() > kLevelInSpreads * (x.array() - x.mean()).matrix().norm();
}

}  // namespace mcsim
