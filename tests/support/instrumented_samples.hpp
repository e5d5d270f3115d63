#pragma once

#include "core/instruments/instrument_moments.hpp"
#include "tests/reference/instrumented_reference.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {

inline Eigen::MatrixXd all_instruments(const Sample& sample) {
  return all_controls({sample.outcome, {}, sample.instruments.value().columns});
}

/// A clustered_sample() whose focus the instruments move by `strength`. The seed's remainder by 7
/// chooses numbers, judges, judges within the absorbed groups, some of whom have one case, or
/// sparse dummies; and that by 11 whether the clusters stay.
inline Sample instrumented_sample(int seed, Index rows, int count, double strength = 1) {
  Sample sample = clustered_sample(seed, rows, count);
  Random random(1000 + seed);
  if (seed % 11 < 5) sample.sampling.clusters.clear();
  Controls& z = sample.instruments.emplace().columns;
  const int kind = seed % 7;
  if (kind < 3) z.dense = random.normals(rows, sample.focus.cols() + kind);
  if (kind == 2 || kind == 3 || kind == 4) z.groups = uneven_levels(rows, 5, random);
  if (kind == 4) z.groups[0] = 5;
  for (Index i = 0; i < rows && kind == 5; ++i) {
    const int court = sample.controls.groups.empty() ? 0 : sample.controls.groups[i] % 2;
    z.groups.push_back(4 * court + random.integer(0, 3));
  }
  if (kind == 6) z.sparse = random.dummies(rows, 4, 0.3).sparseView();
  const Eigen::MatrixXd columns = all_instruments(sample);
  const Eigen::MatrixXd moved =
      strength * columns * random.normals(columns.cols(), sample.focus.cols());
  const Eigen::VectorXd common = random.normals(rows, 1);
  sample.focus += moved;
  sample.focus.colwise() += common;
  sample.outcome += (moved.rowwise().sum() + 2 * common).array();
  return sample;
}

/// An exogenous column of the focus stands among the instruments too.
inline InstrumentedData data_of(const Sample& sample) {
  const Index rows = sample.outcome.size();
  const auto& [weights, clusters, factors] = sample.sampling;
  const std::vector<Index>& exogenous = sample.instruments.value().exogenous;
  const Eigen::MatrixXd excluded = all_instruments(sample);
  InstrumentedData data{sample.outcome,
                        sample.focus,
                        all_controls(sample),
                        Eigen::MatrixXd(rows, excluded.cols() + std::ssize(exogenous)),
                        weights.size() > 0 ? weights : Eigen::ArrayXd::Ones(rows).eval(),
                        std::vector<int>(rows)};
  data.z << excluded, sample.focus(Eigen::seqN(0, rows), exogenous);
  std::iota(data.clusters.begin(), data.clusters.end(), 0);
  if (!clusters.empty()) data.clusters = clusters[0];
  return data;
}

/// Forces the way in which AR solves its systems, while it lives.
class OnMomentRoute {
 public:
  explicit OnMomentRoute(MomentRoute route) { moment_route() = route; }
  OnMomentRoute(const OnMomentRoute&) = delete;
  OnMomentRoute& operator=(const OnMomentRoute&) = delete;
  ~OnMomentRoute() { moment_route() = MomentRoute::least_work; }
};

}  // namespace mcsim::test
