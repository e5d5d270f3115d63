#pragma once

// The leverages of a fit whose controls are removed by iteration. The absorbed factor's B has the
// known diagonal b, and F keeps a part of what B does. So with the sums of sketch.hpp,
//
//     f_i = b_i kept_i / (kept_i + lost_i),   m_i = f_i + |H_i|^2.
//
// Both are then positive, and a row that only the factor explains has hardly any error. Perfectly
// explained rows are known exactly, and the few rows that matter most get a solve of their own.

#include "core/fit/regressors.hpp"
#include "core/projection/sketch.hpp"

namespace mcsim {

/// Whose leverage a rule divides by: m_i, or f_i.
enum class Gap : std::uint8_t { of_controls, of_all };

class SketchedLeverages {
 public:
  /// Made on first use.
  static SketchedLeverages& of(const Fit& fit);
  SketchedLeverages(const Annihilator& controls, const Regressors& regressors);

  [[nodiscard]] Index draws() const { return sketch_.draws(); }
  /// Without any correction, and from the draws before the first call. So is 1 / m_i.
  [[nodiscard]] const Eigen::ArrayXd& gaps(Gap gap) const;
  [[nodiscard]] const Eigen::ArrayXd& inverse_m() const;
  /// Whether a row has f_i = 0 < m_i.
  [[nodiscard]] bool focus_explains_row() const { return focus_explains_row_; }

  /// The fit's sandwich of numerators_i / gap_i^power, for the power 1 or 2. It is corrected for
  /// the bias of that ratio, and has its leverage_error. It draws more vectors if that calls for
  /// them.
  Variance sandwich(const Fit& fit, const Eigen::ArrayXd& numerators, Gap gap, int power);

 private:
  [[nodiscard]] Jackknifed gap_of(Index row, Gap gap) const;
  void solve_for_weighty_rows();
  [[nodiscard]] Variance sandwich_so_far(const Fit& fit, const Eigen::ArrayXd& numerators, Gap gap,
                                         int power) const;

  const Annihilator& controls_;
  const Regressors& regressors_;
  Sketch sketch_;
  Eigen::ArrayXd of_factor_;  // b, and 0 in a perfectly explained row
  Eigen::ArrayXd of_focus_;   // |H_i|^2
  std::array<Lazy<Eigen::ArrayXd>, 2> gaps_;
  Lazy<Eigen::ArrayXd> inverse_m_;
  bool focus_explains_row_ = false;
};

}  // namespace mcsim
