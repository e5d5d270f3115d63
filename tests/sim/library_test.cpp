// Studies, audits and fits as functions, without the command line.

#include <fmt/format.h>

#include <future>

#include "core/inference/covariance_method.hpp"
#include "sim/driver/merge.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/report/analysis_formats.hpp"
#include "sim/report/csv_outputs.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

Config custom_study(const std::string& error, Count replications) {
  return config_from_text(
      fmt::format(R"j({{"design": {{"type": "custom", "n": 20, "formula": "y ~ x",
      "variables": [{{"name": "x", "value": "normal()"}}, {{"name": "y", "value": "{}"}}],
      "truth": {{"x": 0}}}}, "estimators": ["HC1", "HCA"], "replications": {}}})j",
                  error, replications),
      "mine");
}

/// y, x with a missing value, and the factor g.
Table small_table() {
  constexpr Index kRows = 36;
  Random random(1);
  Table table(kRows);
  table.add({"y", random.normals(kRows, 1)});
  table.add({"x", random.normals(kRows, 1)});
  table.columns()[1].values[5] = std::nan("");
  Factor groups{{}, {"a", "b", "c"}};
  for (int i = 0; i < kRows; ++i) groups.codes.push_back(i % 3);
  table.add({"g", {}, groups});
  return table;
}

std::string csv_of(const Table& table) {
  std::string csv = "y,x,g\n";
  const Factor& groups = table.column("g").labels;
  for (Index i = 0; i < table.rows(); ++i) {
    csv += fmt::format("{},{},{}\n", table.column("y").values[i],
                       csv_number(table.column("x").values[i]), groups.levels[groups.codes[i]]);
  }
  return csv;
}

std::string fit_json(const FitOptions& options) {
  return format_analysis(run_fit(options), "json", 80);
}

AuditOptions small_audit() {
  return {.fit = {{small_table(), "y ~ x | g"}}, .replications = 16, .run = {.threads = 2}};
}

}  // namespace

TEST_CASE("a table in memory gives what its file gives", "[library]") {
  const Scratch scratch;
  const std::string file = scratch.write("data.csv", csv_of(small_table()));
  for (const char* formula : {"y ~ x | g", "y ~ g + x", "Y ~ .", "y ~ I(g == 'b') + poly(x, 2)"}) {
    CAPTURE(formula);
    CHECK(fit_json({{small_table(), formula}}) == fit_json({{file, formula}}));
  }
  AuditOptions audit = small_audit();
  const std::string from_table = summary_csv(run_audit(audit).summary);
  audit.fit.model.data = file;
  CHECK(summary_csv(run_audit(audit).summary) == from_table);
}

TEST_CASE("an audit reuses the draws of the same table only", "[library]") {
  const Scratch scratch;
  AuditOptions audit = small_audit();
  audit.run.folder = scratch.path();
  CHECK(run_audit(audit).statistics.computed == 96);
  CHECK(run_audit(audit).statistics.computed == 0);
  std::vector<Column>& columns = std::get<Table>(audit.fit.model.data).columns();
  columns[0].values[0] += 1;
  CHECK(run_audit(audit).statistics.reused == 0);
  columns[2].labels.codes[0] = 1;
  CHECK(run_audit(audit).statistics.reused == 0);
}

TEST_CASE("a lent table gives the same fit, from one copy of each column in use", "[library]") {
  const Table table = small_table();
  LentTable counting = lent(table);
  std::vector<int> copies(3);
  counting.column = [&](std::size_t place) {
    ++copies[place];
    return table.columns()[place];
  };
  CHECK(fit_json({{counting, "y ~ g"}}) == fit_json({{table, "y ~ g"}}));
  CHECK(copies == std::vector{1, 0, 1});
}

