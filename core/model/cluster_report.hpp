#pragma once

#include "core/fit/diagnostics.hpp"
#include "core/text/names.hpp"

namespace mcsim {

/// A fixed effect whose levels each span so few clusters that it takes much of their variation.
struct AbsorbingEffect {
  std::string name;
  Index levels;
  double share;
};

/// One dimension of a fit's clusters.
struct ClusterReport {
  struct Coefficient {
    double effective_count;
    std::string leading;  ///< The cluster with the most information on it.
    double leading_share;
  };

  std::string name;
  Index count;
  Index least_size;
  double median_size;
  Index greatest_size;
  std::vector<Coefficient> coefficients{};
  std::optional<AbsorbingEffect> absorbing{};
};

/// `names` has one for each dimension.
std::vector<ClusterReport> report_clusters(const Fit& fit, const Names& names);

/// The cluster without which an estimate would move the furthest.
struct LargestChange {
  std::string cluster;
  double estimate_without;  ///< NaN, with no cluster, if some cluster cannot be left out.
};

/// By coefficient; none unless some estimator has left out the clusters already.
std::vector<LargestChange> largest_changes(const Fit& fit);

}  // namespace mcsim
