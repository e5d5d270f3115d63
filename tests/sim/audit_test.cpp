// An audit's pattern own, its quick bootstrap, and its rule of choice.

#include "sim/designs/audit.hpp"
#include "core/fit/fit_batch.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/report/audit_json.hpp"
#include "tests/sim/runs.hpp"
#include "tests/support/asking.hpp"
#include "tests/support/clustered_samples.hpp"

namespace mcsim::test {
namespace {

/// In the order of their familiarity, from each one's worst size and width.
Recommendation recommendation_among(const std::vector<std::pair<double, double>>& figures) {
  std::vector<Standing> standings;
  standings.reserve(figures.size());
  for (const auto& [size, width] : figures) {
    standings.push_back({.familiarity = standings.size(),
                         .worst_size = size,
                         .least_size = size,
                         .width = width,
                         .size_margin = 0.005,
                         .width_margin = 0.002});
  }
  return recommend(standings, 0.05);
}

/// The same fit, as an audit would have it.
Fit on_shared_regressors(const Fit& fit) {
  const auto batch = std::make_shared<FitBatch>();
  batch->share_regressors(fit);
  Sample response{fit.outcome(), {}, {}};
  batch->take_response(0, response);
  batch->solve();
  return batch->fit(0);
}

}  // namespace

TEST_CASE("the narrowest method that holds its level is recommended", "[summary]") {
  const auto chooses = [](const Recommendation& found, std::size_t method, bool qualifies,
                          bool close) {
    return found.method == method && found.qualifies == qualifies && found.close == close;
  };
  CHECK(chooses(recommendation_among({{0.2, 0.5}, {0.02, 1.3}, {0.06, 1}}), 2, true, false));
  // The more familiar one wins within 5%, and not beyond.
  CHECK(chooses(recommendation_among({{0.05, 1.04}, {0.06, 1}}), 0, true, false));
  CHECK(chooses(recommendation_among({{0.05, 1.06}, {0.06, 1}}), 1, true, false));
  CHECK(chooses(recommendation_among({{0.05, 1.051}, {0.06, 1}}), 1, true, true));
  // A size at the limit matters only if the method would otherwise win.
  CHECK(chooses(recommendation_among({{0.075, 1}, {0.05, 1.2}}), 0, true, true));
  CHECK(chooses(recommendation_among({{0.077, 1}, {0.05, 1.2}}), 1, true, true));
  CHECK(chooses(recommendation_among({{0.05, 1}, {0.075, 1.01}}), 0, true, false));
  // If none qualifies, the least size decides, and two that are the same are no close call.
  CHECK(chooses(recommendation_among({{0.2, 1}, {0.1, 2}, {0.1, 2}}), 1, false, false));
  CHECK(chooses(recommendation_among({{0.102, 1}, {0.1, 2}}), 1, false, true));
  CHECK_FALSE(recommend({{.bar = Standing::Bar::few_answers, .worst_size = 0.05}}, 0.05).method);
}

TEST_CASE("the pattern own draws the standardised residuals", "[library][large]") {
  constexpr int kRows = 8;
  constexpr int kDraws = 20'000;
  for (const bool clustered : {false, true}) {
    Random random(5);
    // The last row is explained perfectly, and so has no residual to give.
    Sample sample = sample_with({{0, 0, 0, 0, 0, 0, 0, 1}, {}, {}}, kRows, 1, random);
    sample.sampling.weights = uneven_weights(kRows, random);
    if (clustered) sample.sampling.clusters = {{0, 0, 1, 1, 2, 2, 3, 3}};
    const Fit fit = fit_of(sample);
    Eigen::ArrayXd values = (fit.residuals() / fit.f().sqrt()).head(kRows - 1);
    values -= values.mean();
    AuditDesign design(fit, {"x"}, error_patterns(clustered).back());
    Stream stream({1, 2}, 0, 0);
    Eigen::MatrixXd focus;
    Eigen::ArrayXd outcome(kRows);
    Eigen::ArrayXXd ranks(2, kDraws);
    Eigen::ArrayXd shares = Eigen::ArrayXd::Zero(kRows - 1);
    double farthest = 0;
    for (int draw = 0; draw < kDraws; ++draw) {
      design.draw_response(stream, focus, outcome);
      const Eigen::ArrayXd errors = outcome - fit.outcome() + fit.residuals();
      for (int i = 0; i < 2; ++i) {
        Index nearest = 0;
        farthest = std::max(farthest, (values - errors[i]).abs().minCoeff(&nearest));
        shares[nearest] += 0.5 / kDraws;
        ranks(i, draw) = static_cast<double>((values < values[nearest]).count()) - 3;
      }
    }
    CHECK(farthest < 1e-10);
    CHECK((shares - 1.0 / 7).abs().maxCoeff() < 0.012);
    // Normals with the correlation 0.8 give seven ranks one of 0.77.
    CHECK((ranks.row(0) * ranks.row(1)).mean() / 4 == Approx(clustered ? 0.77 : 0).margin(0.03));
  }
}

TEST_CASE("an audit's wild bootstraps are those of a fit", "[library][large]") {
  int compared = 0;
  for (int seed = 0; seed < 96; ++seed) {
    const std::array counts{6, 11, 33, 70};
    Sample sample = clustered_sample(seed, 160, counts[seed % counts.size()]);
    if (seed % 7 == 0) sample.sampling.clusters.clear();
    sample.outcome *= std::pow(10.0, 40 * (seed % 5) - 80);
    const Fit fit = fit_of(sample);
    const Fit shared = on_shared_regressors(fit);
    const Eigen::RowVectorXd l = Eigen::RowVectorXd::LinSpaced(fit.estimate().size(), 2, 1);
    const Eigen::VectorXd null = 0.9 * l * fit.estimate();
    for (const char* method : {"WCR(draws = 599)", "WCR-S(draws = 599)"}) {
      CAPTURE(seed, method);
      const Finding expected = finding_of(fit, method, l, null);
      const Finding found = finding_of(shared, method, l, null);
      REQUIRE(found.status == expected.status);
      if (found.status != Status::ok) continue;
      ++compared;
      CHECK(found.p == expected.p);
      CHECK(found.set[0].first == Approx(expected.set[0].first).epsilon(1e-7));
      CHECK(found.set[0].second == Approx(expected.set[0].second).epsilon(1e-7));
    }
  }
  CHECK(compared > 150);
}

TEST_CASE("a placebo audit with RI does not depend on its threads", "[library][threads]") {
  Random random(1);
  Table table(24);
  table.add({"y", random.normals(24, 1)});
  table.add({"x", random.normals(24, 1)});
  const Eigen::ArrayXd unit = Eigen::ArrayXd::LinSpaced(24, 0, 11.9).floor();
  table.add({"unit", unit});
  table.add({"d", (unit < 5).cast<double>()});
  for (const char* formula : {"y ~ d + x", "y ~ d + I((d - mean(d)) * x) + x"}) {
    AuditOptions audit{.fit = {{.data = table,
                                .formula = formula,
                                .sampling = {.clusters = {"unit"}, .assignment = {"d", "unit"}}}},
                       .replications = 16,
                       .run = {.threads = 2}};
    audit.fit.set_bootstrap_draws(39);
    const Json findings = audit_json(run_audit(audit).summary);
    CHECK(findings.at("patterns").back() == "placebo");
    CHECK(findings.at("methods").at("RI").at("answered") == 1);
    audit.run.threads = 1;
    CHECK(audit_json(run_audit(audit).summary) == findings);
  }
}

TEST_CASE("an audit with instruments does not depend on its threads", "[library][threads]") {
  Random random(1);
  Table table(36);
  for (const char* name : {"y", "x", "w"}) table.add({name, random.normals(36, 1)});
  table.add({"judge", Eigen::ArrayXd::LinSpaced(36, 0, 3.9).floor()});
  table.add({"day", Eigen::ArrayXd::LinSpaced(36, 0, 17.9).floor()});
  for (const Names& clusters : {Names(), Names{"day"}}) {
    AuditOptions audit{.fit = {{.data = table,
                                .formula = "y ~ w | x ~ factor(judge)",
                                .sampling = {.clusters = clusters}}},
                       .replications = 3,
                       .run = {.threads = 2}};
    const Json findings = audit_json(run_audit(audit).summary);
    CHECK(findings.at("methods").at("UJIVE").at("answered") == 1);
    audit.run.threads = 1;
    CHECK(audit_json(run_audit(audit).summary) == findings);
  }
}

}  // namespace mcsim::test
