#pragma once

// The system (M o M) x = s behind HCK, worked on as the C of hadamard_matrix.hpp. It counts as
// regular if the least eigenvalue of C exceeds 1e-10.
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
#include "core/projection/hadamard_matrix.hpp"
#include "core/projection/hadamard_solution.hpp"

namespace mcsim {

class HadamardSystem {
 public:
  explicit HadamardSystem(const Annihilator& annihilator)
      : annihilator_(annihilator), matrix_(annihilator) {}
  /// Forgets all that was derived from earlier controls.
  void reset();

  /// Whether the size allows solve() and product().
  [[nodiscard]] bool feasible() const { return matrix_.is_matrix_free() || can_store(); }
  /// Bytes for the whole fit, if M o M is stored.
  [[nodiscard]] double memory_if_stored() const;
  /// Why M o M is singular, as far as is known without forming it; else empty. After solve(),
  /// empty means regular.
  [[nodiscard]] std::string_view singularity();

  /// Replaces each consistent right-hand side by a solution. False if the iteration failed and the
  /// matrix is too large to factorise.
  bool solve(std::span<HadamardSolution* const> columns, Effort effort = Effort::usual);
  /// (M o M) z.
  Eigen::ArrayXd product(const Eigen::ArrayXd& z);

 private:
  /// How far the question whether C is regular has come.
  enum class Regularity : std::uint8_t {
    unexamined,
    open,  ///< The leverages do not tell, so a probe or a factorisation must.
    regular,
    singular
  };
  /// What cholesky_ holds.
  enum class Factor : std::uint8_t {
    none,
    accurate,  ///< One solve with it gives the solution.
    rough      ///< It has a ridge or a small pivot, so a solution must be refined.
  };

  /// Applies the arguments that need only the leverages, once.
  void examine();
  /// Settles an open question in favour of regularity. A later proof of singularity still counts.
  void note_regular();
  [[nodiscard]] bool can_store() const;
  [[nodiscard]] Index iterations_worth_a_factorisation() const;
  bool iterate(HadamardSolution& column, Effort effort);
  void factorise();
  void factorise_with_ridge(double ridge, double floor);
  /// For at most kLanes columns.
  void solve_by_factor(std::span<HadamardSolution* const> columns, Effort effort);
  void note_singular(std::string_view reason);
  void note_proportional_columns();

  const Annihilator& annihilator_;
  HadamardMatrix matrix_;
  std::mutex mutex_;
  Regularity regularity_ = Regularity::unexamined;
  std::string_view singularity_;  // its cause
  bool probe_failed_ = false;     // so the iteration is not tried again on these controls
  Factor factor_ = Factor::none;
  Cholesky cholesky_;
};

}  // namespace mcsim
