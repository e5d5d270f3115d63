#include "core/formula/evaluation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/checks.hpp"
#include "core/formula/doubts.hpp"
#include "core/formula/missing.hpp"
#include "core/formula/model_builder.hpp"
#include "core/text/literals.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {
namespace {

Column numbers_column(const std::string& name, const std::vector<double>& values) {
  return {name, Eigen::ArrayXd::Map(values.data(), std::ssize(values))};
}

Table six_rows() {
  const double na = std::nan("");
  Table table(6);
  table.add(numbers_column("y", {3, 1, 4, 1, 5, 9}));
  table.add(numbers_column("x", {-2, -1, 0, 0.5, 1, 2}));
  table.add(numbers_column("a", {1, 1, 0, 0, na, na}));
  table.add(numbers_column("b", {na, 0, na, 1, na, 1}));
  table.add(numbers_column("t", {1, 2, 3, 1, 2, 3}));
  table.add({"g", {}, {{0, 1, 2, 0, 1, -1}, {"p", "q", "r"}}, true});
  table.add(
      {"day", {}, {{0, 0, 1, 2, 2, -1}, {"2002-12-31", "2003-01-01", "2003-01-01 09:30"}}, true});
  Column rate = numbers_column("rate", {0.1F, 0.2F, 0.3F, 0.7F, 0.07F, 1});
  rate.type = Column::Type::single_precision;
  table.add(rate);
  Column stata = numbers_column("d", {15705, 15706, 15707, 0, 0, na});
  stata.type = Column::Type::date;
  table.add(stata);
  return table;
}

Formula formula_on_six_rows(const std::string& right) {
  return expand_formula(parse_formula("y ~ " + right), names_of(six_rows().columns()));
}

/// The term's value in each row.
std::string rows_of_term(const std::string& term) {
  const Table table = six_rows();
  const Factor factor = labels_of(formula_on_six_rows(term).atoms[0], {table});
  Names cells;
  for (const int code : factor.codes) cells.push_back(code < 0 ? "NA" : factor.levels[code]);
  return fmt::format("{}", fmt::join(cells, " "));
}

FocusColumns focus_on_six_rows(const std::string& right) {
  Table table = six_rows();
  Names warnings;
  const Formula formula = formula_on_six_rows(right);
  table.keep_rows(!incomplete_rows(formula, table, warnings));
  if (table.rows() == 0) throw InputError("no row is left");
  return ModelBuilder(formula, {}).build_focus(table);
}

}  // namespace

TEST_CASE("terms have the values that R gives them", "[formula]") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"I(a | b)", "1 1 NA 1 NA 1"},
      {"I(a & b)", "NA 0 0 0 NA NA"},
      {"I(x > 0 && t < 3 || t == 1)", "1 0 0 1 1 0"},
      {"I(x < 0 ? 1 : x < 1 ? t %in% (1:2) : 7)", "1 1 0 1 7 7"},
      {"max(x, a, 0.25)", "1 1 0.25 0.5 NA NA"},
      {"mod(-y, 4)", "1 3 0 3 3 3"},
      {"I(t - mean(t))", "-1 0 1 -1 0 1"},
      {"I(total(a) + count())", "8 8 8 8 8 8"},
      {"I(y > quantile(y, 0.5))", "0 0 1 0 1 1"},
      {"rank(a)", "3 4 1 2 NA NA"},
      {"I(!a)", "0 0 1 1 NA NA"},
      {"I(a != 1)", "0 0 1 1 NA NA"},
      {"is.na(a + b)", "1 0 1 0 1 1"},
      {"is.na(g)", "0 0 0 0 0 1"},
      {"ifelse(a, x, b)", "-2 -1 NA 1 NA NA"},
      {"ifelse(x > 0, log2(x), NA)", "NA NA NA -1 0 1"},
      {"I(x > 0 & log(x) >= 0)", "0 0 0 0 1 1"},
      {R"(ifelse(x < 0, "low", g))", "low low r p q NA"},
      {"I(a %in% c(1, 7))", "1 1 0 0 0 0"},
      {"I(a %in% c(0, NA))", "0 0 1 1 1 1"},
      {"I(!x %in% -1:1)", "1 0 0 1 0 1"},
      {R"(I(g %in% c("p", "r")))", "1 0 1 1 0 0"},
      {R"(I(t == "2"))", "0 1 0 0 1 0"},
      {"I(a == T)", "1 1 0 0 NA NA"},
      {"I(T == 2L)", "0 1 0 0 1 0"},
      {"cut(x, 2)", "(-2,0] (-2,0] (-2,0] (0,2] (0,2] (0,2]"},
      {"cut(x, c(-1, 0, 1))", "NA NA (-1,0] (0,1] (0,1] NA"},
      {"cut(x, c(-1, 0, 1), right = F, include.lowest = T)", "NA [-1,0) [0,1] [0,1] [0,1] NA"},
      {"scale(t, scale = F)", "-1 0 1 -1 0 1"},
      {R"(I(day >= "2003-01-01"))", "0 0 1 1 1 NA"},
      {R"(I(day > "2003-01-01"))", "0 0 0 1 1 NA"},
      {R"(I(d == "2003-01-01"))", "0 1 0 0 0 NA"},
      {R"(I(d - as.Date("2003-01-01") > 0))", "0 0 1 0 0 NA"},
      {"I(d >= day)", "1 1 1 0 0 NA"}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK(rows_of_term(entry.first) == entry.second);
  }
}

