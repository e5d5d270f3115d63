// Clusters and weights in compiled designs, audits and the registry.

#include "sim/base/draws.hpp"
#include "sim/designs/audit.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/report/csv_outputs.hpp"
#include "tests/core/agreement.hpp"
#include "tests/sim/runs.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

class PairedDesign : public Design {
 public:
  Shape shape() override { return {.rows = 16, .truth = {0}, .groups = 1, .clusters = 8}; }
  void draw_controls(Stream& /*stream*/, Controls& controls) override {
    controls.groups.assign(16, 0);
  }
  void draw_sampling(Stream& stream, Sampling& sampling) override {
    sampling = {Eigen::ArrayXd(16), {std::vector<int>(16)}};
    fill_normal(stream, sampling.weights);
    sampling.weights = sampling.weights.exp();
    for (int i = 0; i < 16; ++i) sampling.clusters[0][i] = i / 2;
  }
  void draw_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    fill_normal(stream, focus);
    fill_normal(stream, outcome);
  }
};

/// Of an audit's errors, over many draws.
Eigen::MatrixXd error_covariance(const Fit& fit, const ErrorPattern& pattern, bool wrong_weights) {
  constexpr int kDraws = 20'000;
  AuditDesign design(fit, {"x"}, pattern, wrong_weights);
  Stream stream({1, 2}, 0, 0);
  Eigen::MatrixXd focus;
  Eigen::ArrayXd outcome(fit.rows());
  Eigen::MatrixXd errors(fit.rows(), kDraws);
  for (int draw = 0; draw < kDraws; ++draw) {
    design.draw_response(stream, focus, outcome);
    errors.col(draw) = outcome - fit.outcome() + fit.residuals();
  }
  return errors * errors.transpose() / kDraws;
}

}  // namespace

TEST_CASE("a compiled design may have clusters and weights", "[library]") {
  Config config = config_from_text(
      R"({"design": {"type": "panel"}, "estimators": ["CR2"], "replications": 1})", "test");
  config.compiled = {"paired", "", {}, [](const Parameters& /*values*/) {
                       return std::make_unique<PairedDesign>();
                     }};
  const Study study = plan_study(config);
  const Interval interval = fit_of(sample_of(study, 0, 0)).infer("CR2").intervals[0].value();
  CHECK(run_study({config}).summary.at(0, 0, 0).ci_width.value ==
        Approx(interval.high - interval.low));
  CHECK(study.cells[0].make_sampler()->draw_data_set(study.cells[0].streams(0)).sampling ==
        SamplingColumns{{"cluster"}, "weight"});
}

TEST_CASE("a clustered audit does not depend on its threads", "[library][threads]") {
  Random random(1);
  Table table(24);
  table.add({"y", random.normals(24, 1)});
  table.add({"x", random.normals(24, 1)});
  table.add({"g", Eigen::ArrayXd::LinSpaced(24, 0, 7.9).floor()});
  AuditOptions audit{.fit = {{.data = table, .formula = "y ~ x", .sampling = {{"g"}}}},
                     .replications = 8,
                     .run = {.threads = 2}};
  audit.fit.set_bootstrap_draws(19);
  const std::string summary = summary_csv(run_audit(audit).summary);
  CHECK_THAT(summary, has_text("WCR-S"));
  audit.run.threads = 1;
  CHECK(summary_csv(run_audit(audit).summary) == summary);
}

TEST_CASE("an audit's errors have the covariance of their pattern", "[library][large]") {
  Random random(4);
  Sample sample = sample_with({std::vector<int>(9, 0), {}, {}}, 9, 1, random);
  const std::vector<int> clusters{0, 1, 0, 2, 0, 1, 2, 2, 0};
  const std::vector<int> places{0, 0, 1, 0, 2, 1, 1, 2, 3};
  sample.sampling = {uneven_weights(9, random), {clusters}};
  const Fit fit = fit_of(sample);
  const Eigen::ArrayXd roots = sample.sampling.weights.sqrt();
  Eigen::ArrayXd v = fit.weights().array() / roots;
  v /= std::sqrt(v.square().mean());
  for (const ErrorPattern& pattern : error_patterns(true)) {
    if (pattern.name == "own") continue;
    for (const bool wrong : {false, true}) {
      CAPTURE(pattern.name, wrong);
      Eigen::MatrixXd expected = Eigen::MatrixXd::Identity(9, 9);
      const Eigen::ArrayXd scale = (0.1 + v.square())
                                       .pow(pattern.name == "rising"    ? 0.5
                                            : pattern.name == "falling" ? -0.5
                                                                        : 0) *
                                   roots.pow(wrong ? 1 : 0);
      for (int e = 0; e < 81; ++e) {
        const int i = e / 9;
        const int j = e % 9;
        if (clusters[i] != clusters[j]) continue;
        if (pattern.name == "shock" || pattern.name == "slopes") {
          expected(i, j) += pattern.name == "shock" ? 1 : v[i] * v[j];
        } else if (pattern.name != "independent") {
          expected(i, j) = std::pow(0.8, std::abs(places[i] - places[j]));
        }
        expected(i, j) *= scale[i] * scale[j];
      }
      expected *= 9 * residual_variance(fit) / expected.trace();
      // Five standard errors of a variance.
      CHECK(relative_difference(error_covariance(fit, pattern, wrong), expected) < 0.05);
    }
  }
}

// It changes the registry, so it runs in a process of its own.
TEST_CASE("a program's own CR1 stays its own", "[.][registered]") {
  const auto rule = [](const Fit& fit) { return fit.sandwich(7 * fit.residuals().square()); };
  register_estimator({"CR1", "", rule});
  register_estimator({"wcr", "", rule});
  Random random(1);
  const Fit fit = fit_of(sample_with({}, 20, 1, random));
  for (const char* name : {"CR1", "cr1", "wcr", "WCR"})
    CHECK(fit.variance(name).covariance.isApprox(7 * fit.variance("HC0").covariance));
  CHECK(all_methods().size() == 18);
  CHECK_THAT(refusal([&] { register_estimator({"CR1", "", rule}); }), has_text("already"));
}

}  // namespace mcsim::test
