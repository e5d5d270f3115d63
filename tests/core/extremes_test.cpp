// Every estimator against fifty digits, where weights span twelve orders of magnitude and leverages
// come within 1e-9 of one. An answer has six digits, or is refused for want of them.

#include <iostream>

#include "core/accuracy.hpp"
#include "core/bootstrap/sign_vectors.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

/// Counts the answers, so that refusing them all cannot pass.
class Judge {
 public:
  /// Whether there is an answer. There must be one if it `exists`, unless digits are wanting.
  bool has_answer(const std::string& name, const std::string& reason, bool exists) {
    const bool refused = reason.starts_with(kLostDigits) ||
                         reason.starts_with("its iteration did not converge") ||
                         reason.find("zero but for rounding") != reason.npos;
    if (!refused) CHECK(reason.empty() == exists);
    if (exists) ++tallies_[name].asked;
    if (exists && refused) ++tallies_[name].refused;
    return exists && reason.empty();
  }
  void check(const std::string& name, double difference) {
    CHECK(difference <= kSixDigits);
    tallies_[name].largest = std::max(tallies_[name].largest, difference);
  }
  void check_few_are_refused() const {
    for (const auto& [name, tally] : tallies_) {
      CAPTURE(name);
      CHECK(tally.refused <= tally.asked / 20);
      std::cout << "extreme " << name << ": " << tally.refused << " of " << tally.asked
                << " refused, largest relative difference " << tally.largest << '\n';
    }
  }

 private:
  struct Tally {
    int asked = 0;
    int refused = 0;
    double largest = 0;
  };
  std::map<std::string, Tally> tallies_;
};

/// One entry so far out that its row's leverage is between 1 - 1e-3 and 1 - 1e-9. In half of the
/// samples the outcome goes with it.
void add_outlier(Eigen::Ref<Eigen::VectorXd> column, Eigen::ArrayXd& outcome, Random& random) {
  const int row = random.integer(0, static_cast<int>(column.size()) - 1);
  column[row] = column.norm() * std::pow(10, 1.5 + 2.9 * random.uniform());
  if (random.uniform() < 0.5) outcome += column.array();
}

Eigen::ArrayXd extreme_weights(int kind, Index rows, Random& random) {
  if (kind == 2) return uneven_weights(rows, random).cube();
  Eigen::ArrayXd weights = Eigen::ArrayXd::Ones(rows);
  for (double& weight : weights) {
    if (kind == 0 || random.uniform() < 0.15) weight = std::pow(10, 12 * random.uniform());
  }
  return weights;
}

Sample extreme_sample(int seed, Index rows, int clusters) {
  Sample sample = clustered_sample(seed % 120 / 5 + 48 * seed, rows, clusters);
  Random random(seed);
  if (seed % 5 < 3) {
    sample.sampling.weights = extreme_weights(seed % 5, rows, random);
  } else if (seed % 5 == 3) {
    add_outlier(sample.focus.col(0), sample.outcome, random);
  } else {
    Eigen::MatrixXd column = random.normals(rows, 1);
    add_outlier(column.col(0), sample.outcome, random);
    if (seed % 2 == 0) sample.controls.dense = column;
    if (seed % 2 == 1) sample.controls.sparse = column.sparseView();
  }
  return sample;
}

void check_rows(const Sample& sample, Judge& judge) {
  const Fit fit = fit_of(sample);
  const Reference reference = precise_reference(sample.outcome, sample.focus, all_controls(sample),
                                                sample.sampling.weights);
  REQUIRE(fit.controls_rank() == reference.rank);
  REQUIRE(fit.perfectly_explained() == reference.perfectly_explained);
  for (const std::string name : kRowEstimators) {
    const Variance variance = fit.variance(name);
    CAPTURE(name, variance.reason);
    if (!judge.has_answer(name, variance.reason, reference.covariance.contains(name))) continue;
    const Eigen::MatrixXd& exact = reference.covariance.at(name);
    if (exact.norm() < 1e-40 * reference.covariance.at("HC0").norm()) {
      CHECK(
          variance.covariance.isZero(0));  // It is zero in theory, and the reference has rounding.
      continue;
    }
    judge.check(name, relative_difference(variance.covariance, exact));
    for (Index j = 0; j < variance.dof.size(); ++j)
      judge.check(name, std::abs(variance.dof[j] / reference.dof[j] - 1));
  }
}

