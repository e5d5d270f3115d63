#include "tests/support/fuzzed_readers.hpp"

#include <fmt/format.h>

#include "sim/data/model_source.hpp"
#include "sim/data/table_reader.hpp"
#include "sim/designs/variables.hpp"
#include "sim/driver/replicator.hpp"

namespace mcsim::test {
namespace {

Table read_all_columns(const std::string& bytes, const ColumnUse& way) {
  Reading reading;
  const auto reader = open_data(bytes, {"y", "x"}, reading);
  std::vector<ColumnUse> uses;
  for (const std::string& name : reader->names()) {
    if (!name.empty()) uses.emplace_back(way).name = name;
  }
  return reader->read(uses, {}, reading);
}

std::string mixed_csv() {
  std::string text = "y,x,z,g,sex,day,ok\n";
  for (int i = 0; i < 24; ++i) {
    text += fmt::format("{},{},{},{},{},2003-01-{:02},{}\n", i * i % 7 + 0.5, 1 + i * 5 % 11,
                        i == 3 ? "NA" : std::to_string(i * 3 % 13), i % 4, i % 3 == 0 ? "f" : "m",
                        1 + i, i % 5 < 2 ? "TRUE" : "FALSE");
  }
  return text;
}

void fuzz_formula(const std::string& text) {
  static const Table table = read_all_columns(mixed_csv(), {.name = "", .as_value = true});
  describe_model(fit_source({table, text}, {}, Monitor()));
}

void fuzz_expression(const std::string& text) {
  constexpr Index kRows = 12;
  const std::vector<VariableDefinition> definitions{
      {"g", "i %% 3"},
      {.name = "z", .value = "normal()", .columns = "2"},
      {"a", text},
      {.name = "b", .value = text, .per = "g"},
      {.name = "c", .value = text, .columns = "2", .within = "g"}};
  WarningLog log;
  Variables variables({definitions, {}}, {{"n", kRows}, {"k", 3}}, 1, log, kRows);
  Stream stream({1, 1}, 1, 1);
  try {
    for (std::size_t v = 1; v < variables.all().size(); ++v) variables.draw(v, stream);
  } catch (const std::domain_error& error) {
    throw InputError(error.what());  // A value that is not finite, which a run reports.
  }
}

void fuzz_csv(const std::string& bytes) {
  read_all_columns(bytes, {.name = "", .as_label = true, .as_group = true});
  const Table table = read_all_columns(bytes, {.name = "", .as_value = true, .as_term = true});
  describe_model(fit_source({table, "y ~ ."}, {}, Monitor()));
}

void fuzz_config(const std::string& text) {
  Config config = config_from_text(text, "fuzzed");
  json_text(to_json(config));
  describe_design(config);
  // Only a small study is planned, so that each input is quick.
  constexpr double kLargest = 60;
  for (GridAxis& axis : config.settings.grid) {
    axis.values.resize(1);
    axis.labels.resize(1);
  }
  for (auto& [axis, cases] : config.cases) cases.resize(1);
  const CellDesign cell = design_at(config, std::vector<std::size_t>(config.settings.grid.size()));
  if (std::ranges::any_of(cell.parameters, [](auto& named) { return named.second > kLargest; }) ||
      config.settings.redraw_controls_every > 3)
    return;
  const Study study = plan_study(config);
  try {
    Replicator(study).run({0, {0, 1}});
  } catch (const std::runtime_error& error) {
    throw InputError(error.what());  // A draw that fails, which a run reports.
  }
}

}  // namespace

const std::vector<FuzzedReader>& fuzzed_readers() {
  static const std::vector<FuzzedReader> readers{
      {"formula",
       fuzz_formula,
       {"log(y) ~ x + I(z^2) + factor(g):x + sex * ok - 1", "y ~ x + poly(z, degree = 2) | g^sex",
        "y ~ x + cut(z, c(-Inf, 3, 20), right = FALSE) + i(g, z, ref = 1) | sex[z]",
        "y / 2 ~ x + I(day > '2003-01-09') + I(g %in% 1:2) + scale(z) + bins(z, 2) | sex[[z]]",
        "y ~ x + relevel(sex, 'm') + ifelse(is.na(z), 0, z) + (g + `ok`)^2", "y ~ . - day",
        "y ~ I(x > mean(x) ? rank(z) : quantile(z, 0.5)) + I(g %in% seq(0, 4, by = 2))"}},
      {"expression",
       fuzz_expression,
       {"0.5 * lag(g, first = 0) + normal(0, sd = k) - sum(z) / norm(z)",
        "uniform() < 0.3 ? poisson(2) : binomial(5, 0.5) %/% 2 + gamma_dist(2, 1)",
        "(i > 2 && !(g == 1) || g %in% c(0, 2)) * quantile(z1, 0.2) + rank(z2) / count()",
        "ifelse(-1 < z1 < 1, exp(z2) ** 2, max(t(3), chisq(2), beta_dist(1, 2), _pi))",
        "scale(lognormal()) + uniform_int(1, n) + round(log(2 + abs(z1), 10)) + qnorm(0.1)"}},
      {"csv",
       fuzz_csv,
       {"y,x,s\n1,2,a\n3,5,\"b,\"\"\"\n2,1e2,a\nNA,4,a\n7,-3,\"b,\"\"\"\n0.5,.5,a\n",
        "\xEF\xBB\xBFy;x\r\n1,5;2003-01-31\r\n2,25;2003-02-01 12:30:05.5\r\n4;2003-01-31\r\n",
        "# a note\ny\tx\tok\n1\t0.30000000000000004\tTRUE\n3\t2\tFALSE\n2\t7\tTRUE\n9\t1\tTRUE\n"}},
      {"config",
       fuzz_config,
       {R"({"design": {"type": "dummies", "n": 30, "q": "n / 3", "pi": 0.2}, "alpha": 0.1,
            "estimators": ["HC1", {"name": "HCK", "fallback": "HC0"}], "alternatives": [1]})",
        R"({"design": {"type": "panel", "n": 20}, "grid": {"periods": [2, 4]}, "seed": 3,
            "estimators": [{"name": "t", "row_variance": "u^2 / m", "dof": "n - k"}]})",
        R"json({"design": {"type": "custom", "n": 24, "b": 1, "cluster": "g", "weights": "w",
            "variables": [{"name": "g", "value": "i %% 6"}, {"name": "w", "value": "1 + g"},
              {"name": "z", "value": "normal()", "columns": 2, "fixed": true},
              {"name": "x", "value": "normal()", "per": "g"}, {"name": "y", "value": "b * x + t(5)"}],
            "formula": "y ~ x + z", "truth": {"x": "b"}}, // a comment
            "grid": {"case": {"one": {"b": 2}, "two": {"x": "uniform()", "cluster": null}}}})json"}}};
  return readers;
}

}  // namespace mcsim::test
