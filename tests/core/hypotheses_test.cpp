// Combinations and joint tests of some coefficients, and coefficients that have no answer.

#include <Eigen/LU>

#include "core/estimators/registry.hpp"
#include "core/formula/hypothesis.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

/// Its first coefficient rests on one cluster.
Sample with_one_lone_column(Random& random) {
  const std::vector<int> clusters = uneven_levels(60, 12, random);
  Sample sample = sample_with({std::vector<int>(60, 0), {}, {}}, 60, 3, random);
  sample.focus.col(0) = dummies_of(clusters).col(1);
  sample.sampling.clusters = {clusters};
  return sample;
}

}  // namespace

TEST_CASE("a combination gets what it would as a coefficient of its own", "[clusters]") {
  for (const int seed : {4, 14, 19, 29, 39, 44}) {
    Sample sample = clustered_sample(seed, 48, 14);
    Random random(seed);
    // Units that lie twelve orders apart.
    const Eigen::Vector3d units(1e-6, 1, 1e6);
    sample.focus *= units.asDiagonal();
    const Eigen::MatrixXd t = random.normals(3, 3) * units.asDiagonal();
    Sample recast = sample;
    recast.focus = sample.focus * t.inverse();
    const Fit fit = fit_of(sample);
    const Fit other = fit_of(recast);
    for (const Method& method : known_methods()) {
      CAPTURE(seed, method.name);
      const std::string name = method.name + (method.needs.resampling ? "(draws = 19)" : "");
      const Finding found = finding_of(fit, name, t.topRows(1), Eigen::VectorXd::Ones(1));
      const Finding expected = finding_of_coefficient(other, name, 0, 1);
      REQUIRE(found.status == expected.status);
      if (found.status == Status::undefined) continue;
      CHECK(found.estimate == Approx(expected.estimate).epsilon(1e-8));
      CHECK(found.p == expected.p);
      if (!method.fields.variance) continue;
      CHECK(found.variance == Approx(expected.variance).epsilon(1e-6));
      CHECK(1 / found.dof == Approx(1 / expected.dof).epsilon(1e-6));
    }
  }
}

TEST_CASE("a joint test of some coefficients is that of a fit whose focus they are", "[clusters]") {
  for (const int seed : {4, 14, 19, 29, 39, 44}) {
    const Sample sample = clustered_sample(seed, 48, 14);
    Random random(seed);
    const Eigen::MatrixXd t = random.normals(3, 3);
    const Eigen::VectorXd null = random.normals(2, 1);
    const Eigen::MatrixXd x = sample.focus * t.inverse();
    Sample recast = sample;
    recast.focus = x.leftCols(2);
    recast.controls.dense.conservativeResize(48, recast.controls.dense.cols() + 1);
    recast.controls.dense.rightCols(1) = x.col(2);
    for (const Method& method : known_methods()) {
      if (method.needs.controls || !method.fields.variance) continue;
      CAPTURE(seed, method.name);
      const Finding found = finding_of(fit_of(sample), method.name, t.topRows(2), null);
      const Finding expected =
          finding_of(fit_of(recast), method.name, Eigen::Matrix2d::Identity(), null);
      REQUIRE(found.status == expected.status);
      if (found.status == Status::undefined) continue;
      CHECK(1 / found.wald.at(0.3) == Approx(1 / expected.wald.at(0.3)).epsilon(1e-7));
      CHECK(1 / found.dof == Approx(1 / expected.dof).epsilon(1e-7));
      CHECK(found.wald_scale == Approx(expected.wald_scale).epsilon(1e-7));
    }
  }
}

TEST_CASE("a sum of nearly collinear coefficients keeps its digits", "[estimators]") {
  Random random(2);
  Sample sample = sample_with({std::vector<int>(50, 0), {}, {}}, 50, 2, random);
  Sample recast = sample;
  // b1 x + b2 (x + e z) is (b1 + b2) x + b2 e z.
  sample.focus.col(1) = sample.focus.col(0) + 1e-6 * sample.focus.col(1);
  for (const char* name : {"HC1", "HC2-BM", "HCK"}) {
    CHECK(finding_of(fit_of(sample), name, Eigen::RowVector2d(1, 1), Eigen::VectorXd::Zero(1))
              .variance == Approx(fit_of(recast).variance(name).covariance(0, 0)).epsilon(1e-8));
  }
}

