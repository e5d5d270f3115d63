#include <Eigen/Cholesky>
#include <climits>

#include "core/estimators/registry.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/single_precision.hpp"
#include "core/inference/wald.hpp"
#include "core/projection/hadamard_system.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

/// Row i belongs to group i mod `columns`.
Eigen::SparseMatrix<double> group_dummies(int rows, int columns) {
  Eigen::SparseMatrix<double> sparse(rows, columns);
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(rows);
  for (int i = 0; i < rows; ++i) entries.emplace_back(i, i % columns, 1);
  sparse.setFromTriplets(entries.begin(), entries.end());
  return sparse;
}

}  // namespace

TEST_CASE("the Wald statistic is the same in every basis of the focus", "[estimators]") {
  Random random(1);
  Sample good = sample_with({{}, {}, random.normals(80, 6)}, 80, 4, random);
  good.controls.groups.assign(80, 0);
  Sample raw = good;
  for (Index i = 0; i < 80; ++i) {
    const double year = random.integer(1970, 2020);
    for (int d = 0; d < 4; ++d) {
      raw.focus(i, d) = std::pow(year, d + 1);
      good.focus(i, d) = std::pow((year - 1995) / 25, d + 1);
    }
  }
  const Fit fit = fit_of(good);
  CHECK_FALSE(is_well_conditioned(fit_of(raw)));
  CHECK(is_well_conditioned(fit));
  for (const char* name : {"HO", "HC1", "HC3", "HC2-BM", "HCK", "HC4"}) {
    CAPTURE(name);
    const Eigen::MatrixXd precision =
        fit.variance(name).covariance.ldlt().solve(Eigen::Matrix4d::Identity());
    const Eigen::VectorXd shifted = fit.estimate().array() - 0.3;
    CHECK(joint_finding(fit, name).wald.at(0.3) == Approx(shifted.dot(precision * shifted)));
    CHECK(joint_finding(fit_of(raw), name).wald.at(0) ==
          Approx(fit.estimate().dot(precision * fit.estimate())).epsilon(1e-5));
  }
}

TEST_CASE("a singular covariance gives no Wald statistic", "[estimators]") {
  Random random(2);
  Sample sample = sample_with({std::vector<int>(30, 0), {}, {}}, 30, 2, random);
  sample.focus = Eigen::MatrixXd::Identity(30, 2);  // each fits one row exactly
  CHECK(std::isinf(joint_finding(fit_of(sample), "HC0").wald.constant));
}

TEST_CASE("group numbers may be of any size", "[projection]") {
  Random random(3);
  Controls controls;
  for (int i = 0; i < 30; ++i) controls.groups.push_back(i % 3);
  Sample sample = sample_with(controls, 30, 1, random);
  const double expected = fit_of(sample).variance("HCK").covariance(0, 0);
  for (int& group : sample.controls.groups) group = INT_MAX - 1'000'000'000 * group;
  CHECK(fit_of(sample).variance("HCK").covariance(0, 0) == expected);
}

TEST_CASE("a solution does not depend on what was solved before", "[projection]") {
  // Groups of two make M o M singular, so the iteration fails for a right-hand side outside its
  // range, and a factorisation is made.
  Random random(4);
  Controls controls{{}, {}, random.normals(300, 2)};
  for (int i = 0; i < 300; ++i) controls.groups.push_back(i < 20 ? i / 2 : 10);
  const Sample sample = sample_with(controls, 300, 1, random);
  const auto solution = [&](bool after_a_failure) {
    const Fit fit = fit_of(sample);
    HadamardSolution other{random.normals(300, 1)};
    if (after_a_failure) Context(fit).hadamard().solve(std::array{&other});
    return fit.variance("HCK+").covariance(0, 0);
  };
  CHECK(solution(true) == solution(false));
}

TEST_CASE("M o M counts towards a fit's memory", "[projection][large][huge]") {
  constexpr int kRows = kMostHadamardRows;
  Random random(5);
  const OnGramRoute dense(GramRoute::dense);
  const Fit fit(random.normals(kRows, 1), random.normals(kRows, 1),
                Controls{{}, group_dummies(kRows, 7500), {}});
  REQUIRE_FALSE(Context(fit).hadamard().feasible());
  for (const char* name : {"HCK", "HCK+", "HC2-BM"})
    CHECK_THAT(fit.variance(name).reason, has_text("memory limit"));
  CHECK(fit.variance("HCA").defined());
}

TEST_CASE("a large sparse projection is accurate, however ill-conditioned", "[projection][large]") {
  // The columns span the dummies of the groups, so each leverage is one over its group's size. But
  // among the first, each is its dummy less 3.1 times the one before: no pivot is small, and the
  // inverse grows as 3.1^j.
  constexpr int kColumns = 1000;
  constexpr int kRows = 21 * kColumns;
  Eigen::SparseMatrix<double> mixing(kColumns, kColumns);
  mixing.setIdentity();
  for (int j = 1; j < 17; ++j) mixing.coeffRef(j - 1, j) = -3.1;
  Annihilator annihilator;
  annihilator.reset({{}, group_dummies(kRows, kColumns) * mixing, {}}, kRows);
  CHECK(annihilator.rank() == kColumns);
  CHECK((annihilator.m() - 20.0 / 21).abs().maxCoeff() < 1e-8);
}

TEST_CASE("floats are collinear to their seven digits, and no further", "[projection]") {
  const double gap = GENERATE(0.0, 1e-5);
  for (unsigned seed = 0; seed < 20; ++seed) {
    CAPTURE(gap, seed);
    Random random(seed);
    Eigen::MatrixXd w = std::pow(10.0, random.integer(-6, 6)) * random.normals(40, 4);
    w.col(3) = w.col(0) - 2 * w.col(1) + gap * w.col(3);
    w = w.cast<float>().cast<double>();
    const Eigen::MatrixXd shaken = w.array() * (1 + 0x1p-24 * random.normals(40, 4).array().sign());
    const Eigen::MatrixXd x = random.normals(40, 1);
    Sample all{{}, x, {{}, {}, w}};
    CHECK(drop_collinear_floats(all, {{}, x, {{}, {}, shaken}}).value().dropped_controls ==
          (gap == 0 ? 1 : 0));
    Sample rest{{}, w.leftCols(1), {{}, {}, w.rightCols(3)}};
    CHECK(drop_collinear_floats(rest, {{}, shaken.leftCols(1), {{}, {}, shaken.rightCols(3)}})
              .value()
              .explained_focus == std::vector{gap == 0});
  }
}

}  // namespace mcsim::test
