#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/model_plan.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

Formula expanded(const std::string& text) {
  return expand_formula(parse_formula(text), {"y", "a", "b", "c", "my var"});
}

std::string terms_of(const std::string& text) {
  const Formula formula = expanded(text);
  Names labels = formula.labels();
  if (!formula.intercept) labels.emplace_back("0");
  for (const Term& term : formula.effects) labels.push_back("|" + formula.label(term));
  return fmt::format("{}", fmt::join(labels, " "));
}

std::string random_terms(Random& random, int depth) {
  if (depth == 0 || random.integer(0, 3) == 0) {
    return random.pick(Names{"a", "b", "c", "`my var`", "log(a)", "I(-b^2 / 2)", "factor(c)",
                             "poly(a, b, degree = 2)"});
  }
  const std::string left = random_terms(random, depth - 1);
  const std::string link = random.pick(Names{" + ", "+", "*", ":", " - "});
  const std::string text = left + link + random_terms(random, depth - 1);
  return random.integer(0, 1) == 0 ? text : "(" + text + ")";
}

}  // namespace

TEST_CASE("formulas expand as in R", "[formula]") {
  CHECK(terms_of("y ~ a*b") == "a b a:b");
  CHECK(terms_of("y ~ (a + b + c)^2 - b:a") == "a b c a:c b:c");
  CHECK(terms_of("y ~ a + . - b | c") == "a my var |c");
  CHECK(terms_of("y ~ a/b") == "a a:b");
  CHECK(terms_of("y ~ 0 + a") == "a 0");
  CHECK(terms_of("y ~ a - 1 | b^c") == "a 0 |b:c");
  CHECK(terms_of("log(Y) ~ A + `my var` + I(a^2)") == "a my var I(a^2)");
}

TEST_CASE("a plan gives the builder's columns, table after table", "[formula]") {
  Random random(9);
  for (int round = 0; round < 60; ++round) {
    // The column a is constant, b is now and then mostly zero, and c is a factor in some terms.
    const std::string text = "y ~ `my var` + " + random_terms(random, round % 3) +
                             random.pick(Names{"", " + b", " - 1", " | c"});
    CAPTURE(text);
    Table table(30);
    for (const char* name : {"y", "a", "b", "c", "my var"})
      table.add({.name = name, .values = random.normals(30, 1).array().exp(), .is_drawn = true});
    const auto is_constant = [&](const std::string& name) {
      return name == "a" || (name == "c" && round % 2 == 0);
    };
    if (expanded(text).terms.empty()) continue;
    ModelBuilder builder(expanded(text), {});
    ModelBuilder planned(expanded(text), {});
    ModelPlan plan(planned, table, is_constant);
    Sample found;
    for (int draw = 0; draw < 6; ++draw) {
      for (Column& column : table.columns()) {
        if (!is_constant(column.name)) column.values = random.normals(30, 1);
        if (column.name == "b" && draw % 3 == 1) column.values.tail(25) = 0;
        if (column.name == "c") column.values = column.values.round();
      }
      Sample expected{builder.build_outcome(table), builder.build_focus(table).values, {}};
      builder.build_controls(table, false, expected.controls);
      if (draw == 3) found.controls = {};
      plan.write_controls(found.controls);
      found.focus.resize(30, expected.focus.cols());
      REQUIRE(plan.write_response(found.focus, found.outcome));
      CHECK(found.focus == expected.focus);
      CHECK((found.outcome == expected.outcome).all());
      REQUIRE(found.controls.dense.cols() == expected.controls.dense.cols());
      CHECK(all_controls(found) == all_controls(expected));
    }
  }
}

TEST_CASE("numbers become levels in their order, whole or not", "[formula]") {
  Random random(10);
  for (const double step : {1.0, -1.0, 0.5, 1e3, 1e12}) {
    Eigen::ArrayXd values = (3 * random.normals(40, 1).array()).round() * step;
    values[3] = std::nan("");
    const Factor factor = factor_of(values, true);
    CHECK(factor.codes[3] == -1);
    for (Index i = 4; i < 40; ++i) {
      CHECK(factor.levels[factor.codes[i]] == fmt::format("{}", values[i] + 0.0));
      CHECK((factor.codes[i] < factor.codes[0]) == (values[i] < values[0]));
    }
  }
}

