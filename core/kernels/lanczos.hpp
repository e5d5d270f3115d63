#pragma once

// Functions of a symmetric matrix C with eigenvalues in [0, 1], applied to one vector b, from
// products alone. Lanczos's recurrence builds an orthonormal basis Q of b, C b, C^2 b, ... in which
// C is the tridiagonal T, and then
//
//     f(C) b = |b| Q f(T) e_1.
//
// That is exact once the steps number C's distinct eigenvalues, and where those lie close together
// a few steps suffice. Each new vector is orthogonalised against all earlier ones, so the result is
// as accurate as a full eigendecomposition. It stops when x = C^+ b leaves a small residual; the
// root of C^+ converges sooner.

#include <Eigen/Eigenvalues>
#include <functional>

#include "core/kernels/panel_matrix.hpp"

namespace mcsim {

class Lanczos {
 public:
  using Vector = Eigen::Ref<const Eigen::VectorXd>;
  using Product = std::function<void(const Vector&, Eigen::VectorXd&)>;
  /// Z'C Z for some columns Z, accurate relative to its own size.
  using Gram = std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>;

  /// An eigenvalue of at most `zero` counts as zero.
  explicit Lanczos(double zero) : zero_(zero) {}

  /// False unless the true residual comes within `tolerance` in `most_steps`.
  bool run(const Product& multiply, const Vector& b, double tolerance, Index most_steps);
  /// Finds the eigenvalues below a bound anew, since the products' rounding is large beside them.
  void sharpen(double below, const Gram& gram);

  /// The length of b's part in the null space of C.
  [[nodiscard]] double null_part() const;
  /// C^+ b.
  const Eigen::VectorXd& inverse() { return combine(false); }
  /// (C^+)^(1/2) b.
  const Eigen::VectorXd& inverse_root() { return combine(true); }

 private:
  [[nodiscard]] auto basis() { return Eigen::MatrixXd::Map(basis_.data(), order_, steps_); }
  void extend_basis(const Vector& direction, double length);
  bool iterate(const Product& multiply, double tolerance, Index most_steps);
  bool has_small_residual(const Product& multiply, const Vector& b, double tolerance);
  /// Sets coordinates_ to |b| f(T) e_1.
  void apply_to_tridiagonal(bool root);
  const Eigen::VectorXd& combine(bool root);

  double zero_;
  Index order_ = 0;
  Index steps_ = 0;
  double length_ = 0;  // of b
  std::vector<double> basis_;
  std::vector<double> diagonal_;
  std::vector<double> beside_;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> spectrum_;
  Eigen::VectorXd values_;   // of T
  Eigen::MatrixXd vectors_;  // of T
  Eigen::VectorXd image_;
  Eigen::VectorXd check_;
  Eigen::VectorXd coordinates_;
};

}  // namespace mcsim
