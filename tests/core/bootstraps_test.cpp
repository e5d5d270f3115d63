// The bootstraps of hypotheses, with every law of signs, and the pairs bootstraps, against
// refitting each draw.

#include <fmt/format.h>

#include "core/bootstrap/expanded_draws.hpp"
#include "core/bootstrap/resampled_fit.hpp"
#include "core/fit/clustering.hpp"
#include "tests/reference/refitting.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

DenseRegression dense_regression(const Sample& sample) {
  const auto& [weights, clusters, factors] = sample.sampling;
  DenseRegression data{sample.outcome, sample.focus, all_controls(sample),
                       std::vector<int>(sample.outcome.size())};
  std::iota(data.clusters.begin(), data.clusters.end(), 0);
  if (!clusters.empty()) data.clusters = clusters[0];
  for (Index i = 0; i < weights.size(); ++i) {
    data.y[i] *= std::sqrt(weights[i]);
    data.x.row(i) *= std::sqrt(weights[i]);
    data.w.row(i) *= std::sqrt(weights[i]);
  }
  return data;
}

/// As docs/clusters.md gives them.
Eigen::MatrixXd signs_by_law(const std::string& law, Index clusters, Index draws) {
  if (law == "rademacher") return documented_signs(clusters, draws, 7);
  const double root = std::sqrt(5.0);
  const std::array webb{-std::sqrt(1.5), -1.0, -std::sqrt(0.5),
                        std::sqrt(0.5),  1.0,  std::sqrt(1.5)};
  std::mt19937_64 engine(7);
  Eigen::MatrixXd signs(clusters, draws);
  for (double& sign : signs.reshaped()) {
    const std::uint64_t word = engine();
    const bool is_lower = std::ldexp(static_cast<double>(word), -64) < (5 + root) / 10;
    sign = law == "webb" ? webb.at(word % 6) : is_lower ? (1 - root) / 2 : (1 + root) / 2;
  }
  return signs;
}

struct RandomHypothesis {
  RandomHypothesis(const Fit& fit, int seed) {
    Random random(1000 + seed);
    const Index r = fit.estimate().size();
    l = random.normals(random.integer(1, static_cast<int>(r)), r);
    null = l * fit.estimate() + 0.5 * random.normals(l.rows(), 1);
  }

  Eigen::MatrixXd l;
  Eigen::VectorXd null;
};

struct PairsByRefitting {
  /// `nested` says that each copy of a cluster has effects of its own, which count as one column.
  PairsByRefitting(const Sample& sample, const Eigen::MatrixXd& l, Index draws, bool nested)
      : changes(0, l.rows()) {
    const DenseRegression data = dense_regression(sample);
    const int count = 1 + std::ranges::max(data.clusters);
    const auto scaled = [&](const DenseRegression& some) {
      std::optional<Refit> result = refit(some, l);
      if (!result) return result;
      const auto n = static_cast<double>(some.y.size());
      auto k = static_cast<double>(result->rank);
      if (nested) {
        const auto effects = some.w.leftCols(1 + std::ranges::max(sample.controls.groups));
        k += 1 - static_cast<double>((effects.colwise().norm().array() > 0).count());
      }
      result->covariance *=
          (sample.sampling.clusters.empty() ? n : (n - 1) * count / (count - 1.0)) / (n - k);
      return result;
    };
    own = scaled(data).value();
    std::mt19937_64 engine(7);
    std::vector<int> drawn(count);
    for (Index b = 0; b < draws; ++b) {
      for (int& cluster : drawn) cluster = static_cast<int>(engine() % count);
      const std::optional<Refit> result = scaled(resampled(data, drawn));
      if (!result) continue;
      statistics.push_back(result->wald(own.estimate));
      changes.conservativeResize(changes.rows() + 1, l.rows());
      changes.bottomRows(1) = (result->estimate - own.estimate).transpose();
    }
  }

  [[nodiscard]] double p(const Eigen::VectorXd& null) const {
    const auto extreme =
        std::ranges::count_if(statistics, [&](double drawn) { return drawn >= own.wald(null); });
    return static_cast<double>(1 + extreme) / static_cast<double>(1 + statistics.size());
  }

  /// For one restriction.
  [[nodiscard]] double equal_tailed_p(double null) const {
    const double t = (own.estimate[0] - null) / std::sqrt(own.covariance(0, 0));
    const Eigen::ArrayXd drawn = changes.col(0).array().sign() *
                                 Eigen::ArrayXd::Map(statistics.data(), changes.rows()).sqrt();
    const Index extreme = std::min((drawn >= t).count(), (drawn <= t).count());
    return std::min(1.0,
                    2 * static_cast<double>(1 + extreme) / static_cast<double>(1 + drawn.size()));
  }