TEST_CASE("a table that is not consistent is refused", "[library]") {
  const auto refusal_after = [](const std::function<void(std::vector<Column>&)>& change) {
    Table table = small_table();
    change(table.columns());
    return refusal([&] { return run_fit({{table, "y ~ x + g"}}); });
  };
  CHECK_THAT(refusal_after([](auto& c) { c[1].values.conservativeResize(7); }),
             has_text("'x' has 7 rows"));
  CHECK_THAT(refusal_after([](auto& c) { c[2].labels = {}; }), has_text("'g' has 0 rows"));
  CHECK_THAT(refusal_after([](auto& c) { c[2].labels.codes[3] = 3; }), has_text("no level's"));
  CHECK_THAT(refusal_after([](auto& c) { c[0].values[0] = HUGE_VAL; }), has_text("infinite"));
  CHECK_THAT(refusal_after([](auto& c) { c[1].is_factor = true; }), has_text("without labels"));
  CHECK_THAT(refusal_after([](auto& c) { c.push_back(c[0]); }), has_text("two columns"));
  CHECK_THAT(refusal_after([](auto& c) { c[2].labels.codes.assign(36, -1); }),
             has_text("every row lacks"));
}

TEST_CASE("a table's levels are one if they differ only in Unicode normalisation", "[library]") {
  Table table = small_table();
  table.columns()[2].labels.levels = {"Zo\u00EB", "Zoe\u0308", "c"};
  CHECK(run_fit({{table, "y ~ x | g"}}).model.fit.controls_rank() == 2);
}

TEST_CASE("options are checked before any work", "[library]") {
  const Scratch scratch;
  const auto refusal_after = [&](const std::function<void(StudyOptions&)>& change) {
    StudyOptions options{custom_study("normal()", 5), {.folder = scratch.path() / "out"}};
    change(options);
    return refusal([&] { return run_study(options); });
  };
  CHECK_THAT(refusal_after([](auto& o) { o.run.threads = -1; }), has_text("'threads' is -1"));
  CHECK_THAT(refusal_after([](auto& o) { o.run.shard = {3, 2}; }), has_text("'shard.number'"));
  CHECK_THAT(refusal_after([](auto& o) { o.run = {.shard = {1, 2}}; }), has_text("folder"));
  CHECK_THAT(refusal_after([](auto& o) { o.config.settings.alpha = std::nan(""); }),
             has_text("'alpha'"));
  CHECK_THAT(refusal_after([](auto& o) { o.config.settings.replications = 0; }),
             has_text("'replications'"));
  CHECK_THAT(refusal_after([](auto& o) { o.config.methods = {}; }), has_text("no estimator"));
  CHECK_THAT(refusal_after([](auto& o) { o.config = {}; }), has_text("one design"));
  CHECK(std::filesystem::is_empty(scratch.path()));
  CHECK_THAT(refusal([] { return config_from_text("{", "mine"); }),
             has_text("mine: not valid JSON"));
  CHECK_THAT(refusal([] {
               return run_fit({.model = {"no file", "y ~ x"}, .alpha = 2});
             }),
             has_text("'alpha'"));
  CHECK_THAT(refusal([] {
               return run_audit({.fit = {{"no file", "y ~ x"}}, .replications = 0});
             }),
             has_text("'replications'"));
}

TEST_CASE("callbacks hear of progress, warnings and reuse", "[library][threads]") {
  const Scratch scratch;
  Progress last;
  Names warnings;
  Names notes;
  const Callbacks callbacks{[&](const Progress& progress) { last = progress; },
                            [&](const std::string& warning) { warnings.push_back(warning); },
                            [&](const std::string& note) { notes.push_back(note); }};
  const StudyOptions options{custom_study("(log(x) < 0) + normal()", 50),
                             {.folder = scratch.path(), .threads = 3}};
  run_study(options, callbacks);
  CHECK((last.done == 50 && last.total == 50 && last.share == 1));
  REQUIRE(warnings.size() == 1);
  CHECK_THAT(warnings[0], has_text("mine: variable 'y'"));
  run_study(options, callbacks);
  CHECK(notes == Names{"Reusing 50 stored replications."});

  warnings.clear();
  const Analysis analysis = run_fit({{small_table(), "I(y + 1000) ~ x"}}, callbacks);
  CHECK((last.done == 9 && last.total == 9));
  CHECK_FALSE(warnings.empty());
  CHECK(warnings == analysis.warnings);
}

