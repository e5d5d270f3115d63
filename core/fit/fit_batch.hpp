#pragma once

#include <mcsim/fit.hpp>
#include <memory>
#include <vector>

#include "core/fit/instrument_space.hpp"
#include "core/fit/regressors.hpp"
#include "core/fit/sample.hpp"
#include "core/projection/hadamard_system.hpp"

namespace mcsim {

/// All that depends on W, the weights, the clusters and the instruments alone.
struct ProjectedControls {
  Annihilator annihilator;
  HadamardSystem hadamard{annihilator};
  ClusterLevel clusters;
  std::map<Names, ClusterLevel> other_clusters;  ///< By their columns.
  Names focus_names;                             ///< For messages; may be empty.
  /// Its controls and sampling, if they are kept; with instruments they always are.
  std::optional<Sample> given;
  std::shared_ptr<const InstrumentSpace> instrument_space;  ///< Of the latest draw.
};

/// Regressions that share their controls, fitted together as matrix products. A Fit is a view of
/// one of them. Reusing a batch reuses its memory.
class FitBatch : public std::enable_shared_from_this<FitBatch> {
 public:
  struct Draw {
    Eigen::MatrixXd focus;
    Eigen::ArrayXd outcome;
    std::shared_ptr<Regressors> regressors;
    std::shared_ptr<const Assignment> assignment;
    /// Null without instruments, and if the focus is redundant whatever they are.
    std::shared_ptr<const InstrumentSpace> instrument_space;
    Eigen::VectorXd estimate;
    Eigen::VectorXd coordinates;  ///< H'y = R b.
    Eigen::ArrayXd residuals;
    HadamardSolution hadamard_solution;
    std::unique_ptr<Pieces> pieces;  ///< Null until one is asked for.
  };

  /// Whether set_controls() keeps a copy for Context::sample(); at first it does not.
  void keep_sample(bool keeps) { keeps_sample_ = keeps; }
  void set_iteration(const Iteration& iteration) { iteration_ = iteration; }
  /// Rows of weight zero are left out, here and in the responses that follow.
  void set_controls(const Controls& controls, Index rows, const Sampling& sampling = {},
                    std::span<const OtherClusters> others = {},
                    const Instruments* instruments = nullptr);
  /// In place of those that the instruments named.
  void set_exogenous(std::vector<Index> columns);
  /// Takes X and W from `source` for all draws, so that only outcomes are inputs, and those are
  /// weighted already. If it has instruments, each draw brings an X too, with the same exogenous
  /// columns. Several threads may share a source.
  void share_regressors(const Fit& source);
  /// The number of draws to solve together; at first it is one.
  void resize(Index count) { draws_.resize(count); }
  /// Takes a draw's outcome and focus, and leaves the memory of an earlier draw in their place.
  void take_response(std::size_t number, Sample& sample);
  void solve();

  [[nodiscard]] bool identified(std::size_t draw) const;
  [[nodiscard]] Fit fit(std::size_t draw) { return {shared_from_this(), draw}; }

  [[nodiscard]] const Draw& draw(std::size_t number) const { return draws_[number]; }
  [[nodiscard]] const Annihilator& annihilator() const { return controls_->annihilator; }
  [[nodiscard]] const Clustering& clustering() const { return controls_->clusters.clustering; }
  /// Names for messages: of the focus columns, and of the clusters by dimension and code.
  void set_labels(Names focus, std::vector<Names> clusters);
  /// For a fit whose focus is the whole model, so that CR1 still knows its nested effects.
  void count_factors_in_focus(const Clustering::SpanTest& is_spanned) {
    controls_->clusters.clustering.count_factors_in_focus(is_spanned);
  }

  /// For a fit that is made before its focus, and so its assignment, is settled.
  static void set_assignment(const Fit& fit, std::shared_ptr<const Assignment> assignment) {
    fit.batch_->draws_[fit.draw_].assignment = std::move(assignment);
  }
  /// For Context::sample(): the fit's data, with the outcome and the focus weighted.
  static Sample given_sample(const Fit& fit);

 private:
  friend class Context;
  friend class Fit;

  /// The draw that holds the fit's X.
  static const Draw& focus_owner(const Fit& fit);
  static ClusterLevel& clusters_of(const Fit& fit);
  static Pieces& pieces_of(const Fit& fit, Context::DependsOn depends_on);
  static Fit view_of(const Fit& fit, ClusterLevel& clusters, ViewedFocus& focus,
                     Eigen::VectorXd estimate, std::string description);

  [[nodiscard]] bool shares_regressors() const { return source_ && instruments() == nullptr; }
  void solve_least_squares(Draw& draw);

  // two_stages.cpp
  [[nodiscard]] const Instruments* instruments() const;
  std::shared_ptr<const InstrumentSpace> space_for(const Draw& draw);
  void solve_two_stages(Draw& draw);
  static Fit without_instruments(const Fit& fit);

  /// Fills every draw's hadamard_solution with (M o M)^+ u^2. False if that failed.
  bool solve_hadamard();

  std::shared_ptr<ProjectedControls> controls_;
  std::optional<Fit> source_;  // of X and W, if they are shared
  bool keeps_sample_ = false;
  Iteration iteration_;
  bool ignores_instruments_ = false;
  std::vector<Draw> draws_ = std::vector<Draw>(1);
  std::vector<int> kept_rows_;  // if some have no weight
  std::vector<double*> columns_;
  std::vector<HadamardSolution*> solutions_;
  std::optional<bool> hadamard_solved_;
  Eigen::ArrayXd scratch_;
  Eigen::MatrixXd spare_covariance_;
};

}  // namespace mcsim
