#pragma once

// The system (M o M) x = s behind HCK, worked on as C = D^-1 (M o M) D^-1 with D = diag(m), which
// has a unit diagonal. It counts as regular if the least eigenvalue of C exceeds 1e-10.
//
// Regularity is decided by the cheapest argument that applies:
//   singular  if some m_i = 0, if n > d (d + 1) / 2 for d = rank(M), or if two columns of M are
//             proportional;
//   regular   if every m_i > 1/2 (diagonal dominance), or if conjugate gradients also solve for a
//             probe vector, which a singular C could do only for a probe in its range;
//   otherwise a Cholesky factorisation decides. It also solves whenever the iteration would be
//             slower or does not converge.
//
// The route depends on M and the right-hand side alone, never on what was solved before, so that
// results do not depend on how draws fall to threads. Several threads may share a system.

#include <mutex>
#include <optional>
#include <string>

#include "core/kernels/cholesky.hpp"
#include "core/kernels/symmetric_matrix.hpp"
#include "core/projection/annihilator.hpp"

namespace mcsim {

class HadamardSystem {
 public:
  explicit HadamardSystem(const Annihilator& annihilator) : annihilator_(annihilator) {}
  /// Forgets all that was derived from earlier controls.
  void reset();

  /// Whether the size allows solve() and product().
  [[nodiscard]] bool feasible() const { return matrix_free() || can_store(); }
  /// Bytes for the whole fit, if M o M is stored.
  [[nodiscard]] double memory_if_stored() const;
  /// Why M o M is singular, as far as is known without forming it; else empty. After solve(),
  /// empty means regular.
  [[nodiscard]] std::string_view singularity();

  /// Replaces each consistent right-hand side by a solution. False if the iteration failed and the
  /// matrix is too large to factorise.
  bool solve(Columns columns);
  /// (M o M) z.
  Eigen::ArrayXd product(const Eigen::ArrayXd& z);

 private:
  /// Applies the arguments that need only the leverages, once.
  void examine();
  [[nodiscard]] bool matrix_free() const;
  [[nodiscard]] bool prefers_iteration() const;
  [[nodiscard]] bool can_store() const;
  [[nodiscard]] Index iterations_worth_a_factorisation() const;
  /// Squares and scales the panels that `write` gives, and returns the largest entry.
  template <class Write>
  double square_panels(PanelMatrix& lower, SymmetricMatrix* with_rough_copy, const Write& write);
  /// Writes C into the matrix of the products or of the factorisation.
  void form(PanelMatrix& lower, SymmetricMatrix* with_rough_copy);
  void prepare_products();
  /// Writes C from M's own columns, to refine the solutions of an ill-conditioned system.
  void form_accurately();
  void multiply(const Eigen::ArrayXd& x, Eigen::ArrayXd& image);
  bool iterate(double* column);
  void factorise();
  void factorise_with_ridge(double ridge, double floor);
  void solve_by_factor(Lanes x);
  void note_singular(std::string_view reason);

  const Annihilator& annihilator_;
  std::mutex mutex_;
  std::string_view singularity_;
  bool examined_ = false;
  bool decided_ = false;
  bool probe_failed_ = false;
  bool has_products_ = false;
  bool has_factor_ = false;
  bool has_ridge_ = false;
  bool has_accurate_ = false;
  SymmetricMatrix products_;
  SymmetricMatrix accurate_;
  Cholesky cholesky_;
};

}  // namespace mcsim