TEST_CASE("a chain of comparisons holds where all its links do", "[formula]") {
  CHECK(rows_of_term("I(-1 < x < 1)") == "0 0 1 1 0 0");
  CHECK(rows_of_term("I(0 < x < a)") == "0 0 0 0 NA NA");
  Random random(1);
  const Names links{"<", "<=", ">", ">="};
  for (int round = 0; round < 50; ++round) {
    const std::string first = random.pick(links);
    const std::string second = random.pick(links);
    CHECK(rows_of_term(fmt::format("I(b {} x {} a)", first, second)) ==
          rows_of_term(fmt::format("I(b {} x & x {} a)", first, second)));
  }
  CHECK(doubts_about(parse_formula("y ~ I(-1 < x < 1)")).empty());
  CHECK(doubts_about(parse_formula("y ~ I(a == b == 1)")).size() == 1);
}

TEST_CASE("a float compares at its own precision", "[formula]") {
  CHECK(rows_of_term("I(rate > 0.2)") == "0 0 1 1 0 1");
  CHECK(rows_of_term("I(rate >= 0.7)") == "0 0 0 1 0 1");
  CHECK(rows_of_term("I(100 * rate == 30)") == "0 0 1 0 0 0");
  CHECK(rows_of_term("I(rate %in% c(0.1, 0.07))") == "1 0 0 0 1 0");
  CHECK(rows_of_term("I(rate > 0.1999999)") == "0 1 1 1 0 1");
  CHECK(rows_of_term("floor(10 * rate)") == "1 2 3 7 0 10");
  CHECK(rows_of_term("cut(rate, c(0, 0.2, 1))") ==
        "(0,0.2] (0,0.2] (0.2,1] (0.2,1] (0,0.2] (0.2,1]");
}

TEST_CASE("a row is dropped only where a term is missing", "[formula]") {
  CHECK(focus_on_six_rows("I(a | b)").values.rows() == 4);
  CHECK(focus_on_six_rows("x + is.na(a)").values.rows() == 6);
  // The mean of t is 2 in all rows, and 7/4 in those that stay.
  CHECK(focus_on_six_rows("scale(t, scale = FALSE) + a").values(0, 0) == -1);
  CHECK(focus_on_six_rows("log(x + 1.5) + b").values.rows() == 3);
  CHECK_THAT(refusal([] { focus_on_six_rows("log(x + 1.5) + a"); }), has_text("row 1"));
}

TEST_CASE("baselines and names follow R and fixest", "[formula]") {
  CHECK(focus_on_six_rows("i(t)").names == Names{"t::2", "t::3"});
  CHECK(focus_on_six_rows("i(t, 2)").names == Names{"t::1", "t::3"});
  CHECK(focus_on_six_rows("i(t, x)").names == Names{"t::1:x", "t::2:x", "t::3:x"});
  CHECK(focus_on_six_rows("i(t, x, ref = c(1, 3))").names == Names{"t::2:x"});
  CHECK(focus_on_six_rows("relevel(g, \"q\")").names ==
        Names{"relevel(g, \"q\")p", "relevel(g, \"q\")r"});
  CHECK_THAT(refusal([] { focus_on_six_rows("i(t, ref = 4)"); }), has_text("no level 4"));
  CHECK_THAT(refusal([] { focus_on_six_rows("relevel(g, \"s\")"); }), has_text("p, q, r"));
  CHECK_THAT(refusal([] { focus_on_six_rows("I(g > \"p\")"); }), has_text("not a date"));
}

TEST_CASE("advice leads to the model that was meant", "[formula]") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"i.t", "write factor(t)"},
      {"ib2.t", R"(write relevel(factor(t), ref = "2"))"},
      {"1.a", "write I(a == 1)"},
      {"c.x#c.a", "write x:a"},
      {"i.t##c.x", "write factor(t)*x"},
      {"a#t", "write factor(a):factor(t)"},
      {"c.x#c.x", "write I(x^2)"},
      {"c.x##c.x", "write (x + I(x^2))"},
      {"L2.x", "a column of the data first"},
      {"lag(x, 1)", "a column of the data first"},
      {"acosh(x)", "the functions are"},
      {"factr(x)", "did you mean 'factor'"},
      {"x | t | 0 | 0", "write y ~ x | t\n"},
      {"x | 0 | 0 | g", "with --cluster"},
      {"x | t | g", "y ~ x | t + g"},
      {"x | t | (a ~ b) | 0", "instruments"},
      {"x + t[x]", "after the bar"},
      {"x | a - t[x]", "after the bar"},
      {"I(d > 2003-01-01)", R"("2003-01-01")"},
      {"I(a == NA)", "is.na"}};
  for (const auto& entry : cases) {
    CAPTURE(entry.first);
    CHECK_THAT(refusal([&] { formula_on_six_rows(entry.first); }), has_text(entry.second));
  }
}

