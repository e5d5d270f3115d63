#include "sim/cli/overrides.hpp"
#include "sim/study/columns.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

Config config_from(const std::string& text, const Names& assignments = {}) {
  const Scratch scratch;
  return Overrides{assignments}.load(scratch.write("study.json", text));
}

}  // namespace

TEST_CASE("a config needs only its design", "[config]") {
  const Config config = config_from(
      "\xEF\xBB\xBF// a comment\n"
      R"({"design": {"type": "panel", "n": 700.0}, "replications": 1e4})");
  CHECK(config.settings.name == "study");
  CHECK(names_of(config.methods) == Names{"HC0", "HC1", "HC2", "HC3", "HCK", "HCA"});
  CHECK(config.settings.replications == 10'000);
  CHECK(config.fixed.at("effect_sd") == 0);
}

TEST_CASE("bad configs name the file, the key, the value and the remedy", "[config]") {
  const std::string design = R"({"design": {"type": "dummies"}, )";
  const std::vector<std::pair<std::string, Names>> cases{
      {"{\"design\": ", {"not valid JSON", "line 1"}},
      {"[1]", {"must be an object"}},
      {"{}", {"'design' is missing"}},
      {std::string(5000, '['), {"nested"}},
      {design + R"("seed": 1, "seed": 2})", {"'seed' is repeated"}},
      {design + R"("replicatons": 5})", {"'replicatons' is 5", "did you mean 'replications'"}},
      {design + R"("replications": 2.5})", {"'replications' is 2.5", "whole number"}},
      {design + R"("replications": 1e999})", {"1e999"}},
      {design + R"("alpha": "0.05"})", {"'alpha' is \"0.05\"", "without quotes"}},
      {design + R"("alpha": 5})", {"out of range"}},
      {design + R"("seed": -1})", {"'seed' is -1"}},
      {design + R"("name": "../up"})", {"'name' is \"../up\"", "--out"}},
      {design + R"("name": ".."})", {"plain name"}},
      {design + R"("estimators": ["HCAA"]})", {"'estimators[0]'", "did you mean"}},
      {design + R"("estimators": ["HC0", "hc0"]})", {"repeated"}},
      {design + R"("estimators": [{"name": "HCK", "fallback": "HCK"}]})", {"itself"}},
      {design + R"("grid": {}})", {"'grid' is {}", "empty"}},
      {design + R"("grid": {"q": []}})", {"'grid.q' is []", "empty"}},
      {design + R"("grid": {"qq": [1]}})", {"did you mean 'q'"}},
      {design + R"("grid": {"q": [1, 1.0]}})", {"repeated"}},
      {design + R"("grid": {"q": [1, 699]}})", {"q = 699", "at most 698"}},
      {R"({"design": {"type": "dumies"}})", {"did you mean 'dummies'"}},
      {R"({"design": {"type": "dummies", "pi": 1.5}})", {"'design.pi' is 1.5", "0 to 1"}},
      {R"({"design": {"type": "dummies", "q": [1, 2]}})", {"belongs in \"grid\""}},
      {R"({"design": {"type": "dummies", "n": 1e6}})", {"1000000", "memory limit"}},
      {R"({"design": {"type": "dummies", "n": 1e7, "q": 9000}, "estimators": ["HC0"]})",
       {"memory limit"}},
      {R"({"design": {"type": "panel", "periods": 701}})", {"'periods' is 701"}},
      {R"({"design": {"type": "partially_linear", "degree": 9}})", {"5005 controls"}},
  };
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    const std::string message = refusal([&] { plan_study(config_from(entry.first)); });
    CHECK_THAT(message, has_text("study.json"));
    for (const std::string& part : entry.second) CHECK_THAT(message, has_text(part));
  }
}

TEST_CASE("--set moves parameters on and off the grid", "[config]") {
  const std::string text = R"({"design": {"type": "dummies", "pi": 0.02}, "grid": {"q": [1, 71]},
                               "estimators": [{"name": "HCK", "fallback": "HC0"}]})";
  CHECK(config_from(text, {"q=351"}).settings.grid.empty());
  CHECK(config_from(text, {"q=351"}).fixed.at("q") == 351);
  const Config wider = config_from(text, {"pi=0.01, 0.5", "estimators=HCA,HCK", "alpha=0.1"});
  CHECK(names_of(wider.settings.grid) == Names{"q", "pi"});
  CHECK(wider.methods[1].fallback->name == "HC0");
  CHECK(wider.settings.alpha == 0.1);
  CHECK_THAT(refusal([&] { config_from(text, {"bta=1"}); }), has_text("did you mean 'beta'"));
  CHECK_THAT(refusal([&] { config_from(text, {"q"}); }), has_text("KEY=VALUE"));
  CHECK_THAT(refusal([&] { plan_study(config_from(text, {"q=many"})); }), has_text("many"));
}

TEST_CASE("every bundled config is valid, and resolves to itself", "[config]") {
  int count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path("configs"))) {
    if (entry.path().extension() != ".json") continue;
    const Config config = load_config(entry.path().string(), {});
    const Config again = config_from_text(json_text(to_json(config)), "other");
    CHECK(plan_study(again).manifest.cells.back().fingerprint ==
          plan_study(config).manifest.cells.back().fingerprint);
    CHECK(config.warnings.empty());
    ++count;
  }
  CHECK(count >= 12);
}

TEST_CASE("a fingerprint follows what determines the draws, and nothing else", "[config]") {
  const auto fingerprint = [](const Names& assignments) {
    return plan_study(config_from(R"({"design": {"type": "dummies"}})", assignments))
        .manifest.cells[0]
        .fingerprint;
  };
  for (const char* change :
       {"seed=2", "q=72", "beta=2", "estimators=HC0", "redraw_controls_every=2"}) {
    CHECK(fingerprint({change}) != fingerprint({}));
  }
  for (const char* change :
       {"q=71,72", "n=7e2", "alpha=0.1", "replications=5", "title=T", "alternatives=1"}) {
    CHECK(fingerprint({change}) == fingerprint({}));
  }
}

TEST_CASE("a design can gain a parameter without changing a stream", "[config]") {
  for (const std::string type : {"dummies", "panel", "partially_linear"}) {
    Config config = config_from(R"({"design": {"type": ")" + type + "\"}}");
    const Study before = plan_study(config);
    config.compiled.value().parameters.push_back({"later", "", 3});
    config.fixed["later"] = 3;
    CHECK(plan_study(config).cells[0].identity.key == before.cells[0].identity.key);
    CHECK(plan_study(config).manifest.cells[0].fingerprint == before.manifest.cells[0].fingerprint);
    config.fixed["later"] = 4;
    CHECK(plan_study(config).cells[0].identity.key != before.cells[0].identity.key);
  }
}

TEST_CASE("an axis keeps its name, and a later output column gives way", "[config]") {
  const std::vector<GridAxis> grid{{"coverage", {}, {}}, {"coverage_", {}, {}}};
  CHECK_FALSE(is_reserved_column("coverage"));
  CHECK(column_names(grid, {"bias", "coverage"}) ==
        Names{"coverage", "coverage_", "bias", "coverage__"});
}

}  // namespace mcsim::test
