#pragma once

#include "core/fit/partition.hpp"
#include "core/projection/annihilator.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// A sample's clusters, in no, one or two dimensions.
class Clustering {
 public:
  using Codes = std::vector<int>;

  /// `clusters` and `factors` are as in Sampling, and `absorbed` is Controls::groups.
  void reset(const std::vector<Codes>& clusters, const std::vector<Codes>& factors,
             const Codes& absorbed, Index rows);

  [[nodiscard]] const std::vector<Partition>& dimensions() const { return dimensions_; }
  /// G: the smaller count of two dimensions, and 0 with none.
  [[nodiscard]] Index count() const;
  /// The first dimension; with none, each row is a cluster.
  [[nodiscard]] const Partition& one_way() const;
  /// Of two dimensions.
  [[nodiscard]] const Partition& pairs() const;
  /// The joint rank of the factors that are nested in either dimension. One that the controls do
  /// not span in full, as when a rare level was dropped, does not count.
  [[nodiscard]] Index nested_rank(const Annihilator& annihilator) const;

  /// "cluster 'Ohio'", or "row 7" if there are no clusters.
  [[nodiscard]] std::string describe(Index cluster) const;
  [[nodiscard]] std::string label(std::size_t dimension, Index cluster) const;

  using SpanTest = std::function<bool(const Eigen::VectorXd&)>;
  /// A factor then counts if its dummies pass this test, though the controls do not span them.
  void count_factors_in_focus(const SpanTest& is_spanned);

  std::vector<Names> labels;  ///< By dimension and code. Without them, the codes serve.

 private:
  bool has_factors_in_focus_ = false;
  Index rows_ = 0;
  std::vector<Partition> dimensions_;
  std::vector<Partition> nested_;
  Lazy<std::optional<Partition>> derived_;  // the single rows, or the pairs
  Lazy<Index> nested_rank_;
};

/// G / (G - 1) (n - 1) / (n - K), where effects of this joint rank that are nested in the clusters
/// count as one column in K.
inline double cr1_factor(Index rows, Index residual_dof, Index clusters, Index nested_rank) {
  const auto g = static_cast<double>(clusters);
  const auto freedom = static_cast<double>(residual_dof + std::max<Index>(nested_rank - 1, 0));
  return g / (g - 1) * static_cast<double>(rows - 1) / freedom;
}

inline double cr1_factor(const Fit& fit, Index clusters, Index nested_rank) {
  return cr1_factor(fit.rows(), fit.residual_dof(), clusters, nested_rank);
}

}  // namespace mcsim