TEST_CASE("any call is evaluated or is an input error", "[formula]") {
  Random random(2);
  const Names functions{"I",       "log",    "is.na", "ifelse", "scale", "cut", "relevel", "i",
                        "as.Date", "factor", "bins",  "poly",   "c",     "seq", ""};
  const Names leaves{"x", "a",  "g",   "day", "d",     "rate",          "2",
                     "0", "NA", "Inf", "T",   "\"p\"", "\"2003-01-01\""};
  const std::function<std::string(int)> expression = [&](int depth) {
    if (depth == 0 || random.integer(0, 3) == 0) return random.pick(leaves);
    std::string text = expression(depth - 1);
    if (random.integer(0, 2) == 0) {
      text += random.pick(Names{"+", "/", "==", "<", "&", " %in% ", ":"});
      return text + expression(depth - 1);
    }
    for (int more = random.integer(-1, 2); more > 0; --more) {
      text += random.pick(Names{", ", ", ", ", ", ", ref = "});
      text += expression(depth - 1);
    }
    return random.pick(functions) + "(" + text + ")";
  };
  int accepted = 0;
  for (int round = 0; round < 3000; ++round) {
    const std::string text = expression(random.integer(1, 3));
    CAPTURE(text);
    refusal([&] {
      const FocusColumns focus = focus_on_six_rows(text);
      CHECK(focus.values.allFinite());
      ++accepted;
    });
  }
  CHECK(accepted > 300);
}

TEST_CASE("whole numbers and dates are read exactly", "[formula]") {
  for (const char* text : {"120", "120.0", "+120", "1.2e+02", "1200E-1", "120,00"})
    CHECK(whole_number_digits(text) == "120");
  for (const char* text : {"0120", "1.5", "12e-1", "1e", "", ".", "1.2.3", "x"})
    CHECK_FALSE(whole_number_digits(text));
  CHECK(whole_number_digits("-0.0") == "0");
  CHECK(whole_number_digits("123456789012345678901.0") == "123456789012345678901");
  CHECK(iso_date_days("2000-03-01T12:00:00Z") == 11017.5);
  CHECK_FALSE(iso_date_days("2003-02-29"));
}

TEST_CASE("functions of the sample are taken before rows are dropped", "[formula]") {
  CHECK(focus_on_six_rows("I(y - total(y)) + a").values == Eigen::Vector4d(-20, -22, -19, -22));
  CHECK(focus_on_six_rows("rank(y) + a").values == Eigen::Vector4d(3, 1, 4, 2));
  // As R gives them.
  CHECK(focus_on_six_rows("sd(y)").values(0) == Approx(2.994439290863427));
  CHECK(focus_on_six_rows("quantile(y, 0.9)").values(0) == Approx(7));
  CHECK(focus_on_six_rows("I(qnorm(0.975) + 0 * x)").values(0) == Approx(1.959963984540054));
}

TEST_CASE("the intercept can be the focus, and a polynomial can have degree 0", "[formula]") {
  const Table table = six_rows();
  ModelBuilder builder(formula_on_six_rows("x + factor(t) + poly(x, degree = 0)"),
                       {"(Intercept)", "x"});
  const FocusColumns focus = builder.build_focus(table);
  CHECK(focus.names == Names{"(Intercept)", "x"});
  CHECK(focus.values.col(0).isOnes());
  Controls controls;
  CHECK(builder.build_controls(table, true, controls).columns == Names{"factor(t)2", "factor(t)3"});
  CHECK(controls.groups.empty());

  const auto message = [](const std::string& right, const Names& names) {
    return refusal([&] { return ModelBuilder(formula_on_six_rows(right), names); });
  };
  CHECK_THAT(message("x | t", {"(Intercept)"}), has_text("no fixed effects"));
  CHECK_THAT(message("x - 1", {"(Intercept)"}), has_text("with an intercept"));
  CHECK_THAT(message("1", {}), has_text("no regressor"));
}

TEST_CASE("one builder serves draws whose dense controls change in shape", "[formula]") {
  ControlsBuilder builder;
  Controls controls;
  double value = 0;
  for (const auto& [rows, cols] :
       std::vector<std::pair<int, int>>{{9, 4}, {9, 4}, {9, 4}, {9, 1}, {9, 9}, {5, 2}, {9, 0}}) {
    Eigen::MatrixXd expected = Eigen::MatrixXd::Zero(rows, cols);
    builder.start(rows, false);
    for (int j = 0; j < cols; ++j) {
      // Each draw has its zeros elsewhere, so that a value left from an earlier one would show.
      const int first = static_cast<int>(++value) % 3;
      const std::vector<int> places{first, first + 1, first + 2};
      const std::vector<double> values(3, value);
      expected.col(j).segment(first, 3).setConstant(value);
      builder.add({"w", places, values}, 0);
    }
    builder.finish(controls);
    REQUIRE(controls.dense.rows() == rows);
    REQUIRE(controls.dense.cols() == cols);
    CHECK(controls.dense == expected);
  }
}

}  // namespace mcsim::test
