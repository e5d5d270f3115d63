#include <fmt/format.h>

#include <numbers>

#include "tests/sim/drawn.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

std::string custom_config(const std::string& variables, const std::string& formula,
                          const std::string& rest = "") {
  return fmt::format(
      R"({{"design": {{"type": "custom", "n": 60, "k": 2, "variables": [{}], "formula": "{}",
                          "truth": {{"x": 0}}}} {}}})",
      variables, formula, rest);
}

const char* const kXAndY =
    R"j({"name": "x", "value": "normal()"}, {"name": "y", "value": "normal()"})j";

}  // namespace

TEST_CASE("expressions follow the usual rules", "[custom]") {
  const std::vector<std::pair<std::string, double>> cases{{"-k^2", -9},
                                                          {"2^3^2", 512},
                                                          {"2^-1", 0.5},
                                                          {"log(exp(2))", 2},
                                                          {"k > 2 && k != 4 ? 10 : 20", 10},
                                                          {"floor ((k + 4) / 2)", 3},
                                                          {"mod(-1, k)", 2},
                                                          {"max(1, k, 2) + min(4, 5)", 7},
                                                          {"norm(3, 4)", 5},
                                                          {"ifelse(i == 1, 1e-3, 0)", 0.001},
                                                          {"pnorm(0)", 0.5},
                                                          {"1 +\n\t.5", 1.5},
                                                          {"cos(_pi)", -1},
                                                          {"cos(pi)", -1},
                                                          {"k ** 2", 9},
                                                          {"log(100, 10)", 2},
                                                          {"k > 2 & k < 4 | 0", 1},
                                                          {"7 %% k", 1},
                                                          {"qnorm(0.975)", 1.959964},
                                                          {"plogis(log(3))", 0.75}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(drawn({{"v", entry.first}}, 2)[0] == Approx(entry.second));
  }
}

TEST_CASE("arithmetic is done as it is written, so that groups have the right size", "[custom]") {
  for (int size = 2; size < 50; ++size) {
    const Eigen::ArrayXd quotients = drawn({{"v", fmt::format("(i - 1) / {}", size)}}, 700);
    int wrong = 0;
    for (int i = 0; i < 700; ++i) wrong += quotients[i] == static_cast<double>(i) / size ? 0 : 1;
    CHECK(wrong == 0);
  }
}

TEST_CASE("a chain of comparisons means what it does in mathematics", "[custom]") {
  CHECK(drawn({{"v", "1 < i <= 3"}}, 4).matrix() == Eigen::Vector4d(0, 1, 1, 0));
  CHECK(drawn({{"v", "4 > i > 1 < 2"}}, 4).matrix() == Eigen::Vector4d(0, 1, 1, 0));
  CHECK(drawn({{"v", "(1 < i) < 1"}}, 4).matrix() == Eigen::Vector4d(1, 0, 0, 0));
  // The middle is drawn once.
  CHECK(
      (drawn({{"v", "-1 < normal() < 1"}}, 200) == drawn({{"v", "abs(normal()) < 1"}}, 200)).all());
  CHECK(drawn({{"v", "_pi"}}, 1)[0] == std::numbers::pi);
}

TEST_CASE("doubtful expressions get a warning that names the variable", "[custom]") {
  const auto warnings_of = [](const std::string& source) {
    Names warnings;
    drawn({{"x", "i - 3"}, {"z", "j", "", "2"}, {"v", source}}, 5, &warnings);
    return warnings;
  };
  const std::vector<std::pair<std::string, std::string>> doubtful{
      {"log(x) > 0", "not finite"},
      {"sqrt(x) ? 1 : 2", "not finite"},
      {"ifelse(x / x, 1, 2)", "not finite"},
      {"x < 0 && sqrt(x)", "not finite"},
      {"0 < sqrt(x) < 1", "not finite"},
      {"bernoulli(sqrt(-k) > 0 ? 0.1 : 0.2)", "not finite"},
      {"x - sum(x^2)", "not over the sample"},
      {"norm(x)", "not over the sample"},
      {"max(z1)", "not over the sample"},
      {"gamma(2)", "gamma function"},
      {"gamma(k)", "gamma function"},
      {"x == 1 == 1", "&&"}};
  for (const auto& entry : doubtful) {
    CAPTURE(entry.first);
    const Names warnings = warnings_of(entry.first);
    REQUIRE(warnings.size() == 1);
    CHECK_THAT(warnings[0], has_text("variable 'v'") && has_text(entry.second));
  }
  for (const char* source :
       {"x > 0 && log(x) > 0", "log(x) > 0 || x <= 0", "x > 0 ? log(x) > 0 : 0",
        "ifelse(x > 0, log(x) > 0, 0)", "sum(z) + norm(z)", "max(x, 0)", "gamma(1 + 1 / k)"}) {
    CAPTURE(source);
    CHECK(warnings_of(source).empty());
  }
}

