#include "core/fit/fit_batch.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/asking.hpp"

namespace mcsim::test {
namespace {

enum Part : unsigned { kGrouped = 1, kSparse = 2, kDense = 4 };

/// Half of the designs have empty, repeated and dependent columns, and groups of one or two.
Controls random_controls(unsigned parts, Index rows, Random& random) {
  const bool deficient = random.integer(0, 1) == 1;
  Controls controls;
  if ((parts & kGrouped) != 0) {
    const int levels = random.integer(1, static_cast<int>(rows) / (deficient ? 4 : 12));
    for (Index i = 0; i < rows; ++i) controls.groups.push_back(random.integer(0, levels - 1));
  }
  if ((parts & kSparse) != 0) {
    Eigen::MatrixXd w =
        random.dummies(rows, random.integer(6, static_cast<int>(rows) / 4), deficient ? 0.05 : 0.2);
    w.col(0).setOnes();
    w.col(5).array() *= random.normals(rows, 1).array();
    if (deficient) w.middleCols(1, 3) << w.col(4), Eigen::VectorXd::Zero(rows), w.col(0) - w.col(4);
    controls.sparse = w.sparseView();
  }
  if ((parts & kDense) != 0) {
    Eigen::MatrixXd& w = controls.dense =
        random.normals(rows, random.integer(4, static_cast<int>(rows) / 4));
    if (deficient) w.middleCols(1, 2) << Eigen::VectorXd::Zero(rows), w.col(0) - 2 * w.col(3);
  }
  return controls;
}

}  // namespace

TEST_CASE("each projection and each stack of them matches the dense formulas", "[projection]") {
  const unsigned parts = GENERATE(range(0U, 8U));
  for (unsigned seed = 0; seed < 10; ++seed) {
    CAPTURE(parts, seed);
    Random random(100 * parts + seed);
    const Index rows = random.integer(30, 110);
    const Controls controls = random_controls(parts, rows, random);
    const Sample sample = sample_with(controls, rows, random.integer(1, 3), random);
    check_against_reference(fit_of(sample), sample);
  }
}

TEST_CASE("a reused batch gives each of its draws the numbers of a lone fit", "[projection]") {
  Random random(1);
  const auto batch = std::make_shared<FitBatch>();
  for (const unsigned parts : {7U, 2U, 1U, 4U, 2U, 3U, 6U, 2U}) {
    const Index rows = random.integer(40, 90);
    const Controls controls = random_controls(parts, rows, random);
    batch->set_controls(controls, rows);
    std::vector<Sample> samples;
    batch->resize(11);
    for (std::size_t draw = 0; draw < 11; ++draw) {
      Sample taken = samples.emplace_back(sample_with(controls, rows, 2, random));
      batch->take_response(draw, taken);
    }
    batch->solve();
    for (const std::size_t draw : {0, 10}) check_against_reference(batch->fit(draw), samples[draw]);
  }
}

TEST_CASE("outcomes that share their regressors get the numbers of a lone fit", "[projection]") {
  const unsigned parts = GENERATE(1U, 2U, 7U);
  Random random(parts);
  Sample sample = sample_with(random_controls(parts, 80, random), 80, 2, random);
  const auto batch = std::make_shared<FitBatch>();
  batch->share_regressors(fit_of(sample));
  for (int round = 0; round < 2; ++round) {
    sample.outcome = random.normals(80, 1);
    Sample taken = sample;
    batch->take_response(0, taken);
    batch->solve();
    check_against_reference(batch->fit(0), sample);
  }
}

TEST_CASE("leverages are computed only when asked for, which changes no other digit",
          "[projection]") {
  int spared = 0;
  for (unsigned seed = 0; seed < 140; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Sample sample = sample_with(random_controls(1 + seed % 7, 70, random), 70, 2, random);
    const auto fit_in = [&](bool with_leverages) {
      const auto batch = std::make_shared<FitBatch>();
      batch->set_controls(sample.controls, 70);
      if (with_leverages) batch->annihilator().expect_leverages();
      Sample taken = sample;
      batch->take_response(0, taken);
      batch->solve();
      return batch->fit(0);
    };
    const Fit lazy = fit_in(false);
    const Fit eager = fit_in(true);
    for (const ChosenMethod& chosen : all_methods()) {
      if (chosen.method.needs.leverages) continue;
      CHECK(variance_by(chosen, lazy).covariance == variance_by(chosen, eager).covariance);
    }
    const bool known = Context(lazy).annihilator().knows_leverages();
    CHECK(known == (eager.perfectly_explained() > 0));
    spared += known ? 0 : 1;
    CHECK((lazy.residuals() == eager.residuals()).all());
    CHECK(lazy.variance("HCK+").covariance == eager.variance("HCK+").covariance);
    CHECK((lazy.m() == eager.m()).all());
  }
  CHECK(spared > 0);
}

TEST_CASE("the matrix-free route for HCK and HC2-BM matches the stored matrix",
          "[projection][large]") {
  constexpr Index kRows = 2100;
  Random random(5);
  Controls controls{{}, {}, random.normals(kRows, 3)};
  for (int i = 0; i < kRows; ++i) controls.groups.push_back(i % 30);
  const Sample sample = sample_with(controls, kRows, 1, random);
  const Fit stored(sample.outcome, sample.focus,
                   Controls{{}, all_controls(sample).sparseView(), {}});
  const Fit matrix_free = fit_of(sample);
  CHECK(relative_difference(matrix_free.variance("HCK").covariance,
                            stored.variance("HCK").covariance) < kAgreement);
  // HC2-BM needs M o M for its degrees of freedom alone.
  const Eigen::VectorXd dof = matrix_free.variance("HC2-BM").dof;
  REQUIRE(dof.size() == 1);
  CHECK(dof[0] == Approx(stored.variance("HC2-BM").dof[0]).epsilon(kAgreement));
}

TEST_CASE("estimates do not depend on row order, units or the basis of the controls",
          "[projection]") {
  const std::uint64_t seed = GENERATE(range(0, 6));
  Random random(seed);
  constexpr Index kRows = 70;
  const Sample sample = sample_with(random_controls(7, kRows, random), kRows, 2, random);
  const Eigen::MatrixXd w = all_controls(sample);
  Eigen::VectorXd units(w.cols());
  for (double& unit : units) unit = std::pow(10.0, random.integer(-8, 9));
  const Eigen::MatrixXd mixing =
      Eigen::MatrixXd::Identity(w.cols(), w.cols()) + 0.05 * random.normals(w.cols(), w.cols());

  const Fit fit = fit_of(sample);
  const Fit reversed(sample.outcome.reverse(), sample.focus.colwise().reverse(),
                     Eigen::MatrixXd(w.colwise().reverse()));
  const Fit rescaled(1e6 * sample.outcome, 1e-3 * sample.focus,
                     Eigen::MatrixXd(w * units.asDiagonal()));
  const Fit mixed(sample.outcome, sample.focus, Eigen::MatrixXd(w * mixing));
  for (const auto& [other, factor] :
       {std::pair{&reversed, 1.0}, {&rescaled, 1e18}, {&mixed, 1.0}}) {
    REQUIRE(other->controls_rank() == fit.controls_rank());
    for (const ChosenMethod& chosen : all_methods()) {
      const Variance expected = variance_by(chosen, fit);
      const Variance found = variance_by(chosen, *other);
      REQUIRE(found.defined() == expected.defined());
      if (!found.defined()) continue;
      CHECK(relative_difference(found.covariance, factor * expected.covariance) < kAgreement);
      CHECK(found.dof.isApprox(expected.dof, kAgreement));
    }
  }
}

TEST_CASE("a few long vectors are projected as many are", "[projection][large]") {
  constexpr Index kRows = 100'000;
  Random random(8);
  const int run = GENERATE(1, 7);  // with 1, the panel is balanced
  Controls controls{{}, {}, random.normals(kRows, GENERATE(0, 2))};
  Eigen::MatrixXd years = Eigen::MatrixXd::Zero(kRows, 10);
  for (int i = 0; i < kRows; ++i) {
    controls.groups.push_back(i / 10);
    years(i, i / run % 10) = 1;
  }
  controls.sparse = years.sparseView();
  Eigen::ArrayXd weights;
  if (GENERATE(false, true)) weights = (3 * random.normals(kRows, 1).array()).exp();
  Annihilator annihilator;
  annihilator.reset(controls, kRows, weights);
  CHECK(annihilator.collinear().size() == 1);
  Eigen::MatrixXd many = random.normals(kRows, 4).array() + 100;
  Eigen::VectorXd alone = many.col(0);
  annihilator.annihilate(std::array{alone.data()});
  annihilator.annihilate(
      std::array{many.col(0).data(), many.col(1).data(), many.col(2).data(), many.col(3).data()});
  CHECK((alone - many.col(0)).norm() <= 1e-11 * alone.norm());
}

}  // namespace mcsim::test
