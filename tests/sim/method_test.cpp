// Methods that the store, the summary and the reports have never heard of.

#include "sim/driver/run_audit.hpp"
#include "sim/report/analysis_formats.hpp"
#include "sim/report/analysis_json.hpp"
#include "sim/report/chart.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/tables.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

/// Least squares plus one, with four times HO's covariance.
ChosenMethod shifted_method() {
  const auto run = [](const Context& context, const Question& question, Answer& answer) {
    const Fit& fit = context.fit();
    answer.set(question, fit.estimate().array() + 1, {4 * fit.variance("HO").covariance});
  };
  return ChosenMethod({"shifted", "", run, {.estimate = true}});
}

/// Its set is empty if the estimate is below 1, and else in two pieces.
ChosenMethod piecewise_method() {
  const auto run = [](const Context& /*context*/, const Question& question, Answer& answer) {
    for (Finding& finding : answer.findings) {
      finding.p.assign(1 + question.shifts.size(), finding.estimate < 1 ? 0 : 1);
      if (finding.estimate >= 1) finding.set = {{-1, 0}, {1, 2}};
    }
  };
  return ChosenMethod({"pieces", "", run, {.variance = false, .p = true}});
}

Config study_by(std::vector<ChosenMethod> methods) {
  Config config = config_from_text(
      R"j({"design": {"type": "custom", "n": 30, "formula": "y ~ x + z",
           "truth": {"x": 1, "z": 0, "2 * x - z": 2}, "joint": {"some": ["z", "2 * x - z"]},
           "variables": [{"name": "x", "value": "normal()"}, {"name": "z", "value": "normal()"},
                         {"name": "y", "value": "x + normal()"}]},
           "estimators": ["HO"], "alternatives": [1], "replications": 200})j",
      "test");
  config.methods.insert(config.methods.end(), methods.begin(), methods.end());
  return config;
}

FitOptions fit_by(std::vector<ChosenMethod> methods) {
  Random random(1);
  Table table(40);
  table.add({"x", random.normals(40, 1)});
  table.add({"w", (random.normals(40, 1).array() > -1).cast<double>() * 3});
  table.add({"y", 5 * table.column("x").values + random.normals(40, 1).array()});
  return {{table, "y ~ x", {.tests = {"2 * x = 3"}}, 0, {}, {.weights = "w"}}, std::move(methods)};
}

}  // namespace

TEST_CASE("a method's own estimate is stored, summarised and drawn", "[library]") {
  const Scratch scratch;
  run_study({study_by({}), {.folder = scratch.path()}});
  const Summary summary =
      run_study({study_by({shifted_method(), piecewise_method()}), {.folder = scratch.path()}})
          .summary;
  REQUIRE(summary.coefficients == Names{"x", "z", "2 * x - z", "some", "(joint)"});
  for (const std::size_t j : {0, 1, 2}) {
    const Performance& plain = summary.at(0, j, 0);
    const Performance& own = summary.at(0, j, 1);
    for (const auto measure :
         {&Performance::bias, &Performance::median_bias, &Performance::error_q75})
      CHECK((own.*measure).value == Approx((plain.*measure).value + 1));
    CHECK(own.mean_se.value == Approx(2 * plain.mean_se.value));
    CHECK(own.rmse.value > 1);
    // The null of the alternative is what it estimates.
    CHECK(own.power.at(0).raw.value < 0.01);
  }
  CHECK(summary.at(0, 4, 1).rejection_rate.value > 0.5);
  const Performance& pieces = summary.at(0, 0, 2);
  CHECK(pieces.ci_width.value == Approx(3 * (1 - pieces.rejection_rate.value)));

  bool truncated = false;
  const std::vector<Chart> charts = plan_charts(summary, SIZE_MAX, truncated);
  const auto chart = std::ranges::find(charts, "estimates", &Chart::kind);
  REQUIRE(chart != charts.end());
  REQUIRE(chart->lines.size() == 2);
  CHECK(chart->lines[0].estimator == "least squares");
  const std::vector<double>& density = chart->lines[1].y;
  CHECK(std::accumulate(density.begin(), density.end(), 0.0) * (chart->x[1] - chart->x[0]) ==
        Approx(1).margin(0.02));
  CHECK_THAT(to_markdown(StudyTables(summary).full()), has_text("The estimate of shifted"));
  const auto others = plan_charts(run_study({study_by({})}).summary, SIZE_MAX, truncated);
  CHECK(std::ranges::count(others, "estimates", &Chart::kind) == 0);
}

TEST_CASE("a fit shows a method's own estimate, and a set in pieces", "[library]") {
  const Analysis analysis = run_fit(fit_by({shifted_method(), piecewise_method()}));
  const Json json = analysis_json(analysis);
  const double estimate = json["estimate"][0];
  CHECK(json["estimators"]["shifted"]["estimate"][0].get<double>() == Approx(estimate + 1));
  CHECK(json["tests"][0]["estimators"]["shifted"]["estimate"][0].get<double>() ==
        Approx(2 * estimate + 2));
  CHECK_FALSE(json["estimators"]["pieces"].contains("estimate"));
  CHECK(json["estimators"]["pieces"]["set"] == parse_json("[[[-1, 0], [1, 2]]]"));
  CHECK(json["estimators"]["pieces"]["ci"] == parse_json("[[-1, 2]]"));
  CHECK_THAT(format_analysis(analysis, "text", 100), has_text("] and ["));
}

TEST_CASE("a method can fit the sample again, in a fit and in an audit", "[library][threads]") {
  const auto run = [](const Context& context, const Question& question, Answer& answer) {
    const Fit again = fit_of(context.sample());
    answer.set(question, again.estimate(), again.variance("HC3"));
  };
  const ChosenMethod again({"again", "", run, {.estimate = true}, {.sample = true}});
  const FitOptions options = fit_by({again, ChosenMethod(find_method("HC3"))});
  const Analysis analysis = run_fit(options);
  CHECK(analysis.results[0].intervals[0].value().low ==
        Approx(analysis.results[1].intervals[0].value().low));
  const Summary audit =
      run_audit({.fit = options, .replications = 20, .run = {.threads = 2}}).summary;
  CHECK(audit.at(3, 1, 0).rmse.value == Approx(audit.at(3, 1, 1).rmse.value));
  CHECK(audit.at(3, 1, 0).mean_se.value == Approx(audit.at(3, 1, 1).mean_se.value));
}

TEST_CASE("a method that breaks its own terms gives no number", "[library]") {
  const auto fails = [](ChosenMethod chosen) {
    CHECK_THROWS_AS(run_fit(fit_by({std::move(chosen)})), std::logic_error);
  };
  ChosenMethod undeclared = shifted_method();
  undeclared.method.fields.estimate = false;
  fails(undeclared);
  fails(ChosenMethod({"idle", "", [](const Context&, const Question&, Answer&) {}}));
  fails(ChosenMethod({"curious", "", [](const Context& context, const Question&, Answer&) {
                        static_cast<void>(context.sample());
                      }}));
}

}  // namespace mcsim::test
