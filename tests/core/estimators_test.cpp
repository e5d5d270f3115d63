#include "core/inference/test_result.hpp"
#include "core/inference/wald.hpp"
#include "tests/core/agreement.hpp"
#include "tests/support/asking.hpp"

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
  const Eigen::ArrayXd dx = difference(sample.focus.col(0));
  const Eigen::ArrayXd dy = difference(sample.outcome);
  const double information = dx.square().sum();
  const Eigen::ArrayXd du = dy - dx * (dx * dy).sum() / information;
  const double white = (dx * du).square().sum() / (information * information);

  const Fit fit = fit_of(sample);
  CHECK(only_variance(fit, "HCA") ==
        Approx((dx.square() * dy * du).sum() / (information * information)).epsilon(1e-12));
  CHECK(only_variance(fit, "HC2") == Approx(white).epsilon(1e-12));
  CHECK(only_variance(fit, "HCK+") == Approx(white).epsilon(1e-12));
  CHECK_THAT(fit.variance("HCK").reason, has_text("singular") && has_text("HCK+"));
}

TEST_CASE("HC2-BM has the closed form of its degrees of freedom for two groups", "[estimators]") {
  // Imbens and Kolesár (2016) give it for a dummy and a constant.
  for (const auto& [treated, others] : {std::pair{3.0, 27.0}, {2.0, 5.0}, {15.0, 15.0}}) {
    Random random(9);
    Sample sample = panel_sample(1, static_cast<int>(treated + others), random);
    sample.focus.setZero();
    sample.focus.topRows(static_cast<Index>(treated)).setOnes();
    const double dof = std::pow(treated + others, 2) * (treated - 1) * (others - 1) /
                       (treated * treated * (treated - 1) + others * others * (others - 1));
    const Inference inference = fit_of(sample).infer("HC2-BM");
    REQUIRE(inference.variance.dof.size() == 1);
    CHECK(inference.variance.dof[0] == Approx(dof).epsilon(1e-10));
    const auto [se, low, high, p] = inference.intervals.at(0).value();
    CHECK(high - low == Approx(2 * critical_value(0.05, dof) * se).epsilon(1e-9));
    CHECK(p == Approx(p_value((low + high) / 2 / se, dof)).epsilon(1e-9));
  }
}

TEST_CASE("a test rejects just where its p-value is small and its interval misses",
          "[estimators]") {
  Random random(10);
  Level level(0.1);
  for (int round = 0; round < 300; ++round) {
    const double error = 2 * random.normal();
    const TestResult single = TestResult::of_coefficient(
        error, std::exp(random.normal()), random.pick(std::array{2.0, 9.5, kNormalDof}));
    CHECK(single.rejects(level) == (single.p() < 0.1));
    CHECK(single.rejects(level) == (std::abs(error) > single.margin(level)));
    const TestResult joint = TestResult::joint(error * error, 2);
    CHECK(joint.rejects(level) == (joint.p() < 0.1));
  }
}

TEST_CASE("each estimator declares whether the outcome's level moves it", "[estimators]") {
  Random random(11);
  Sample sample = panel_sample(20, 3, random);
  const Fit before = fit_of(sample);
  sample.outcome += 100;
  for (const ChosenMethod& chosen : all_methods()) {
    CAPTURE(chosen.name);
    CHECK(chosen.method.needs.outcome_level ==
          (relative_difference(variance_by(chosen, fit_of(sample)).covariance,
                               variance_by(chosen, before).covariance) > kAgreement));
  }
}

TEST_CASE("HCA moves with the level of the outcome and HCAc does not", "[estimators]") {
  Random random(4);
  Sample sample = panel_sample(20, 3, random);
  const Fit before = fit_of(sample);
  sample.outcome.array() += 1000;
  const Fit after = fit_of(sample);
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
  sample.focus = Eigen::VectorXd::Unit(30, 4);
  for (const char* name : {"KSS", "HC2-full", "HC3-full", "HC4", "HC4m", "HC5", "HC2-BM"}) {
    CHECK_THAT(fit_of(sample).variance(name).reason, has_text("use "));
  }
  CHECK(fit_of(sample).variance("HC2").defined());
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
  CHECK_THAT(refusal([] { register_method(find_method("HC0")); }), has_text("already"));
}

TEST_CASE("critical values and the Wald test have their textbook values", "[estimators]") {
  CHECK(critical_value(0.05) == Approx(1.959963985).epsilon(1e-9));
  CHECK(critical_value(0.05, 10) == Approx(2.228138852).epsilon(1e-9));
  CHECK(p_value(-1.959963985) == Approx(0.05));
  CHECK(wald_critical_value(0.05, 2) == Approx(-2 * std::log(0.05)));
  const Eigen::Vector2d error(1, 2);
  const WaldCurve curve = wald_curve(Eigen::Matrix2d{{2, 1}, {1, 2}}, error, error);
  CHECK(curve.constant == Approx(2));
  CHECK(std::isinf(wald_curve(Eigen::Matrix2d{{1, 2}, {2, 1}}, error, error).constant));
}

}  // namespace mcsim::test
