#pragma once

#include <mcsim/fit.hpp>
#include <memory>
#include <vector>

#include "core/fit/regressors.hpp"

namespace mcsim {

/// Regressions that share their controls, fitted together as matrix products. A Fit is a view of
/// one of them. Reusing a batch reuses its memory.
class FitBatch : public std::enable_shared_from_this<FitBatch> {
 public:
  struct Draw {
    Eigen::MatrixXd focus;   ///< Input.
    Eigen::ArrayXd outcome;  ///< Input.
    std::shared_ptr<Regressors> regressors;
    Eigen::VectorXd estimate;
    Eigen::ArrayXd residuals;
    Eigen::ArrayXd hadamard_solution;
  };

  void set_controls(const Controls& controls, Index rows);
  /// Takes X and W from `source` for all draws, so that only outcomes are inputs. Several threads
  /// may share a source once each estimator has been run on one batch that shares it.
  void share_regressors(const Fit& source);
  /// The draws to fill before solve().
  std::span<Draw> inputs(Index count, Index focus_columns);
  void solve();

  [[nodiscard]] bool identified(std::size_t draw) const;
  [[nodiscard]] Fit fit(std::size_t draw) { return {shared_from_this(), draw}; }

  [[nodiscard]] const Draw& draw(std::size_t number) const { return draws_[number]; }
  [[nodiscard]] const Annihilator& annihilator() const { return controls_->annihilator; }
  [[nodiscard]] HadamardSystem& hadamard() const { return controls_->hadamard; }
  [[nodiscard]] bool shares_regressors() const { return shared_regressors_ != nullptr; }
  /// Fills every draw's hadamard_solution with (M o M)^+ u^2. False if that failed.
  bool solve_hadamard();

  static FitBatch& of(const Fit& fit) { return *fit.batch_; }
  static const Draw& draw_of(const Fit& fit) { return fit.batch_->draws_[fit.draw_]; }

 private:
  std::shared_ptr<ProjectedControls> controls_;
  std::shared_ptr<Regressors> shared_regressors_;
  std::vector<Draw> draws_;
  std::vector<double*> columns_;
  std::optional<bool> hadamard_solved_;
};

/// Fit's constructor, with names for the focus columns in its errors.
Fit fit_named(const Eigen::VectorXd& outcome, const Eigen::MatrixXd& focus,
              const Controls& controls, const std::vector<std::string>& names);

}  // namespace mcsim