TEST_CASE("a cancelled study keeps its work, and stops no other", "[library][threads]") {
  const Scratch scratch;
  StudyOptions options{custom_study("normal()", 300), {.folder = scratch.path(), .threads = 2}};
  std::atomic<int> asked = 0;
  const StudyResult cancelled = run_study(options, {.is_cancelled = [&] { return ++asked > 60; }});
  CHECK(cancelled.stopped);
  const Count done = cancelled.summary.cells[0].replications;
  CHECK((done > 0 && done < 300));

  const StudyResult resumed = run_study(options);
  CHECK_FALSE(resumed.stopped);
  CHECK(resumed.statistics.reused == done);
  CHECK(summary_csv(resumed.summary) == summary_csv(run_study({options.config}).summary));

  const Callbacks at_once{.is_cancelled = [] { return true; }};
  CHECK_THROWS_AS(run_study(options, at_once), Cancelled);
  CHECK_THROWS_AS(run_fit(small_audit().fit, at_once), Cancelled);
  CHECK_THROWS_AS(run_audit(small_audit(), at_once), Cancelled);
}

TEST_CASE("studies, audits and fits run at once as they do in turn", "[library][threads]") {
  // Two studies have estimators of their own under one name, which no registry knows.
  const auto study_with = [](double scale) {
    Config config = custom_study("x * student_t(5)", 100);
    config.methods = {ChosenMethod(method_of({"own", "", [scale](const Fit& fit) {
                                                return fit.sandwich(scale *
                                                                    fit.residuals().square());
                                              }}))};
    return summary_csv(run_study({config, {.threads = 2}}).summary);
  };
  const std::vector<std::function<std::string()>> jobs{
      [&] { return study_with(1); }, [&] { return study_with(4); },
      [] { return summary_csv(run_audit(small_audit()).summary); },
      [] { return fit_json(small_audit().fit); }};
  std::vector<std::future<std::string>> running;
  running.reserve(jobs.size());
  for (const auto& job : jobs) running.push_back(std::async(std::launch::async, job));
  Names results;
  for (auto& result : running) results.push_back(result.get());
  CHECK(results[0] != results[1]);
  for (std::size_t j = 0; j < jobs.size(); ++j) CHECK(results[j] == jobs[j]());
}

TEST_CASE("a folder is locked until its outputs are written", "[library]") {
  const Scratch scratch;
  StudyOptions options{custom_study("normal()", 5), {.folder = scratch.path()}};
  const StudyOptions second = options;
  std::string message;
  options.run.on_finish = [&](const StudyResult& /*result*/) {
    message = refusal([&] { return run_study(second); });
  };
  run_study(options);
  CHECK_THAT(message, has_text("in use"));
}

TEST_CASE("a study plans for what its estimators declare, whatever their names", "[library]") {
  Config config = config_from_text(
      R"({"design": {"type": "dummies", "n": 30000, "q": 5}, "estimators": ["HCK"]})", "test");
  config.methods[0].name = "other";
  CHECK_THAT(refusal([&] { return plan_study(config); }),
             has_text("for other, which needs an n x n"));
  config.methods[0].method = find_method("HC0");
  config.methods[0].name = "HCK";
  CHECK(plan_study(config).cells.size() == 1);
}

TEST_CASE("a merge takes all shards or none, and may go into one of them", "[library]") {
  const Scratch scratch;
  const auto shard = [&](const std::string& name, Count number, const std::string& error) {
    const Path folder = scratch.path() / name;
    run_study({custom_study(error, 30), {.folder = folder, .shard = {number, 3}}});
    return folder.string();
  };
  const Names shards{shard("a", 1, "normal()"), shard("b", 2, "normal()"),
                     shard("c", 3, "normal()")};
  const std::string foreign = shard("d", 3, "uniform()");
  for (const Path& target : {scratch.path() / "new/deep/", Path(shards[1])}) {
    CHECK_THAT(refusal([&] {
                 return merge_shards({shards[0], shards[1], foreign}, target, {});
               }),
               has_text("Nothing was merged"));
  }
  CHECK_FALSE(std::filesystem::exists(scratch.path() / "new"));
  const MergeResult merged = merge_shards(shards, shards[1], {});
  CHECK((merged.added == 20 && merged.repeated == 0));
  CHECK(summary_csv(merged.summary) ==
        summary_csv(run_study({custom_study("normal()", 30)}).summary));
}

}  // namespace mcsim::test