  Refit own;
  std::vector<double> statistics;
  Eigen::MatrixXd changes;
};

void check_pairs(const Sample& sample, const Eigen::MatrixXd& l, const Eigen::VectorXd& null,
                 bool nested) {
  const Fit fit = fit_of(sample);
  const Question question{.targets = {}, .alpha = 0.2, .seed = 7};
  const Finding by_t = finding_of(fit, "PAIRS(draws = 29)", l, null, question);
  const Finding by_se = finding_of(fit, "PAIRS-SE(draws = 29)", l, null, question);
  CAPTURE(by_t.reason);
  REQUIRE(by_t.status == Status::ok);
  const PairsByRefitting reference(sample, l, 29, nested);
  CHECK(by_t.p.at(0) == Approx(reference.p(null)));
  CHECK(by_t.wald.constant == Approx(reference.own.wald(null)).epsilon(1e-7));
  const Eigen::MatrixXd centred = reference.changes.rowwise() - reference.changes.colwise().mean();
  const Refit spread{reference.own.estimate,
                     centred.transpose() * centred / static_cast<double>(centred.rows() - 1), 0};
  if (l.rows() > 1) {
    CHECK(by_se.wald.constant == Approx(spread.wald(null)).epsilon(1e-7));
    return;
  }
  CHECK(by_se.variance == Approx(spread.covariance(0, 0)).epsilon(1e-7));
  for (const double end : {by_t.set.at(0).first, by_t.set.at(0).second}) {
    const double reach = end - by_t.estimate;
    CHECK(reference.p(Eigen::VectorXd::Constant(1, end - 1e-6 * reach)) > question.alpha);
    CHECK(reference.p(Eigen::VectorXd::Constant(1, end + 1e-6 * reach)) <= question.alpha);
  }
  const Finding equal = finding_of(fit, "PAIRS(draws = 29, tails = equal)", l, null, question);
  CHECK(equal.p.at(0) == Approx(reference.equal_tailed_p(null[0])));
  const auto [low, high] = equal.set.at(0);
  const double nudge = 1e-6 * (high - low);
  CHECK(std::min(reference.equal_tailed_p(low + nudge), reference.equal_tailed_p(high - nudge)) >
        question.alpha);
  CHECK(std::max(reference.equal_tailed_p(low - nudge), reference.equal_tailed_p(high + nudge)) <=
        question.alpha);
}

}  // namespace

TEST_CASE("the wild bootstraps impose any linear null, with any signs", "[clusters]") {
  constexpr Index kDraws = 19;
  int joint_tests = 0;
  for (const int seed : {2, 4, 13, 19, 27, 33, 38, 44, 47}) {
    const Sample sample = clustered_sample(seed, 36, seed % 2 == 0 ? 9 : 12);
    const Fit fit = fit_of(sample);
    const auto [l, null] = RandomHypothesis(fit, seed);
    const std::string law = sign_law_names()[seed % 3];
    joint_tests += l.rows() > 1 ? 1 : 0;
    for (const std::string name : {"WCR", "WCR-S"}) {
      CAPTURE(seed, name, law, l.rows());
      const std::array shifts{0.4};
      const Finding found =
          finding_of(fit, fmt::format("{}(signs = {}, draws = {})", name, law, kDraws), l, null,
                     {.targets = {}, .shifts = shifts, .seed = 7});
      REQUIRE(found.p.size() == 2);
      for (const int k : {0, 1}) {
        const int count = wild_count(dense_regression(sample), l, null.array() + k * shifts[0],
                                     name == "WCR-S", signs_by_law(law, fit.clusters(), kDraws));
        CHECK(found.p[k] == Approx((1.0 + count) / (1 + kDraws)));
      }
    }
  }
  CHECK(joint_tests >= 3);
}

TEST_CASE("a joint wild bootstrap enumerates few clusters, and of one restriction is the t test",
          "[clusters]") {
  const Sample sample = clustered_sample(29, 40, 6);
  const Fit fit = fit_of(sample);
  const Eigen::MatrixXd l = Eigen::MatrixXd::Identity(2, 3);
  const Eigen::VectorXd null = Eigen::Vector2d(0.5, 1.5);
  CHECK(finding_of(fit, "WCR-S", l, null).p.at(0) ==
        wild_count(dense_regression(sample), l, null, true, documented_signs(6, 64, 1)) / 64.0);
  CHECK(finding_of(fit, "WCR-S", l.topRows(1), null.head(1), {}, true).p ==
        finding_of_coefficient(fit, "WCR-S", 0, null[0]).p);
}

