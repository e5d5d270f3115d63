#include "core/fit/inference.hpp"
#include "tests/core/agreement.hpp"

namespace mcsim::test {
namespace {

Sample panel_sample(Index groups, int periods, Random& random) {
  Controls controls;
  for (int i = 0; i < groups * periods; ++i) controls.groups.push_back(i / periods);
  return sample_with(controls, groups * periods, 1, random);
}

double only_variance(const Fit& fit, const char* name) {
  return fit.variance(name).covariance(0, 0);
}

}  // namespace

TEST_CASE("with two waves the estimators have first-difference forms", "[estimators]") {
  constexpr Index kGroups = 40;
  Random random(3);
  const Sample sample = panel_sample(kGroups, 2, random);
  const auto difference = [](const Eigen::VectorXd& values) -> Eigen::ArrayXd {
    return values(Eigen::seqN(1, kGroups, 2)) - values(Eigen::seqN(0, kGroups, 2));
  };
  const Eigen::ArrayXd dx = difference(sample.x.col(0));
  const Eigen::ArrayXd dy = difference(sample.y);
  const double information = dx.square().sum();
  const Eigen::ArrayXd du = dy - dx * (dx * dy).sum() / information;
  const double white = (dx * du).square().sum() / (information * information);

  const Fit fit = sample.fit();
  CHECK(only_variance(fit, "HCA") ==
        Approx((dx.square() * dy * du).sum() / (information * information)).epsilon(1e-12));
  CHECK(only_variance(fit, "HC2") == Approx(white).epsilon(1e-12));
  CHECK(only_variance(fit, "HCK+") == Approx(white).epsilon(1e-12));
  CHECK_THAT(fit.variance("HCK").reason, has_text("singular") && has_text("HCK+"));
}

TEST_CASE("HCA moves with the level of the outcome and HCAc does not", "[estimators]") {
  Random random(4);
  Sample sample = panel_sample(20, 3, random);
  const Fit before = sample.fit();
  sample.y.array() += 1000;
  const Fit after = sample.fit();
  CHECK(only_variance(after, "HCAc") == Approx(only_variance(before, "HCAc")).epsilon(1e-9));
  CHECK(only_variance(after, "HCA") != Approx(only_variance(before, "HCA")).epsilon(0.5));
}

TEST_CASE("HCK+ is exactly zero when the rows can fit the residuals' outer product",
          "[estimators]") {
  Random random(5);
  const Fit fit(random.normals(40, 1), random.normals(40, 1), random.normals(40, 34));
  CHECK(only_variance(fit, "HCK+") == 0);
}

TEST_CASE("a panel far too large for an n x n matrix still has HCK", "[estimators]") {
  Random random(6);
  constexpr Index kRows = 200'000;
  Controls controls;
  for (int i = 0; i < kRows; ++i) controls.groups.push_back(i / 4);
  const Fit fit(random.normals(kRows, 1), random.normals(kRows, 1), controls);
  CHECK(only_variance(fit, "HCK") == Approx(only_variance(fit, "HO")).epsilon(0.03));
}

TEST_CASE("a row that the focus explains leaves the full-leverage estimators undefined",
          "[estimators]") {
  Random random(7);
  Sample sample = panel_sample(1, 30, random);
  sample.x = Eigen::VectorXd::Unit(30, 4);
  for (const char* name : {"KSS", "HC2-full", "HC3-full", "HC4", "HC4m", "HC5", "HC2-BM"}) {
    CHECK_THAT(sample.fit().variance(name).reason, has_text("use "));
  }
  CHECK(sample.fit().variance("HC2").defined());
}

TEST_CASE("the library refuses what it cannot fit", "[estimators]") {
  Random random(8);
  const Eigen::MatrixXd w = random.normals(10, 3);
  const Eigen::VectorXd y = random.normals(10, 1);
  CHECK_THAT(refusal([&] { return Fit(y, w.col(1), w); }), has_text("explained entirely"));
  CHECK_THAT(refusal([&] { return Fit(y, w.col(1), random.normals(10, 9)); }),
             has_text("degrees of freedom"));
  CHECK_THAT(refusal([&] { return Fit(y, w, random.normals(9, 2)); }), has_text("9 rows"));
  CHECK_THAT(refusal([&] { return Fit(y * std::nan(""), w, Controls{}); }), has_text("not finite"));
  CHECK_THAT(refusal([&] { return Fit(y, w, Controls{}).variance("HCKK"); }),
             has_text("did you mean"));
  CHECK_THAT(refusal([] { register_estimator(find_estimator("HC0")); }), has_text("already"));
}

TEST_CASE("critical values and the Wald test have their textbook values", "[estimators]") {
  CHECK(critical_value(0.05) == Approx(1.959963985).epsilon(1e-9));
  CHECK(critical_value(0.05, 10) == Approx(2.228138852).epsilon(1e-9));
  CHECK(p_value(-1.959963985) == Approx(0.05));
  CHECK(wald_critical_value(0.05, 2) == Approx(-2 * std::log(0.05)));
  CHECK(wald_statistic(Eigen::Vector2d(1, 2), Eigen::Matrix2d{{2, 1}, {1, 2}}).value() ==
        Approx(2));
  CHECK_FALSE(wald_statistic(Eigen::Vector2d(1, 2), Eigen::Matrix2d{{1, 2}, {2, 1}}));
}

}  // namespace mcsim::test
