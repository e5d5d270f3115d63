#pragma once

// With instruments Z, M annihilates the exogenous regressors, N annihilates those and Z, and
// H = M - N projects on what the instruments add. Both are ordinary annihilators, so a factor of
// judges is absorbed as a fixed effect would be.

#include <map>

#include "core/fit/pieces.hpp"
#include "core/projection/annihilator.hpp"

namespace mcsim {

inline bool either_iterates(const Annihilator& m, const Annihilator& n) {
  return m.iterative() != nullptr || n.iterative() != nullptr;
}

class InstrumentSpace {
 public:
  /// `given` has the controls, the weights and the instruments, and `controls` is the annihilator
  /// of the first two. Both must outlive it. `exogenous` are the focus's exogenous columns,
  /// weighted; here they count among the controls.
  InstrumentSpace(const Sample& given, const Annihilator& controls, Eigen::MatrixXd exogenous);

  [[nodiscard]] const Annihilator& m() const { return m_with_focus_ ? *m_with_focus_ : controls_; }
  [[nodiscard]] const Annihilator& n() const { return n_; }
  /// That of H.
  [[nodiscard]] Index rank() const { return n_.rank() - m().rank(); }
  /// Of the first stage.
  [[nodiscard]] Index residual_dof() const { return n_.rows() - n_.rank(); }
  [[nodiscard]] const Eigen::MatrixXd& exogenous() const { return exogenous_; }

  [[nodiscard]] bool iterates() const { return either_iterates(m(), n_); }

  /// H x.
  [[nodiscard]] Eigen::MatrixXd predicted(Eigen::MatrixXd x) const;
  /// The first row that alone identifies an instrument, as a judge's only case does.
  [[nodiscard]] std::optional<Index> identifying_row() const;
  /// M of the rows with N_ii > 0; it gives zero in the others.
  [[nodiscard]] const Annihilator& m_without_lone_rows() const;

  /// Those that depend on this space and on one way to cluster the rows.
  [[nodiscard]] Pieces& pieces_at(const void* clusters) const;

 private:
  /// The controls and the exogenous focus, not weighted.
  [[nodiscard]] Controls exogenous_columns() const;
  void project(Annihilator& annihilator, const Controls& columns) const;

  const Sample& given_;
  const Annihilator& controls_;
  Eigen::MatrixXd exogenous_;
  std::unique_ptr<Annihilator> m_with_focus_;
  Annihilator n_;
  Lazy<std::unique_ptr<Annihilator>> m_without_lone_rows_;
  mutable std::mutex mutex_;
  mutable std::map<const void*, Pieces> pieces_;
};

/// Columns with the span of both. The factor with more levels stays one, and the other becomes
/// sparse dummies unless that one spans it.
Controls joined_columns(const Controls& first, const Controls& second, Index rows);

/// The places below `count` that are not among these.
std::vector<Index> other_places(const std::vector<Index>& places, Index count);

}  // namespace mcsim