TEST_CASE("only a design whose values were wrong has another fingerprint than in release 1.0",
          "[custom]") {
  const auto fingerprint = [](const std::string& value, const std::string& formula) {
    const std::string variables =
        fmt::format(R"({}, {{"name": "w", "value": "{}"}})", kXAndY, value);
    return study_of(custom_config(variables, formula)).manifest.cells[0].fingerprint;
  };
  CHECK(fingerprint("(-1 < x) < 1", "y ~ x + w") == "bf0b35d86dbd4ae7859162e899649673");
  CHECK(fingerprint("-1 < x < 1", "y ~ x + w") != "bdc3238217d1c0e561b8d38e5bf9f942");
  CHECK(fingerprint("sin(_pi * x)", "y ~ x + w") != "84384d9f0f3b859f80e5d6c671541ba2");
  CHECK(fingerprint("normal()", "y ~ x + I(-1 < w < 1)") != "7e00b81e6e194a64e472cb93e35eb73f");
}

TEST_CASE("each distribution has its mean and variance", "[custom]") {
  const double e = std::exp(0.25);
  const std::vector<std::tuple<std::string, double, double>> cases{
      {"normal()", 0, 1},
      {"normal(2, k)", 2, 9},
      {"normal() - normal()", 0, 2},
      {"uniform()", 0.5, 1.0 / 12},
      {"uniform(-1, 1)", 0, 1.0 / 3},
      {"bernoulli(0.2)", 0.2, 0.16},
      {"2 * bernoulli(0.2)", 0.4, 0.64},
      {"bernoulli(0.2) + bernoulli(0.2)", 0.4, 0.32},
      {"uniform() < 0.1", 0.1, 0.09},
      {"student_t(10)", 0, 1.25},
      {"chi_squared(k)", 3, 6},
      {"exponential(2)", 0.5, 0.25},
      {"lognormal(0, 0.5)", std::sqrt(e), e * (e - 1)},
      {"uniform_int(1, 6)", 3.5, 35.0 / 12},
      {"poisson(k)", 3, 3},
      {"poisson(400)", 400, 400},
      {"binomial(10, 0.3)", 3, 2.1},
      {"binomial(500, 0.9)", 450, 45},
      {"gamma_dist(2, k)", 6, 18},
      {"gamma_dist(0.5, 2)", 1, 2},
      {"beta_dist(2, k)", 0.4, 0.04},
      {"beta_dist(0.01, 0.01)", 0.5, 0.25 / 1.02}};
  constexpr double kRows = 50'000;
  for (const auto& entry : cases) {
    CAPTURE(std::get<0>(entry));
    const auto [text, mean, variance] = entry;
    const Eigen::ArrayXd values = drawn({{"v", text}}, kRows);
    CHECK(values.mean() == Approx(mean).margin(4.5 * std::sqrt(variance / kRows)));
    CHECK((values - mean).square().mean() == Approx(variance).epsilon(0.06));
  }
}

TEST_CASE("variables can have groups and several columns", "[custom]") {
  const Eigen::ArrayXd effect = drawn({{"g", "mod(i, 3)"}, {"e", "normal()", "g"}}, 6);
  CHECK((effect.head(3) == effect.tail(3)).all());
  CHECK(effect[0] != effect[1]);
  CHECK(drawn({{"z", "i * j", "", "k"}, {"v", "sum(z) + z2"}}, 2)[1] == 16);
  CHECK(drawn({{"z", "j", "", "2"}, {"u", "z + 2", "", "2"}, {"v", "norm( u )"}}, 2)[0] == 5);
  CHECK(drawn({{"z", "normal()", "", "0"}, {"v", "1 + sum(z) + norm(z)"}}, 2)[0] == 1);
  CHECK(drawn({{"z", "bernoulli(1)", "", "k"}, {"v", "sum(z)"}}, 2)[1] == 3);
}

TEST_CASE("columns that are drawn as one have the values of one at a time", "[custom]") {
  const std::string draw = GENERATE("normal()", "lognormal(1, 2)", "student_t(3)", "uniform()");
  const auto last_column = [](const std::string& value) {
    return drawn({{"z", value, "", "3"}, {"v", "z3 + normal()"}}, 37);
  };
  CHECK((last_column(draw) == last_column(draw + " * (i > 0)")).all());
}

