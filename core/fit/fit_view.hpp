#pragma once

// Every covariance here is made of the residuals, the clusters and the weights A for which the
// estimate is A'y. So a rule gives the variance of L b if it is shown A L' in place of A, and it
// clusters at another level if it is shown other clusters. A view is a Fit with those changed.

#include <map>

#include "core/fit/clustering.hpp"
#include "core/fit/pieces.hpp"

namespace mcsim {

/// One way to cluster the rows, and what follows from it and the controls.
struct ClusterLevel {
  Clustering clustering;
  Pieces pieces;
};

/// The part of a view that does not depend on the outcome.
struct ViewedFocus {
  Eigen::MatrixXd weights;  ///< Empty if they are those of the whole focus.
  Pieces pieces;
};

/// Those of one set of regressors. Several threads may ask at once.
class ViewedFoci {
 public:
  /// `numbers` tell the view from all others at this level of clusters.
  template <class Weights>
  ViewedFocus& get(const ClusterLevel* level, std::vector<double> numbers, const Weights& weights) {
    const std::scoped_lock lock(mutex_);
    const auto [entry, is_new] = views_.try_emplace({level, std::move(numbers)});
    if (is_new) entry->second.weights = weights();
    return entry->second;
  }
  void clear() { views_.clear(); }

 private:
  std::mutex mutex_;
  std::map<std::pair<const ClusterLevel*, std::vector<double>>, ViewedFocus> views_;
};

struct FitView {
  ClusterLevel* clusters = nullptr;
  ViewedFocus* focus = nullptr;
  Eigen::VectorXd estimate;
  std::string description;  ///< Of its columns; empty if they are the focus's.
  Pieces pieces;            ///< Those that depend on the outcome.
};

}  // namespace mcsim
