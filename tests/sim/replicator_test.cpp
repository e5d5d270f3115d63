// Small samples are drawn some way ahead of their fits, which must change nothing.

#include "sim/driver/replicator.hpp"

#include <fmt/format.h>

#include <set>

#include "tests/sim/runs.hpp"

namespace mcsim::test {
namespace {

constexpr Count kReplications = 37;

/// Empty if there is none.
std::string error_of_range(const Study& study, Range range) {
  try {
    Replicator(study).run({0, range});
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("a small sample has the same record alone as among others", "[driver]") {
  const auto [model, estimators] = GENERATE(table<std::string, std::string>({
      {R"j("formula": "y ~ x + z", "truth": {"x": "mean(z)"})j", R"(["HC1", "HC3", "HCK"])"},
      {R"("formula": "y ~ x + z", "truth": {"x": 0}, "subset": "z > -1", "weights": "w")",
       R"(["HC2", "HCA"])"},
      {R"("formula": "y ~ x + rare", "truth": {"x": 0})", R"(["HC1", "KSS"])"},
      {R"("formula": "y ~ x + z | g", "truth": {"x": 0}, "cluster": "g")",
       R"(["CR2", {"name": "other", "as": "CR1", "cluster": "h"}])"},
      {R"("formula": "y ~ w | x ~ z + rare", "truth": {"x": 0})", R"(["2SLS"])"},
      {R"("formula": "y ~ d + z", "truth": {"d": 0}, "assignment": {"of": "d"})", R"(["RI"])"},
  }));
  CAPTURE(model);
  const Study study = study_of(fmt::format(
      R"j({{"design": {{"type": "custom", "n": 30, {}, "variables": [
        {{"name": "z", "value": "normal()"}}, {{"name": "w", "value": "uniform()"}},
        {{"name": "g", "value": "uniform_int(1, 6)"}}, {{"name": "h", "value": "uniform_int(1, 5)"}},
        {{"name": "rare", "value": "bernoulli(0.25)"}}, {{"name": "d", "value": "bernoulli(0.5)"}},
        {{"name": "x", "value": "z + normal()"}}, {{"name": "y", "value": "normal()"}}]}},
      "estimators": {}}})j",
      model, estimators));
  std::string alone;
  for (Count r = 0; r < kReplications; ++r) alone += Replicator(study).run({0, {r, r + 1}}).records;
  CHECK(Replicator(study).run({0, {0, kReplications}}).records == alone);
}

TEST_CASE("the first replication that fails is named, whether its draw or its fit does",
          "[driver]") {
  const Study study = study_of(R"j({"design": {"type": "custom", "n": 10, "variables": [
      {"name": "u", "value": "uniform()"}, {"name": "x", "value": "1e-100 * normal()"},
      {"name": "y", "value": "normal() * (mean(u) > 0.65 ? 1e300 : log(mean(u) - 0.35))"}],
    "formula": "y ~ x", "truth": {"x": 0}}, "estimators": ["HC1"]})j");
  constexpr Count kEnd = 200;
  std::string next_error;
  std::set<bool> of_draws;
  for (Count first = kEnd - 1; first >= 0; --first) {
    if (std::string own = error_of_range(study, {first, first + 1}); !own.empty()) {
      of_draws.insert(own.find("variable 'y'") != std::string::npos);
      next_error = std::move(own);
    }
    REQUIRE(error_of_range(study, {first, kEnd}) == next_error);
  }
  CHECK(of_draws.size() == 2);
}

}  // namespace mcsim::test
