#include <fmt/format.h>

#include <list>
#include <numeric>

#include "sim/driver/mpi_agreement.hpp"
#include "sim/report/csv_outputs.hpp"
#include "system/threads.hpp"
#include "tests/sim/runs.hpp"
#include "tests/support/asking.hpp"

namespace mcsim::test {
namespace {

RankAssignment shard_of_two(Count number) {
  const auto tag = static_cast<std::uint64_t>(number);
  return {
      .shard_text = tag, .shard = {number, 2}, .study = 7, .folder = tag, .absolute_folder = tag};
}

/// Its controls make M o M large enough to be solved by iteration.
Sample shared_sample() {
  Random random(1);
  Controls controls{{}, random.dummies(200, 3, 0.3).sparseView(), random.normals(200, 2)};
  return sample_with(controls, 200, 2, random);
}

}  // namespace

TEST_CASE("ranks form a team for each shard, and may differ in nothing else", "[driver]") {
  const std::vector all{shard_of_two(1), shard_of_two(2), shard_of_two(1)};
  CHECK(team_of(2, all) == std::vector{0, 2});
  CHECK(team_of(1, all) == std::vector{1});
  const auto changed = [&](int rank, const auto& change) {
    std::vector<RankAssignment> copy = all;
    change(copy[rank]);
    return copy;
  };
  CHECK_THROWS_WITH(team_of(1, changed(2, [](auto& a) { a.study = 8; })),
                    has_text("another config"));
  CHECK_THROWS_WITH(team_of(1, changed(2, [](auto& a) { a.folder = 8; })), has_text("--out"));
  CHECK_THROWS_WITH(team_of(1, changed(2, [](auto& a) { a.fresh = 1; })), has_text("--fresh"));
  CHECK_THROWS_WITH(team_of(0, changed(1, [](auto& a) { a.shard = {}; })),
                    has_text("number of shards"));
  CHECK_THROWS_WITH(team_of(0, changed(1, [](auto& a) { a.absolute_folder = 1; })),
                    has_text("same folder"));
  const auto one_failed = changed(0, [](auto& a) { a.failure = 2; });
  CHECK_THROWS_AS(team_of(2, one_failed), RankFailed);
  CHECK(team_of(1, one_failed) == std::vector{1});
}

TEST_CASE("a block stays below SQLite's limit, though a batch is past it", "[driver]") {
  std::vector<int> alternatives(200);
  std::iota(alternatives.begin(), alternatives.end(), 1);
  const Study study = study_of(R"j({"design": {"type": "custom", "n": 60, "formula": "y ~ x",
      "variables": [{"name": "x", "value": "normal()", "columns": 50}, {"name": "y", "value": "normal()"}],
      "truth": {"x": 0}}, "estimators": ["WCR", "WCR-S"], "redraw_controls_every": 10000,
      "replications": 10000, "alternatives": )j" +
                               Json(alternatives).dump() + "}");
  const auto record = static_cast<Count>(study.manifest.layout(0).size());
  REQUIRE(10000 * record > 1'000'000'000);
  Store store;
  Scheduler scheduler(study, store, Monitor());
  Count next = 0;
  while (const auto task = scheduler.exchange(nullptr)) {
    CHECK(task->range.first == next);
    CHECK(task->range.size() * record < 1'000'000'000);
    next = task->range.end;
  }
  CHECK(next == 10000);
}

TEST_CASE("an audit's summary does not depend on its threads", "[driver][threads]") {
  Settings settings;
  settings.replications = 24;
  const Json all = "all";
  const auto summary = [&](int threads) {
    const FittedModel model{.fit = fit_of(shared_sample()),
                            .outcome = "y",
                            .focus = {"a", "b"},
                            .dropped_focus = {},
                            .data = {},
                            .leverage = {}};
    const Study study = plan_audit(model, settings, parse_estimators(Field(all, "")), "test");
    return summary_csv(run_plan(study, {.threads = threads}, Monitor()).summary);
  };
  CHECK(summary(4) == summary(1));
}

TEST_CASE("threads may share a fit whose caches are still empty", "[driver][threads]") {
  const Sample sample = shared_sample();
  const auto variances = [&](const Fit& source) {
    const auto batch = std::make_shared<FitBatch>();
    batch->share_regressors(source);
    Sample taken = sample;
    batch->take_response(0, taken);
    batch->solve();
    std::vector<double> values;
    for (const char* name : {"HCK", "HC2-BM", "HC4", "KSS"}) {
      values.push_back(batch->fit(0).variance(name).covariance(1, 0));
      values.push_back(joint_finding(batch->fit(0), name).wald.constant);
    }
    values.push_back(batch->fit(0).variance("HC2-BM").dof[1]);
    return values;
  };
  const Fit shared = fit_of(sample);
  std::vector<std::vector<double>> results(4);
  {
    std::list<sys::Thread> threads;
    for (auto& result : results) threads.emplace_back([&] { result = variances(shared); });
  }
  for (const auto& result : results) CHECK(result == variances(fit_of(sample)));
}

}  // namespace mcsim::test