TEST_CASE("a coefficient that rests on one cluster leaves the others their answers", "[clusters]") {
  Random random(6);
  const Sample sample = with_one_lone_column(random);
  Sample others = sample;
  others.controls.dense = sample.focus.col(0);
  others.focus = sample.focus.rightCols(2);
  for (const char* name : {"CR2", "CR3", "LCOCc", "WCR", "WCR-S", "PAIRS", "PAIRS-SE"}) {
    CAPTURE(name);
    const Inference found = fit_of(sample).infer(name, {.bootstrap_draws = 99});
    const Inference expected = fit_of(others).infer(name, {.bootstrap_draws = 99});
    CHECK(found.status == "partial");
    CHECK_FALSE(found.intervals[0]);
    CHECK_FALSE(found.wald);
    CHECK_THAT(found.reasons[0], has_text("column 1 is not identified without cluster '1'"));
    for (const int j : {0, 1}) {
      REQUIRE(found.intervals[j + 1].has_value() == expected.intervals[j].has_value());
      if (!expected.intervals[j]) continue;
      CHECK(found.intervals[j + 1].value().p == Approx(expected.intervals[j].value().p));
      CHECK(found.intervals[j + 1].value().high == Approx(expected.intervals[j].value().high));
    }
  }
  CHECK_FALSE(fit_of(sample).variance("CR2").defined());
  const Inference mended = fit_of(sample).infer("CR3(fallback = CR1)");
  CHECK(mended.status == "fallback");
  CHECK(mended.variance.covariance(0, 0) == fit_of(sample).variance("CR1").covariance(0, 0));
  CHECK(mended.variance.covariance(1, 1) ==
        Approx(fit_of(others).variance("CR3").covariance(0, 0)));
  CHECK(std::isnan(mended.variance.covariance(0, 1)));
}

TEST_CASE("a combination may have an answer where its coefficients have none", "[clusters]") {
  Random random(6);
  const Sample plain = with_one_lone_column(random);
  Sample sample = plain;
  sample.focus.col(0) += sample.focus.col(1);
  const Fit fit = fit_of(sample);
  CHECK(finding_of_coefficient(fit, "CR2", 1, 0).status == Status::undefined);
  CHECK(finding_of(fit, "CR2", Eigen::RowVector3d(1, 1, 0), Eigen::VectorXd::Zero(1)).variance ==
        Approx(finding_of_coefficient(fit_of(plain), "CR2", 1, 0).variance));
}

TEST_CASE("a hypothesis is read as it is meant", "[formula]") {
  const auto read = [](const std::string& text) {
    Names parts;
    for (const LinearForm& form : parse_hypothesis(text).restrictions)
      parts.push_back(form.text() + " is " + std::to_string(form.constant + 0.0).substr(0, 4));
    return parts;
  };
  CHECK(read("a = b") == Names{"a - b is 0.00"});
  CHECK(read("0.5 == a") == Names{"a is 0.50"});
  CHECK(read("(a + `t::1`) / 4 - 1 = -b * sqrt(4)") ==
        Names{"0.25 * a + 0.25 * `t::1` + 2 * b is 1.00"});
  CHECK(read("a = b = 2, log(x, 2)") == Names{"a is 2.00", "b is 2.00", "log(x, 2) is 0.00"});
  CHECK(read("(Intercept) = 1") == Names{"`(Intercept)` is 1.00"});
  for (const auto& [text, part] : std::map<std::string, std::string>{{"a * b = 0", "not linear"},
                                                                     {"1 / a = 2", "not linear"},
                                                                     {"1 = 1", "no coefficient"},
                                                                     {"a > 0", "two-sided"},
                                                                     {"a = 0,", "empty"},
                                                                     {"a / 0 = 1", "not finite"},
                                                                     {"t::1 = 0", "backquotes"}}) {
    CAPTURE(text);
    CHECK_THAT(refusal([&, source = text] { return parse_hypothesis(source); }), has_text(part));
  }
}

TEST_CASE("restrictions that follow from others are dropped, at any scale", "[formula]") {
  Random random(1);
  for (int round = 0; round < 50; ++round) {
    const Eigen::VectorXd units = (8 * random.normals(4, 1)).array().exp();
    Eigen::MatrixXd l = random.normals(4, 4) * units.asDiagonal();
    l.row(2) = 0.3 * l.row(0) - 7 * l.row(1);
    Eigen::VectorXd null = random.normals(4, 1);
    null[2] = 0.3 * null[0] - 7 * null[1];
    CHECK(independent_restrictions(l, null) == std::vector<Index>{0, 1, 3});
    null[2] += 1e-3;
    CHECK_THAT(refusal([&] { return independent_restrictions(l, null); }), has_text("contradicts"));
  }
}

}  // namespace mcsim::test
