#include "core/model/cluster_report.hpp"

#include "core/clusters/leave_cluster_out.hpp"
#include "core/fit/regressors.hpp"

namespace mcsim {

std::vector<ClusterReport> report_clusters(const Fit& fit, const Names& names) {
  const Clustering& clustering = Context(fit).clustering();
  std::vector<ClusterReport> reports;
  for (std::size_t d = 0; d < names.size(); ++d) {
    const Partition& clusters = clustering.dimensions()[d];
    std::vector<Index> sizes(clusters.count());
    for (Index g = 0; g < clusters.count(); ++g) sizes[g] = std::ssize(clusters[g]);
    std::sort(sizes.begin(), sizes.end());
    const Index middle_two = sizes[sizes.size() / 2] + sizes[(sizes.size() - 1) / 2];
    ClusterReport report{names[d], clusters.count(), sizes.front(),
                         static_cast<double>(middle_two) / 2, sizes.back()};
    for (Index j = 0; j < fit.estimate().size(); ++j) {
      const auto [effective_count, leading, share] = information_by_cluster(fit, clusters, j);
      report.coefficients.push_back({effective_count, clustering.label(d, leading), share});
    }
    reports.push_back(std::move(report));
  }
  return reports;
}

std::vector<LargestChange> largest_changes(const Fit& fit) {
  const std::optional<Eigen::MatrixXd> changes =
      fit.clusters() > 0 ? known_changes(fit) : std::nullopt;
  std::vector<LargestChange> largest;
  for (Index j = 0; changes && j < changes->cols(); ++j) {
    if (changes->col(j).hasNaN()) {
      largest.push_back({"", std::nan("")});
      continue;
    }
    Index g = 0;
    changes->col(j).cwiseAbs().maxCoeff(&g);
    largest.push_back(
        {Context(fit).clustering().label(0, g), fit.estimate()[j] - (*changes)(g, j)});
  }
  return largest;
}

}  // namespace mcsim
