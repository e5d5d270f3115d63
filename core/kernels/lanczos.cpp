#include "core/kernels/lanczos.hpp"

#include "core/cancellation.hpp"
#include "core/kernels/dispatch.hpp"

namespace mcsim {

void Lanczos::extend_basis(const Vector& direction, double length) {
  ++steps_;
  if (std::ssize(basis_) < order_ * steps_) basis_.resize(order_ * steps_);
  basis().col(steps_ - 1) = direction * (1 / length);
}

bool Lanczos::run(const Product& multiply, const Vector& b, double tolerance, Index most_steps) {
  order_ = b.size();
  steps_ = 0;
  length_ = b.norm();
  diagonal_.clear();
  beside_.clear();
  if (length_ <= tolerance) return true;
  extend_basis(b, length_);
  // After a single step, the recurrence's residual is the true one.
  return iterate(multiply, tolerance, most_steps) &&
         (steps_ == 1 || has_small_residual(multiply, b, tolerance));
}

bool Lanczos::has_small_residual(const Product& multiply, const Vector& b, double tolerance) {
  constexpr double kProductError = 1e-11;  // of the least accurate route to M
  const Eigen::VectorXd& x = inverse();
  multiply(x, check_);
  return (b - check_).norm() <= 2 * (tolerance + null_part()) + kProductError * x.norm();
}

void Lanczos::sharpen(double below, const Gram& gram) {
  Index count = 0;
  while (count < steps_ && values_[count] < below) ++count;
  if (count == 0 || values_[count - 1] < zero_ / 10) return;
  spectrum_.compute(gram(basis() * vectors_.leftCols(count)));
  values_.head(count) = spectrum_.eigenvalues();
  vectors_.leftCols(count) *= spectrum_.eigenvectors();
}

bool Lanczos::iterate(const Product& multiply, double tolerance, Index most_steps) {
  constexpr double kExhausted = 1e-14;  // a new direction so short is rounding
  // The residual of T^-1 follows from T's pivots at no cost, but stalls at b's part in the null
  // space. So now and then the eigenvalues are consulted without its leave.
  double residual = length_;
  double pivot = 1;
  double link = 0;
  for (Index next_look = 8;;) {
    CancellableWork::check();
    const auto q = basis();
    multiply(q.col(steps_ - 1), image_);
    diagonal_.push_back(q.col(steps_ - 1).dot(image_));
    image_ -= diagonal_.back() * q.col(steps_ - 1);
    kernels().sweep(q.data(), order_, steps_, image_.data(), nullptr);
    pivot = diagonal_.back() - link * link / pivot;
    link = image_.norm();
    residual *= link / std::abs(pivot);

    const bool exhausted = steps_ == order_ || link <= kExhausted;
    if (exhausted || residual <= tolerance || steps_ >= std::min(next_look, most_steps)) {
      spectrum_.computeFromTridiagonal(Eigen::VectorXd::Map(diagonal_.data(), steps_),
                                       Eigen::VectorXd::Map(beside_.data(), steps_ - 1));
      if (spectrum_.info() != Eigen::Success) return false;
      values_ = spectrum_.eigenvalues();
      vectors_ = spectrum_.eigenvectors();
      if (exhausted) return true;
      apply_to_tridiagonal(false);
      if (link * std::abs(coordinates_[steps_ - 1]) <= tolerance) return true;
      if (steps_ >= most_steps) return false;
      next_look = steps_ + 1 + steps_ / 2;
    }
    beside_.push_back(link);
    extend_basis(image_, link);
  }
}

double Lanczos::null_part() const {
  double squares = 0;
  for (Index j = 0; j < steps_ && values_[j] <= zero_; ++j) squares += std::pow(vectors_(0, j), 2);
  return length_ * std::sqrt(squares);
}

void Lanczos::apply_to_tridiagonal(bool root) {
  coordinates_.setZero(steps_);
  for (Index j = 0; j < steps_; ++j) {
    const double value = values_[j];
    if (value <= zero_) continue;
    const auto vector = vectors_.col(j);
    coordinates_ += length_ * vector[0] / (root ? std::sqrt(value) : value) * vector;
  }
}

const Eigen::VectorXd& Lanczos::combine(bool root) {
  apply_to_tridiagonal(root);
  image_.setZero(order_);
  for (Index j = 0; j < steps_; ++j) image_ += coordinates_[j] * basis().col(j);
  return image_;
}

}  // namespace mcsim
