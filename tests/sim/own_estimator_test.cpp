#include "sim/config/own_estimator.hpp"

#include <fmt/format.h>

#include "core/inference/inference.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {

TEST_CASE("a row variance gives the built-in estimator that it spells out", "[config]") {
  Random random(4);
  for (int round = 0; round < 10; ++round) {
    // The first row is alone in its group, and so perfectly explained.
    Controls controls{.groups = std::vector<int>(30),
                      .sparse = {},
                      .dense = random.normals(30, random.integer(0, 8))};
    for (int i = 1; i < 30; ++i) controls.groups[i] = 1 + i % 4;
    const Fit fit = fit_of(sample_with(controls, 30, random.integer(1, 3), random));
    for (const auto& [name, rule] :
         std::map<std::string, std::string>{{"HO", "total(u^2) / (n - k - r)"},
                                            {"HC1", "u^2 * n / (n - k - r)"},
                                            {"HC3", "(u / m)^2"},
                                            {"HCA", "y * u / m"},
                                            {"KSS", "y * u / f"},
                                            {"HC4", "u^2 / f^min(4, n * (1 - f) / (k + r))"}}) {
      INFO(rule);
      CHECK(variance_by(row_variance_estimator("own", rule), fit)
                .covariance.isApprox(fit.variance(name).covariance, 1e-10));
    }
    CHECK(variance_by(row_variance_estimator("own", "mean(u^2 / m)"), fit).defined());
    for (const char* rule : {"log(u)", "log(u) > 0", "1 / (k - k)"}) {
      CHECK_FALSE(variance_by(row_variance_estimator("own", rule), fit).defined());
    }
  }
}

TEST_CASE("degrees of freedom make the classical t and F tests exact", "[summary]") {
  const Summary summary = run_config(
      R"j({"design": {"type": "custom", "n": 6, "formula": "y ~ x", "truth": {"(Intercept)": 2, "x": "mean(b)"},
      "variables": [{"name": "b", "value": "normal()"}, {"name": "x", "value": "i"}, {"name": "y", "value": "2 + mean(b) * x + normal()"}]},
      "estimators": [{"name": "t", "as": "HO", "dof": "G - k - r"}, "HC2-full", {"name": "z", "as": "HC2-BM", "dof": "inf"}], "replications": 3000})j");
  for (std::size_t test = 0; test < 3; ++test) {
    CHECK(summary.at(0, test, 0).rejection_rate.value ==
          Approx(0.05).margin(4.5 * std::sqrt(0.05 * 0.95 / 3000)));
    CHECK(summary.at(0, test, 1).rejection_rate.value > 0.1);
    CHECK(summary.at(0, test, 2).rejection_rate.value ==
          summary.at(0, test, 1).rejection_rate.value);
  }
  // The width is 2 t s / sqrt(17.5), with t = 2.776445 and s^2 a chi-squared(4) over 4.
  const Measure median = summary.at(0, 1, 0).median_ci_width;
  CHECK(median.value ==
        Approx(2 * 2.776445 * std::sqrt(3.356694 / 4 / 17.5)).margin(4.5 * median.mcse));
  CHECK(median.mcse == Approx(0.0106).epsilon(0.3));
}

TEST_CASE("a faulty estimator is refused before any work", "[config]") {
  for (const auto& [entry, part] : std::vector<std::pair<std::string, std::string>>{
           {R"("name": "a", "row_variance": "u^2 / h")", "'h' means nothing here"},
           {R"j("name": "a", "row_variance": "normal()")j", "cannot be random"},
           {R"("name": "a", "row_variance": "u^")", "'estimators[0].row_variance'"},
           {R"("name": "a", "as": "HC1", "dof": "u")", "n, k, r"},
           {R"("name": "a", "as": "HC1", "dof": "k - n")", "-350 degrees of freedom"},
           {R"("name": "a", "as": "HC7")", "unknown estimator"},
           {R"("name": "a", "dof": 5)", "either"},
           {R"("name": "hc1", "dof": 5)", "name is taken"}}) {
    const std::string config =
        fmt::format(R"({{"design": {{"type": "panel"}}, "estimators": [{{{}}}]}})", entry);
    CHECK_THAT(refusal([&] { study_of(config); }), has_text(part));
  }
}

}  // namespace mcsim::test
