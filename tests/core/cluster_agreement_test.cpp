// Weights, the clustered estimators and the bootstraps against the dense reference.

#include <iostream>

#include "core/bootstrap/sign_vectors.hpp"
#include "core/clusters/cluster_basis.hpp"
#include "core/formula/table.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/linked_samples.hpp"

namespace mcsim::test {
namespace {

/// Returns the largest relative difference in a covariance.
double check_clustered(const Sample& sample, bool with_crk = true) {
  const Fit fit = fit_of(sample);
  const auto reference = clustered_reference(sample);
  double largest = 0;
  for (const std::string name : {"CR0", "CR1-full", "CR2", "CR3", "LCOC", "LCOCc", "CRK"}) {
    if (name == "CRK" && !with_crk) continue;
    const Variance variance = fit.variance(name);
    CAPTURE(name, variance.reason);
    REQUIRE(variance.defined() == (reference->identified() || name < "CR2"));
    if (!variance.defined()) continue;
    const double difference = relative_difference(variance.covariance, reference->covariance(name));
    CHECK(difference <= kAgreement);
    largest = std::max(largest, difference);
  }
  if (!reference->identified()) return largest;
  const Inference cr2 = fit.infer("CR2");
  for (Index j = 0; j < sample.focus.cols(); ++j) {
    CHECK(cr2.variance.dof[j] == Approx(reference->satterthwaite(j)).epsilon(kAgreement));
    CHECK(fit.effective_clusters()[j] ==
          Approx(reference->effective_clusters(j)).epsilon(kAgreement));
  }
  if (sample.focus.cols() == 1) return largest;
  const auto [f, dof] = reference->hotelling();
  REQUIRE(cr2.wald.has_value() == (dof > 0));
  if (!cr2.wald) return largest;
  CHECK(cr2.wald->denominator_dof == Approx(dof).epsilon(kAgreement));
  CHECK(cr2.wald->f == Approx(f).epsilon(kAgreement));
  return largest;
}

void check_bootstrap(const Sample& sample, bool leaves_out, Index draws) {
  constexpr double kAlpha = 0.1;
  CAPTURE(leaves_out, draws);
  const Fit fit = fit_of(sample);
  const auto reference = clustered_reference(sample);
  const auto found_at = [&](Index j, double null, std::span<const double> shifts = {}) {
    return finding_of_coefficient(
        fit, std::string(leaves_out ? "WCR-S" : "WCR") + "(draws = " + std::to_string(draws) + ")",
        j, null, {.targets = {}, .shifts = shifts, .alpha = kAlpha, .seed = 7});
  };
  REQUIRE((found_at(0, 0).status == Status::ok) == reference->identified());
  if (!reference->identified()) return;
  const Eigen::MatrixXd signs =
      documented_signs(fit.clusters() > 0 ? fit.clusters() : fit.rows(), draws, 7);
  const int itself = signs.cols() == draws && !SignPlan{signs.rows(), draws}.enumerates() ? 1 : 0;
  for (Index j = 0; j < sample.focus.cols(); ++j) {
    const auto p = [&](double null) {
      return (itself + reference->bootstrap_count(j, null, leaves_out, signs)) /
             static_cast<double>(itself + signs.cols());
    };
    for (const double null : {0.0, 1.0}) CHECK(found_at(j, null).p.at(0) == p(null));
    const auto [low, high] = found_at(j, 0).set.at(0);
    for (const double end : {low, high}) {
      const double reach = end - fit.estimate()[j];
      if (std::isinf(end)) {
        CHECK(p(std::copysign(1e6, end)) > kAlpha);
        continue;
      }
      CHECK(p(end - 1e-7 * reach) > kAlpha);
      CHECK(p(end + 1e-7 * reach) <= kAlpha);
      // It is the hull: nothing further out is accepted.
      std::vector<double> further(60);
      for (int k = 0; k < 60; ++k) further[k] = 1e-4 * std::pow(1.3, k) * reach;
      const std::vector<double> beyond = found_at(j, end, further).p;
      CHECK(*std::max_element(beyond.begin() + 1, beyond.end()) <= kAlpha);
    }
  }
}

}  // namespace

TEST_CASE("a few clustered samples agree with the dense reference", "[clusters]") {
  for (const int seed : {7, 18, 43}) {
    CAPTURE(seed);
    const Sample sample = clustered_sample(seed, 22, 6);
    check_clustered(sample, seed == 43);
    check_bootstrap(sample, seed != 7, seed == 18 ? 19 : 64);
  }
}

TEST_CASE("clustered estimators agree with the dense reference", "[clusters][large][others]") {
  const auto samples = static_cast<int>(144 + 2 * draws_per_case());
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    // Many small clusters, and then few that are larger than the controls are many.
    largest = std::max({largest, check_clustered(clustered_sample(seed, 70, 18)),
                        check_clustered(clustered_sample(seed, 90, 3 + seed % 3), false)});
  }
  std::cout << "clustered: " << 2 * samples << " draws, largest relative difference " << largest
            << '\n';
}

TEST_CASE("persons and firms as clusters agree with the dense reference on the sparse route",
          "[clusters][large][routes]") {
  const auto samples = static_cast<int>(32 + draws_per_case());
  const OnGramRoute sparse(GramRoute::sparse);
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    Random random(seed);
    const Careers data = careers(40, 14, 2, seed % 2, random);
    Sample sample = linked_sample(seed, data, random);
    for (const bool by_firm : {false, true}) {
      CAPTURE(seed, by_firm);
      Factor levels = without_unused_levels({by_firm ? data.firm : data.person, Names(40)});
      sample.sampling.clusters = {levels.codes};
      REQUIRE(ClusterBasis::of(fit_of(sample)).solver() != nullptr);
      largest = std::max(largest, check_clustered(sample, false));
      if (seed % 5 == 0) check_bootstrap(sample, by_firm, 39);
    }
  }
  std::cout << "clustered and linked: " << 2 * samples << " draws, largest relative difference "
            << largest << '\n';
}