void check_clusters(const Sample& sample, bool with_crk, Judge& judge) {
  constexpr Index kDraws = 64;
  const Fit fit = fit_of(sample);
  // A leverage past 1 - 1e-10 counts as one, which these formulas do not know.
  if (fit.perfectly_explained() >
      Fit(sample.outcome, sample.focus, sample.controls).perfectly_explained())
    return;
  const auto reference = clustered_reference(sample, ClusteredReference::Digits::fifty);
  for (const std::string name : {"CR0", "CR1-full", "CR2", "CR3", "LCOC", "LCOCc", "CRK"}) {
    if (name == "CRK" && !with_crk) continue;
    const Variance variance = fit.variance(name);
    CAPTURE(name, variance.reason);
    if (!judge.has_answer(name, variance.reason, reference->identified() || name < "CR2")) continue;
    judge.check(name, relative_difference(variance.covariance, reference->covariance(name)));
    for (Index j = 0; j < variance.dof.size() && name == "CR2"; ++j) {
      INFO("dof");
      judge.check(name, std::abs(variance.dof[j] / reference->satterthwaite(j) - 1));
    }
  }
  const Eigen::MatrixXd signs = documented_signs(fit.clusters(), kDraws, 7);
  const int itself = SignPlan{signs.rows(), kDraws}.enumerates() ? 0 : 1;
  for (const std::string name : {"WCR", "WCR-S"}) {
    const Finding found = finding_of_coefficient(
        fit, name + "(draws = " + std::to_string(kDraws) + ")", 0, 1, {.targets = {}, .seed = 7});
    CAPTURE(name, found.reason);
    if (!judge.has_answer(name, found.reason, reference->identified())) continue;
    const int count = reference->bootstrap_count(0, 1, name == "WCR-S", signs);
    judge.check(name, std::abs(found.p.at(0) -
                               (itself + count) / static_cast<double>(itself + signs.cols())));
  }
}

}  // namespace

TEST_CASE("extreme weights and leverages leave six digits", "[agreement][large][extremes]") {
  Judge judge;
  for (int seed = 0; seed < 238 + 2 * draws_per_case(); ++seed) {
    CAPTURE(seed);
    Sample sample = extreme_sample(seed, 18 + seed % 11, 6);
    sample.sampling.clusters.clear();
    check_rows(sample, judge);
  }
  judge.check_few_are_refused();
}

TEST_CASE("they do so where M o M is not stored", "[agreement][large][extremes]") {
  constexpr Index kRows = 130;
  Judge judge;
  for (int seed = 0; seed < 6 + draws_per_case() / 20; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Sample sample = sample_with({uneven_levels(kRows, 30, random), {}, random.normals(kRows, 1)},
                                kRows, 1, random);
    if (seed % 4 < 3) sample.sampling.weights = extreme_weights(seed % 4, kRows, random);
    if (seed % 4 > 1) add_outlier(sample.controls.dense.col(0), sample.outcome, random);
    check_rows(sample, judge);
  }
  judge.check_few_are_refused();
}

TEST_CASE("HCK+ has its value where a row holds nearly all of a group's weight", "[estimators]") {
  Sample sample{Eigen::ArrayXd(8), Eigen::MatrixXd(8, 1), {{0, 0, 1, 1, 1, 2, 2, 2}, {}, {}}};
  sample.outcome << 3, 1, 4, 1, 5, 9, 2, 6;
  sample.focus << 1, 5, 2, 7, 3, 4, 9, 1;
  for (const double first : {1e4, 1e6}) {
    sample.sampling.weights = Eigen::ArrayXd{{first, 1, 1000, 1000, 1, 1, 1, 1}};
    const double exact = precise_reference(sample.outcome, sample.focus, all_controls(sample),
                                           sample.sampling.weights)
                             .covariance.at("HCK+")(0, 0);
    if (first == 1e4) CHECK(exact == Approx(3.8883e-08).epsilon(2e-5));
    const Variance variance = fit_of(sample).variance("HCK+");
    REQUIRE(variance.defined());
    CHECK(variance.covariance(0, 0) == Approx(exact).epsilon(kSixDigits));
  }
}

TEST_CASE("one far row leaves HC2-BM about one degree of freedom", "[estimators]") {
  Eigen::VectorXd x(20);
  Eigen::VectorXd y(20);
  for (int i = 0; i < 20; ++i) {
    x[i] = i == 0 ? 99999 : 7 * i % 5;
    y[i] = i * i % 7;
  }
  const Inference inference = Fit(y, x, Eigen::MatrixXd::Ones(20, 1)).infer("HC2-BM");
  CHECK(inference.variance.dof[0] == Approx(1.1014).margin(5e-5));
  CHECK(inference.intervals[0].value().p == Approx(0.259).margin(5e-4));
}

TEST_CASE("extreme weights and leverages leave clusters six digits",
          "[clusters][large][extremes]") {
  Judge judge;
  for (int seed = 0; seed < 238 + 2 * draws_per_case(); ++seed) {
    CAPTURE(seed);
    check_clusters(extreme_sample(seed, 22 + seed % 7, 9 + seed % 3), seed % 3 == 0, judge);
  }
  // Here the signs of light clusters move |t*| by just more than a tie allows.
  check_clusters(extreme_sample(3161, 26, 11), false, judge);
  judge.check_few_are_refused();
}

}  // namespace mcsim::test
