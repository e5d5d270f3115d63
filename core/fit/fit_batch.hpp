#pragma once

#include <mcsim/fit.hpp>
#include <memory>
#include <vector>

#include "core/fit/regressors.hpp"
#include "core/fit/sample.hpp"

namespace mcsim {

/// Regressions that share their controls, fitted together as matrix products. A Fit is a view of
/// one of them. Reusing a batch reuses its memory.
class FitBatch : public std::enable_shared_from_this<FitBatch> {
 public:
  struct Draw {
    Eigen::MatrixXd focus;
    Eigen::ArrayXd outcome;
    std::shared_ptr<Regressors> regressors;
    Eigen::VectorXd estimate;
    Eigen::VectorXd coordinates;  ///< H'y = R b.
    Eigen::ArrayXd residuals;
    HadamardSolution hadamard_solution;
  };

  /// Rows of weight zero are left out, here and in the responses that follow.
  void set_controls(const Controls& controls, Index rows, const Sampling& sampling = {});
  /// Takes X and W from `source` for all draws, so that only outcomes are inputs, and those are
  /// weighted already. Several threads may share a source.
  void share_regressors(const Fit& source);
  /// The number of draws to solve together; at first it is one.
  void resize(Index count) { draws_.resize(count); }
  /// Takes a draw's outcome and focus, and leaves the memory of an earlier draw in their place.
  void take_response(std::size_t number, Sample& sample);
  void solve();

  [[nodiscard]] bool identified(std::size_t draw) const;
  [[nodiscard]] Fit fit(std::size_t draw) { return {shared_from_this(), draw}; }
  /// The same regression on the focus X R^-1, whose partialled-out columns are orthonormal.
  [[nodiscard]] Fit orthonormal_fit(std::size_t draw) const;

  [[nodiscard]] const Draw& draw(std::size_t number) const { return draws_[number]; }
  [[nodiscard]] const Annihilator& annihilator() const { return controls_->annihilator; }
  [[nodiscard]] HadamardSystem& hadamard() const { return controls_->hadamard; }
  [[nodiscard]] const Clustering& clustering() const { return controls_->clustering; }
  /// For what depends on the controls, the weights and the clusters alone.
  [[nodiscard]] Memo& memo() const { return controls_->memo; }
  /// Names for messages: of the focus columns, and of the clusters by dimension and code.
  void set_labels(Names focus, std::vector<Names> clusters);
  /// For a fit whose focus is the whole model, so that CR1 still knows its nested effects.
  void count_factors_in_focus(const Clustering::SpanTest& is_spanned) {
    controls_->clustering.count_factors_in_focus(is_spanned);
  }
  /// "'union'", or "focus column 2".
  [[nodiscard]] std::string describe_focus(Index column) const;
  [[nodiscard]] bool shares_regressors() const { return shared_regressors_ != nullptr; }
  /// Fills every draw's hadamard_solution with (M o M)^+ u^2. False if that failed.
  bool solve_hadamard();

  /// Gives a covariance's memory to the next one.
  void recycle(Variance& variance) { spare_covariance_.swap(variance.covariance); }

  static FitBatch& of(const Fit& fit) { return *fit.batch_; }
  static Fit orthonormal_of(const Fit& fit) { return fit.batch_->orthonormal_fit(fit.draw_); }
  static const Draw& draw_of(const Fit& fit) { return fit.batch_->draws_[fit.draw_]; }

 private:
  friend class Fit;

  std::shared_ptr<ProjectedControls> controls_;
  std::shared_ptr<Regressors> shared_regressors_;
  std::vector<Draw> draws_ = std::vector<Draw>(1);
  std::vector<int> kept_rows_;  // if some have no weight
  std::vector<double*> columns_;
  std::vector<HadamardSolution*> solutions_;
  std::optional<bool> hadamard_solved_;
  Eigen::ArrayXd scratch_;
  Eigen::MatrixXd spare_covariance_;
};

}  // namespace mcsim
