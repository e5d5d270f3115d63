#pragma once

#include <numeric>
#include <random>

#include "tests/reference/clustered_reference.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {

/// Each of `count` levels has a row, and the other rows go mostly to the first ones.
inline std::vector<int> uneven_levels(Index rows, int count, Random& random) {
  std::vector<int> levels(rows);
  for (int i = 0; i < rows; ++i) {
    levels[i] =
        i < count ? i : std::min(random.integer(0, count - 1), random.integer(0, 2 * count));
    std::swap(levels[i], levels[random.integer(0, i)]);
  }
  return levels;
}

inline Eigen::MatrixXd dummies_of(const std::vector<int>& levels) {
  return all_controls({Eigen::ArrayXd(levels.size()), {}, {levels, {}, {}}});
}

inline Eigen::ArrayXd uneven_weights(Index rows, Random& random) {
  return random.normals(rows, 1).array().exp();
}

/// The seed's digits choose what is absorbed (nothing, a constant, effects that are nested in the
/// clusters, or that cross them), sparse and dense controls, weights, and the focus.
inline Sample clustered_sample(int seed, Index rows, int count) {
  Random random(seed);
  const std::vector<int> clusters = uneven_levels(rows, count, random);
  Controls controls;
  if (seed % 4 == 1) controls.groups.assign(rows, 0);
  for (Index i = 0; i < rows && seed % 4 == 2; ++i)
    controls.groups.push_back(2 * clusters[i] + (clusters[i] < 3 ? random.integer(0, 1) : 0));
  if (seed % 4 == 3) controls.groups = uneven_levels(rows, static_cast<int>(rows / 7), random);
  if (seed / 4 % 3 == 1) controls.sparse = random.dummies(rows, rows / 9, 0.2).sparseView();
  if (seed / 4 % 3 == 2) controls.sparse = dummies_of(clusters).leftCols(count / 2).sparseView();
  if (seed / 12 % 2 == 1)
    controls.dense = random.normals(rows, random.integer(1, static_cast<int>(rows / 5)));
  Sample sample = sample_with(std::move(controls), rows, 1 + seed % 5 / 2, random);
  const Eigen::VectorXd shocks = random.normals(count, 1);
  for (Index i = 0; i < rows; ++i)
    sample.outcome[i] += shocks[clusters[i]] * (1 + sample.focus(i, 0));
  sample.sampling.clusters = {clusters};
  if (seed / 24 % 2 == 1) sample.sampling.weights = uneven_weights(rows, random);
  return sample;
}

/// Without clusters, each row is one.
inline std::unique_ptr<ClusteredReference> clustered_reference(
    const Sample& sample, ClusteredReference::Digits digits = ClusteredReference::Digits::sixteen) {
  const auto& [weights, clusters, factors] = sample.sampling;
  std::vector<int> own(sample.outcome.size());
  std::iota(own.begin(), own.end(), 0);
  return ClusteredReference::of(
      sample.outcome, sample.focus, all_controls(sample),
      weights.size() > 0 ? weights : Eigen::ArrayXd::Ones(sample.outcome.size()).eval(),
      clusters.empty() ? own : clusters[0], digits);
}

/// A bootstrap's signs as docs/clusters.md gives them: a column for each draw.
inline Eigen::MatrixXd documented_signs(Index clusters, Index draws, std::uint64_t seed) {
  const bool enumerated = clusters < 20 && (1 << clusters) <= draws;
  Eigen::MatrixXd signs(clusters, enumerated ? 1 << clusters : draws);
  std::mt19937_64 engine(seed);
  for (Index b = 0; b < signs.cols(); ++b) {
    std::uint64_t word = b;
    for (Index g = 0; g < clusters; ++g, word >>= 1U) {
      if (!enumerated && g % 64 == 0) word = engine();
      signs(g, b) = word % 2 == 1 ? -1 : 1;
    }
  }
  return signs;
}

}  // namespace mcsim::test