TEST_CASE("a wrong formula is refused with its cause", "[formula]") {
  const auto message = [](const std::string& text) { return refusal([&] { expanded(text); }); };
  CHECK_THAT(message("y ~ a + bb"), has_text("no column 'bb'") && has_text("^"));
  CHECK_THAT(message("y ~ a^2"), has_text("I(a^2)"));
  CHECK_THAT(message("y ~ lgo(a)"), has_text("lgo"));
  CHECK_THAT(message("y a"), has_text("~"));
  CHECK_THAT(message("y ~ I(max(a))"), has_text("quantile(x, 1)"));
  CHECK_THAT(message("y ~ I(a %in% c())"), has_text("empty"));
  CHECK_THAT(message("y ~ I(a %in% count())"), has_text("list the values"));
  CHECK_THAT(message("y ~ a > 1 ? b : c"), has_text("inside I()"));
  CHECK_THAT(message("y ~ " + std::string(5000, '(') + "a" + std::string(5000, ')')),
             has_text("100"));
  CHECK_THAT(message("y ~ " + std::string(50000, '-') + "a"), has_text("100"));
  std::string product = "y ~ a";
  for (int power = 2; power < 40; ++power) product += fmt::format("*I(a^{})", power);
  CHECK_THAT(message(product), has_text("limit"));
}

TEST_CASE("a formula's own text parses to the same terms", "[formula]") {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    const std::string text = "y ~ I(a * b) + " + random_terms(random, 4);
    CAPTURE(text);
    CHECK(terms_of(to_text(parse_formula(text))) == terms_of(text));
  }
}

TEST_CASE("any text is either a formula or an input error", "[formula]") {
  Random random(2);
  const Names pieces{"a",  "b", "+",  "-",      "*", ":", "^",     "(",      ")",     "|",
                     "~",  ".", "1",  "0",      "2", ",", "I(",    "poly(",  "bins(", "`",
                     "\"", "=", "==", "degree", " ", "é", "1e999", "factor("};
  int accepted = 0;
  for (int round = 0; round < 5000; ++round) {
    std::string text = "y ~ ";
    for (int count = random.integer(1, 7); count > 0; --count) text += random.pick(pieces);
    CAPTURE(text);
    accepted += refusal([&] { expanded(text); }).starts_with("(nothing") ? 1 : 0;
  }
  CHECK(accepted > 20);
  CHECK(accepted < 2500);
}

TEST_CASE("factors, interactions and bases give the expected columns", "[formula]") {
  Random random(3);
  Table table(60);
  table.add({"y", random.normals(60, 1)});
  table.add({"a", random.normals(60, 1)});
  table.add({"b", random.normals(60, 1)});
  table.add(
      {"c", Eigen::ArrayXd::NullaryExpr(60, [](Index i) { return static_cast<double>(i % 3); })});
  const auto rank = [&](const std::string& controls) {
    ModelBuilder builder(expanded("y ~ I(a^5) + " + controls), {});
    Controls built;
    builder.build_controls(table, true, built);
    return Fit(builder.build_outcome(table), builder.build_focus(table).values, built)
        .controls_rank();
  };
  CHECK(rank("factor(c)") == 3);
  CHECK(rank("factor(c) - 1") == 3);
  CHECK(rank("b - 1") == 1);
  CHECK(rank("factor(c)*b") == 6);
  CHECK(rank("factor(c):b") == 4);
  CHECK(rank("poly(a, b, degree = 3)") == 10);
  CHECK(rank("bins(b, 10)") == 10);
  CHECK(rank("b + c | c") == 4);
  CHECK(ModelBuilder(expanded("y ~ factor(c) + a"), {}).build_focus(table).names ==
        Names{"factor(c)1", "factor(c)2"});
}

}  // namespace mcsim::test
