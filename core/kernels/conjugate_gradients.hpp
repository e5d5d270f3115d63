#pragma once

// Conjugate gradients for C x = b with a positive semidefinite C. Started at zero, the iterates
// stay in the span of b, C b, ...; so a singular system converges if, and only if, it is
// consistent.
//
// The steps use products in single precision. So the residual that the recurrence carries drifts
// from b - C x, by some 1e-7 of the last true residual. Before that matters, the true one takes its
// place and the iteration goes on in its direction (van der Vorst and Ye, 2000). A solution is
// accepted only on its true residual.

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <span>

#include "core/cancellation.hpp"

namespace mcsim {

/// A matrix that has no quicker product than the exact one, multiply(x, image).
template <class Product>
struct ExactProducts {
  Product multiply;

  void multiply_roughly(std::span<const Eigen::ArrayXd* const> x,
                        std::span<Eigen::ArrayXd* const> images) const {
    for (std::size_t v = 0; v < x.size(); ++v) multiply(*x[v], *images[v]);
  }
};
template <class Product>
ExactProducts(Product) -> ExactProducts<Product>;

/// One right-hand side's iteration. A Matrix has the two products of SymmetricMatrix.
class ConjugateGradients {
 public:
  /// It is solved once |b - C x| comes within ten times `tolerance`, the margin being for the
  /// drift, and has failed after `limit` steps.
  ConjugateGradients(const Eigen::ArrayXd& b, double tolerance, Eigen::Index limit)
      : b_(b),
        x_(Eigen::ArrayXd::Zero(b.size())),
        residual_(b),
        direction_(b),
        tolerance_(tolerance),
        steps_left_(limit),
        squared_(b.square().sum()),
        last_true_(std::sqrt(squared_)),
        solved_(last_true_ <= tolerance) {}

  /// Runs to its end, and says whether that is a solution. Meanwhile `other` advances too.
  template <class Matrix>
  bool run(Matrix& c, ConjugateGradients* other = nullptr) {
    while (running()) {
      CancellableWork::check();
      if (other != nullptr && other->running()) {
        c.multiply_roughly(std::array<const Eigen::ArrayXd*, 2>{&direction_, &other->direction_},
                           std::array{&image_, &other->image_});
        other->step(c);
      } else {
        c.multiply_roughly(std::array<const Eigen::ArrayXd*, 1>{&direction_}, std::array{&image_});
      }
      step(c);
    }
    return solved_;
  }
  [[nodiscard]] const Eigen::ArrayXd& solution() const { return x_; }
  /// b - C x, once it is solved.
  [[nodiscard]] const Eigen::ArrayXd& residual() const { return residual_; }

 private:
  [[nodiscard]] bool running() const { return !solved_ && steps_left_ > 0; }

  /// From the direction's image.
  template <class Matrix>
  void step(Matrix& c) {
    constexpr double kMargin = 10;
    constexpr double kTrustedFall = 2e-6;
    constexpr double kNearlyDone = 100;  // tolerances; the last check then comes soon enough
    const double curvature = (direction_ * image_).sum();
    if (!(curvature > 0)) {
      steps_left_ = 0;
      return;
    }
    --steps_left_;
    const double previous = squared_;
    x_ += previous / curvature * direction_;
    residual_ -= previous / curvature * image_;
    squared_ = residual_.square().sum();
    const double carried = std::sqrt(squared_);
    if (carried <= tolerance_ ||
        (carried <= kTrustedFall * last_true_ && carried > kNearlyDone * tolerance_)) {
      c.multiply(x_, image_);
      residual_ = b_ - image_;
      squared_ = residual_.square().sum();
      last_true_ = std::sqrt(squared_);
      solved_ = carried <= tolerance_ && last_true_ <= kMargin * tolerance_;
      if (last_true_ > 2 * carried) direction_.setZero();  // it drifted too far to go on
    }
    direction_ = residual_ + squared_ / previous * direction_;
  }

  Eigen::ArrayXd b_;
  Eigen::ArrayXd x_;
  Eigen::ArrayXd residual_;
  Eigen::ArrayXd direction_;
  Eigen::ArrayXd image_;
  double tolerance_;
  Eigen::Index steps_left_;
  double squared_;  // of the residual
  double last_true_;
  bool solved_;
};

}  // namespace mcsim