TEST_CASE("solving with the sparse factor gives what its whole inverse gives",
          "[clusters][large]") {
  Random random(1);
  const Careers data = careers(2500, 900, 30, 10, random);
  Sample sample = linked_sample(1, data, random);
  for (const auto* clusters : {&data.person, &data.firm}) {
    sample.sampling.clusters = {*clusters};
    const auto cr2_on = [&](GramRoute route) {
      const OnGramRoute forced(route);
      return fit_of(sample).variance("CR2");
    };
    const Variance expected = cr2_on(GramRoute::dense);
    CHECK((ClusterBasis::of(fit_of(sample)).solver() == nullptr) == (clusters == &data.firm));
    for (const GramRoute route : {GramRoute::least_work, GramRoute::sparse}) {
      const Variance found = cr2_on(route);
      CHECK(relative_difference(found.covariance, expected.covariance) <= kAgreement);
      CHECK(found.dof[0] == Approx(expected.dof[0]).epsilon(kAgreement));
    }
  }
}

TEST_CASE("weighted estimators agree with the dense reference", "[clusters][large][others]") {
  const auto samples = static_cast<int>(48 + draws_per_case());
  double largest = 0;
  for (int seed = 0; seed < samples; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Sample sample = clustered_sample(seed, seed % 7 == 0 ? 300 : 70, 12);
    sample.sampling = {.weights = uneven_weights(sample.outcome.size(), random)};
    largest = std::max(largest, check_against_reference(fit_of(sample), sample));
  }
  std::cout << "weighted: " << samples << " draws, largest relative difference " << largest << '\n';
}

TEST_CASE("weights that span many powers of ten keep the digits", "[clusters][large]") {
  for (int seed = 0; seed < 48; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Sample sample = clustered_sample(seed, 120, 20);
    sample.sampling.weights = uneven_weights(120, random).pow(3);
    if (seed % 4 != 0) sample.outcome += 1000;
    const Fit fit = fit_of(sample);
    const Reference reference = dense_reference(sample.outcome, sample.focus, all_controls(sample),
                                                sample.sampling.weights);
    REQUIRE(fit.controls_rank() == reference.rank);
    for (const char* name : {"HC0", "HC3", "HCAc", "HC3-full"})
      CHECK(relative_difference(fit.variance(name).covariance, reference.covariance.at(name)) <=
            kAgreement);
    check_clustered(sample, false);
  }
}

TEST_CASE("the bootstraps agree with a regression for every draw", "[clusters][large][others]") {
  for (int seed = 0; seed < 48 + draws_per_case() / 4; ++seed) {
    CAPTURE(seed);
    Sample sample = clustered_sample(seed, 45, 4 + seed % 5);
    for (const bool leaves_out : {false, true})
      check_bootstrap(sample, leaves_out, seed % 3 == 0 ? 59 : 256);
    if (seed % 5 != 0) continue;
    // More clusters than one tile of signs holds, and then none.
    sample = clustered_sample(seed, 200, 140);
    check_bootstrap(sample, seed % 2 == 0, 199);
    sample.sampling.clusters.clear();
    check_bootstrap(sample, seed % 2 == 1, 199);
  }
}

TEST_CASE("clusters that the focus does not vary in leave ties, and no false end",
          "[clusters][large]") {
  Random random(3);
  const std::vector<int> clusters = uneven_levels(60, 9, random);
  Sample sample = sample_with({clusters, {}, {}}, 60, 1, random);
  for (Index i = 0; i < 60; ++i) sample.focus(i, 0) = clusters[i] < 3 ? sample.focus(i, 0) : 0.3;
  sample.sampling = {uneven_weights(60, random), {clusters}};
  check_clustered(sample);
  for (const bool leaves_out : {false, true}) check_bootstrap(sample, leaves_out, 512);
  // Three clusters give four sign vectors up to sign, and one of them is the sample.
  const Interval interval = fit_of(sample).infer("WCR").intervals[0].value();
  CHECK(interval.p >= 0.25);
  CHECK(interval.low == -HUGE_VAL);
  CHECK(interval.high == HUGE_VAL);
}

TEST_CASE("a cluster that nearly owns a regressor keeps its digits", "[clusters][large]") {
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Sample sample = clustered_sample(12 + seed % 12, 160, 100);
    auto column = seed < 12 ? sample.controls.dense.col(0) : sample.focus.col(0);
    const std::vector<int>& clusters = sample.sampling.clusters[0];
    for (Index i = 0; i < 160; ++i) column[i] *= clusters[i] == clusters[0] ? 1 : 3e-4;
    check_clustered(sample, false);
  }
}

TEST_CASE("groups that cross many small clusters join the sparse columns", "[clusters][large]") {
  for (int seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Sample sample =
        sample_with({uneven_levels(240, 5, random), random.dummies(240, 70, 0.03).sparseView(),
                     random.normals(240, 2)},
                    240, 2, random);
    sample.sampling.clusters = {uneven_levels(240, 150, random)};
    if (seed % 2 == 1) sample.sampling.weights = uneven_weights(240, random);
    REQUIRE(ClusterBasis::of(fit_of(sample)).sparse_count() > 70);
    check_clustered(sample);
    check_bootstrap(sample, true, 99);
  }
}

}  // namespace mcsim::test
