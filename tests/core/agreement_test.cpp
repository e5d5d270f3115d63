// The fast paths against the dense reference. scripts/verify.sh runs these with many more draws.

#include <iostream>
#include <set>

#include "tests/core/agreement.hpp"
#include "tests/support/kernel_sets.hpp"

namespace mcsim::test {
namespace {

void report_agreement(const std::string& what, Count draws, Count without_hck, double largest) {
  std::cout << what << ": " << draws << " draws, HCK undefined in " << without_hck
            << ", largest relative difference " << largest << '\n';
}

void check_grid(const std::string& config, Count draws) {
  const Study study =
      plan_study(load_config(source_path("configs/" + config + ".json").string(), {}));
  double largest = 0;
  Count without_hck = 0;
  for (std::size_t cell = 0; cell < study.cells.size(); ++cell) {
    for (Count replication = 0; replication < draws; ++replication) {
      CAPTURE(config, cell, replication);
      const Sample sample = sample_of(study, cell, replication);
      const Fit fit = fit_of(sample);
      largest = std::max(largest, check_against_reference(fit, sample));
      without_hck += fit.variance("HCK").defined() ? 0 : 1;
    }
  }
  report_agreement(config, draws * std::ssize(study.cells), without_hck, largest);
}

Controls nearly_singular(int kind, Index rows, Random& random) {
  const double gap = std::pow(10.0, -random.integer(1, 5));
  Eigen::MatrixXd w =
      random.dummies(rows, kind == 0 ? rows - random.integer(8, 20) : rows / 3, 0.1);
  w.col(0).setOnes();
  if (kind == 1)
    w.col(2) = w.col(1) + gap * w.col(3).cwiseProduct(random.normals(rows, 1));  // nearly collinear
  if (kind == 2)
    w.col(1) =
        Eigen::VectorXd::Unit(rows, 0) + 3 * std::sqrt(gap) * 1e-1 * w.col(1);  // leverage near 1
  if (kind == 3) {  // nearly a pair of rows, so M o M is nearly singular
    w.col(1) =
        Eigen::VectorXd::Unit(rows, 0) + Eigen::VectorXd::Unit(rows, 1) + std::sqrt(gap) * w.col(1);
  }
  if (random.integer(0, 1) == 0) return {{}, w.sparseView(), {}};
  return {{}, {}, w};
}

}  // namespace

TEST_CASE("Design A agrees with the dense reference", "[agreement][large][designA]") {
  check_grid("designA", draws_per_case());
}

TEST_CASE("Design B agrees with the dense reference", "[agreement][large][designB]") {
  check_grid("designB", draws_per_case());
}

TEST_CASE("the other designs agree with the dense reference", "[agreement][large][others]") {
  check_grid("panel", 1 + draws_per_case() / 50);
  check_grid("partially_linear", 1 + draws_per_case() / 50);
}

TEST_CASE("nearly singular designs agree with the dense reference", "[agreement][others]") {
  // These have a singular M o M whose factorisation meets a tiny pivot first.
  std::set<Count> seeds{1948, 2396, 2896, 3156};
  seeds.insert({124, 848, 1448});  // And here HCK+ is exactly zero, which must not be refused.
  for (Count seed = 0; seed < 40 + 4 * draws_per_case(); ++seed) seeds.insert(seed);
  double largest = 0;
  Count without_hck = 0;
  for (const Count seed : seeds) {
    CAPTURE(seed);
    Random random(seed);
    const Index rows = random.integer(60, 100);
    const Sample sample =
        sample_with(nearly_singular(static_cast<int>(seed % 4), rows, random), rows, 1, random);
    const Fit fit = fit_of(sample);
    largest = std::max(largest, check_against_reference(fit, sample));
    without_hck += fit.variance("HCK").defined() ? 0 : 1;
    if (sample.controls.sparse.cols() == 0 || seed % 3 != 0) continue;
    const OnGramRoute sparse(GramRoute::sparse);
    largest = std::max(largest, check_against_reference(fit_of(sample), sample));
  }
  report_agreement("nearly singular", std::ssize(seeds), without_hck, largest);
}

TEST_CASE("whether a small HCK+ is answered does not hang on rounding", "[agreement]") {
  // This one is a ten-thousandth of HC0, and has ten digits. Each scale rounds it in another way.
  const WithEachKernelSet each;
  Random random(2896);
  const Index rows = random.integer(60, 100);
  const Sample sample = sample_with(nearly_singular(0, rows, random), rows, 1, random);
  const double expected = precise_reference(sample.outcome, sample.focus, all_controls(sample), {})
                              .covariance.at("HCK+")(0, 0);
  for (int scale = 1; scale < 60; scale += 2) {
    const Variance variance =
        Fit(scale * sample.outcome, sample.focus, sample.controls).variance("HCK+");
    CAPTURE(scale, variance.reason);
    REQUIRE(variance.defined());
    CHECK(variance.covariance(0, 0) == Approx(scale * scale * expected).epsilon(kAgreement));
  }
}

}  // namespace mcsim::test
