#pragma once

// The block-diagonal matrices D of the jackknives. Without clusters they are ratios of leverages.
// With them, each block is applied by Lanczos's method, and none is written out.

#include "core/clusters/cluster_basis.hpp"
#include "core/fit/instrument_space.hpp"
#include "core/projection/sketch.hpp"

namespace mcsim {

enum class Jackknife : std::uint8_t {
  jive1,  ///< D_g = N_gg^+
  ijive,  ///< D_g = (I - H)_gg^+
  ujive,  ///< D_g = H_gg N_gg^+
};

/// Here M and H are those of the rows with N_ii > 0, and the clusters are the first dimension's.
class LeaveOutBlocks {
 public:
  static constexpr auto kDependsOn = Context::DependsOn::instruments;
  explicit LeaveOutBlocks(const Context& context);

  [[nodiscard]] const Annihilator& m() const { return m_; }
  /// Why no jackknife can be computed; else empty.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

  /// Whether M or N is applied by iteration. Then only sketch() serves, and not the next two.
  [[nodiscard]] bool iterates() const { return either_iterates(m_, n_); }
  /// Of what N keeps of M, so that UJIVE's D_i is lost_i / kept_i. It is made on first use.
  [[nodiscard]] Sketch& sketch() const;

  /// x <- D x, or D'x. Returns why that failed, or nothing.
  std::string apply(Jackknife kind, bool transposed, Eigen::MatrixXd& x) const;
  /// H_gg x_g, in the rows of each cluster.
  [[nodiscard]] Eigen::MatrixXd predicted_within(Eigen::MatrixXd x) const;

 private:
  class Blocks;

  void look_for_identifying_cluster();

  const Clustering& clustering_;
  const Annihilator& m_;
  const Annihilator& n_;
  std::optional<ClusterBasis> m_basis_;  // if there are clusters
  std::optional<ClusterBasis> n_basis_;
  mutable std::optional<Sketch> sketch_;
  std::string obstacle_;
};

}  // namespace mcsim