TEST_CASE("the pairs bootstraps equal refitting each resample", "[clusters]") {
  for (const int seed : {0, 1, 2, 3, 5, 6, 7, 9, 14, 17, 19, 26, 29, 38, 39, 43}) {
    CAPTURE(seed);
    Sample sample = clustered_sample(seed, 64, 16);
    if (seed == 1 || seed == 19 || seed == 29) sample.sampling.clusters.clear();
    const Fit fit = fit_of(sample);
    const auto [l, null] = RandomHypothesis(fit, seed);
    check_pairs(sample, l, null, seed % 4 == 2);
  }
  // So many columns are projected out of each resample, and not summed by cluster.
  for (const bool nested : {false, true}) {
    Random random(5);
    std::vector<int> clusters(180);
    for (int i = 0; i < 180; ++i) clusters[i] = i / 3;
    Sample sample = sample_with({nested ? clusters : uneven_levels(180, 40, random),
                                 random.dummies(180, 30, 0.1).sparseView(),
                                 {}},
                                180, 2, random);
    sample.sampling = {uneven_weights(180, random), {clusters}};
    if (nested) sample.controls.sparse = random.dummies(180, 12, 0.2).sparseView();
    check_pairs(sample, Eigen::RowVector2d(1, -2), Eigen::VectorXd::Zero(1), nested);
  }
}

TEST_CASE("a resample that loses one coefficient still serves the others", "[clusters]") {
  Sample sample = clustered_sample(13, 60, 12);
  for (Index i = 0; i < 60; ++i) sample.focus(i, 1) = sample.sampling.clusters[0][i] < 2 ? 1 : 0;
  for (const Index j : {0, 1})
    check_pairs(sample, Eigen::RowVectorXd::Unit(2, j), Eigen::VectorXd::Zero(1), false);
  CHECK_THAT(fit_of(sample).infer("PAIRS(draws = 999)").warning, has_text("are left out"));
}

TEST_CASE("dense controls past the cache's size give what sparse ones do", "[clusters][large]") {
  constexpr Index kRows = 30'001;
  Random random(5);
  const Eigen::MatrixXd controls = random.dummies(kRows, 9, 0.1);
  Sample dense = sample_with({{}, {}, controls}, kRows, 2, random);
  dense.sampling.clusters = {uneven_levels(kRows, 40, random)};
  Sample sparse = dense;
  sparse.controls = {{}, controls.sparseView(), {}};
  for (const char* name : {"CR2", "CR3", "WCR-S(draws = 199)"}) {
    const Interval ours = fit_of(dense).infer(name).intervals.at(1).value();
    const Interval theirs = fit_of(sparse).infer(name).intervals.at(1).value();
    CHECK(ours.high - ours.low == Approx(theirs.high - theirs.low).epsilon(1e-9));
  }
}

TEST_CASE("very many clusters give the p-values of the direct sums", "[clusters][large][others]") {
  constexpr int kClusters = 2100;
  constexpr Index kDraws = 70;
  Random random(3);
  std::vector<int> clusters(std::size_t{2} * kClusters);
  for (int i = 0; i < 2 * kClusters; ++i) clusters[i] = i / 2;
  const Index n = std::ssize(clusters);
  Sample sample = sample_with(
      {uneven_levels(n, 3, random), random.dummies(n, 2, 0.2).sparseView(), random.normals(n, 2)},
      n, 1, random);
  sample.sampling.clusters = {clusters};
  for (const bool concentrated : {false, true}) {
    // Then three clusters hold nearly all the information, and the expansion would cancel.
    if (concentrated) sample.focus.topRows(6) *= 1e5;
    const Fit fit = fit_of(sample);
    REQUIRE(ExpandedSums::suits({kClusters, kDraws}, ClusterMoments::of(fit, fit.weights())[0]));
    const Eigen::MatrixXd l = Eigen::MatrixXd::Ones(1, 1);
    const Question question{.targets = {}, .alpha = 0.1, .seed = 7};
    for (const std::string name : {"WCR(draws = 70)", "WCR-S(draws = 70)"}) {
      const auto direct_p = [&](double null) {
        return finding_of(fit, name, l, Eigen::VectorXd::Constant(1, null), question, true).p.at(0);
      };
      const Finding found = finding_of_coefficient(fit, name, 0, 1, question);
      CHECK(found.p.at(0) == direct_p(1));
      if (concentrated) continue;
      const double reach = found.set.at(0).second - found.estimate;
      CHECK(direct_p(found.estimate + (1 - 1e-7) * reach) > question.alpha);
      CHECK(direct_p(found.estimate + (1 + 1e-7) * reach) <= question.alpha);
    }
  }
}

}  // namespace mcsim::test