TEST_CASE("a wrong expression is refused with its place marked", "[custom]") {
  const std::vector<std::tuple<std::string, std::string, std::size_t>> cases{
      {"1 + nromal()", "did you mean 'normal'", 4},
      {"2 * kk", "did you mean 'k'", 4},
      {"(1 + 2", "never closed", 0},
      {"k = 2", "==", 2},
      {"0,5", "decimals", 1},
      {"normal(1)", "normal(mean, sd)", 6},
      {"1 + v", "not defined yet", 4},
      {"1 + z", "sum(z)", 4},
      {"2 k", "operator is missing", 2},
      {"rnorm(n)", "write normal()", 0},
      {"atanh(0)", "the functions are", 0},
      {"gamma(2, 1)", "gamma_dist", 5}};
  for (const auto& entry : cases) {
    const std::string message = refusal([&] {
      drawn({{"z", "1", "", "2"}, {"v", std::get<0>(entry)}}, 2);
    });
    CAPTURE(message);
    CHECK_THAT(message, has_text("variable 'v'") && has_text(std::get<1>(entry)));
    const std::size_t caret_line = message.rfind('\n');
    const std::size_t indent =
        message.rfind(std::get<0>(entry), caret_line) - message.rfind('\n', caret_line - 1);
    CHECK(message.rfind('^') - caret_line - indent == std::get<2>(entry));
  }
}

TEST_CASE("any text is an expression or an input error", "[custom]") {
  Random random(1);
  const Names pieces{"k", "1", "+", "-",    "*",       "^", "(", ")", ",", "?",
                     ":", "<", "=", "sum(", "normal(", "z", " ", ".", "e", "_"};
  int accepted = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string text;
    for (int count = random.integer(1, 6); count > 0; --count) text += random.pick(pieces);
    CAPTURE(text);
    accepted += refusal([&] {
                  return Expression(text, {{{"k", 1}}, {"z"}, {"z"}});
                }).starts_with("(nothing")
                    ? 1
                    : 0;
  }
  CHECK(accepted > 20);
  CHECK(accepted < 1000);
}

TEST_CASE("the projection follows the structure of the controls", "[custom]") {
  const std::string variables =
      std::string(kXAndY) + R"j(, {"name": "unit", "value": "floor((i - 1) / 3)"},
      {"name": "d", "value": "bernoulli(0.1)", "columns": "k"}, {"name": "z", "value": "normal()", "columns": "k"})j";
  const Study panel = study_of(custom_config(variables, "y ~ x | unit"));
  CHECK(panel.cells[0].fixed_controls);
  CHECK(panel.manifest.cells[0].controls == 20);
  const Sample mixed =
      sample_of(study_of(custom_config(variables, "y ~ x + d + poly(z, degree = k) | unit")), 0, 0);
  CHECK(mixed.controls.groups.size() == 60);
  CHECK(mixed.controls.sparse.cols() == 2);
  CHECK(mixed.controls.dense.cols() == 5);
}

TEST_CASE("a custom panel with a few more controls needs no n x n matrix", "[custom]") {
  const std::string variables =
      std::string(kXAndY) + R"j(, {"name": "unit", "value": "floor((i - 1) / 3)"},
      {"name": "z", "value": "normal()", "columns": "k"})j";
  const Study study =
      study_of(custom_config(variables, "y ~ x + z | unit", R"(, "grid": {"n": [30000]})"));
  CHECK(study.cells[0].memory < 5e7);
}

TEST_CASE("a custom design is checked before the run", "[custom]") {
  const auto message = [](const std::string& more, const std::string& formula,
                          const std::string& rest) {
    return refusal([&] { study_of(custom_config(kXAndY + more, formula, rest)); });
  };
  CHECK_THAT(message("", "y ~ x + w", ""),
             has_text("'design.formula'") && has_text("no column 'w'"));
  CHECK_THAT(message("", "y ~ I(x^2)", ""), has_text("'x' is not a term"));
  CHECK_THAT(message("", "y ~ x", R"(, "grid": {"kk": [1]})"), has_text("did you mean 'k'"));
  CHECK_THAT(message(R"(, {"name": "k", "value": 1})", "y ~ x", ""), has_text("'k' is taken"));
  CHECK_THAT(message(R"(, {"name": "w", "value": 1, "columns": 2.5})", "y ~ x", ""),
             has_text("whole number"));
  CHECK_THAT(message(R"j(, {"name": "w", "value": "normal()", "columns": 60})j", "y ~ x + w", ""),
             has_text("rows allow"));
  CHECK_THAT(message(R"j(, {"name": "w", "value": "x + normal()"})j", "y ~ x + w",
                     R"(, "redraw_controls_every": 5)"),
             has_text("the controls depend on 'x'"));
}

}  // namespace mcsim::test
