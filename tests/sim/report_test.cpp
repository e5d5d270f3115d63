#include "core/estimators/registry.hpp"
#include "sim/data/csv_parser.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/line_styles.hpp"
#include "sim/report/row_notation.hpp"
#include "sim/report/tables.hpp"
#include "tests/sim/runs.hpp"

namespace mcsim::test {

TEST_CASE("text is escaped for each format", "[report]") {
  CHECK(escape_latex("50% & $x_1$ \\input{a} β") ==
        "50\\% \\& \\$x\\_1\\$ \\textbackslash{}input\\{a\\} $\\beta$");
  CHECK(escape_html("<b a=\"&\">") == "&lt;b a=&quot;&amp;&quot;&gt;");
  CHECK(escape_markdown("a|*b*\n<i>[c]") == "a\\|\\*b\\* &lt;i&gt;\\[c\\]");
  CHECK(quote_gnuplot("`ls` \"1\"\n") == R"("\0140ls\0140 \00421\0042 ")");
  CHECK(quote_shell("it's $HOME") == R"('it'\''s $HOME')");
  CHECK(printable("a\x1B[2J\xFF") == "a [2J?");
  for (const std::string formula : {"=1+1", "+1", "-1", "@SUM(A1)"})
    CHECK(quote_csv(formula) == "'" + formula);
  CHECK(quote_csv("\t=1") == "' =1");
}

TEST_CASE("a CSV cell reads back as its text", "[report]") {
  Random random(1);
  for (int round = 0; round < 200; ++round) {
    std::string text = "a";
    for (int count = random.integer(0, 6); count > 0; --count)
      text += random.pick(std::string(",;\"'=b"));
    Names cells;
    parse_csv(quote_csv(text) + ",1\n", ',', [&](const CsvRow& parsed) {
      const CsvFields fields = parsed.entries;
      cells.assign(fields.begin(), fields.end());
      return true;
    });
    CHECK(cells == Names{text, "1"});
  }
}

TEST_CASE("numbers are written as in the paper", "[report]") {
  CHECK(paper_number(0.05024) == ".0502");
  CHECK(paper_number(1.47141) == "1.4714");
  CHECK(paper_number(3e-7) == "3.0e-07");
  CHECK(paper_number(std::nan("")) == "–");
  CHECK(count_text(1'234'567) == "1,234,567");
}

TEST_CASE("a row of figures and their errors has one notation", "[report]") {
  const auto written = [](const std::vector<Measure>& row) {
    const RowNotation notation(row);
    Names texts;
    for (const Measure& measure : row)
      texts.push_back(notation.figure(measure.value) + notation.error(measure.mcse));
    return texts;
  };
  const double none = std::nan("");
  CHECK(written({{6.66e-4, 4e-4}, {-0.0016, 7e-4}, {-2.7e-5, 7e-4}, {none, none}}) ==
        Names{".0007(.0004)", "-.0016(.0007)", ".0000(.0007)", "–"});
  CHECK(written({{0.03772, 2e-5}, {0.3784, 5e-4}}) == Names{".03772(.00002)", ".37840(.00050)"});
  CHECK(written({{1234.4, 12}, {-3, 2}}) == Names{"1234(12)", "-3(2)"});
  CHECK(written({{3e-9, 1e-10}, {1, 0.1}}) == Names{"3.00e-09(1.0e-10)", "1.00e+00(1.0e-01)"});
  CHECK(written({{3e-9, none}}) == Names{"3.00e-09"});

  Random random(3);
  for (int round = 0; round < 300; ++round) {
    std::vector<Measure> row;
    const int scale = random.integer(-12, 12);
    for (int cell = 0; cell < 3; ++cell) {
      const double error = random.integer(10, 99) * std::pow(10.0, scale + random.integer(-3, 0));
      row.push_back({random.integer(-50, 50) * error / 3, error});
    }
    const RowNotation notation(row);
    for (const Measure& measure : row) {
      CHECK(std::abs(std::stod(notation.figure(measure.value)) - measure.value) <= measure.mcse);
      const double error = std::stod(notation.error(measure.mcse).substr(1));
      CHECK(std::abs(error - measure.mcse) <= measure.mcse / 2);
    }
  }
}

TEST_CASE("further grid parameters become panels, and a narrow terminal loses nothing",
          "[report]") {
  const Summary summary = run_config(R"({"design": {"type": "dummies", "n": 50}, "replications": 20,
      "grid": {"q": [1, 2, 3, 4, 5, 6, 7, 8], "pi": [0.3, 0.4]}})");
  const std::vector<ResultPanel> panels = panels_of(summary);
  REQUIRE(panels.size() == 2);
  CHECK(panels[1].caption == "pi = 0.4");
  CHECK(summary.manifest.cell_name(panels[1].cells[2]) == "q = 3, pi = 0.4");

  const std::string text = to_terminal(StudyTables(summary).full(), 36);
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) CHECK(display_width(line) <= 36);
  for (std::size_t cell = 0; cell < summary.cells.size(); ++cell) {
    CHECK_THAT(text, has_text(paper_number(summary.at(cell, 0, 5).ci_width.value)));
  }
}

TEST_CASE("no two estimators of a study have the same marker", "[report]") {
  Names pool = names_of(known_methods());
  pool.insert(pool.end(), {"HC1-t", "HC2-t", "mine", "yours", "a", "b", "c", "d"});
  Random random(5);
  for (int round = 0; round < 300; ++round) {
    Names names;
    for (int count = random.integer(1, 30); count > 0; --count) add_once(names, random.pick(pool));
    std::set<std::string> markers;
    for (const LineStyle& style : line_styles(names))
      markers.insert(style.marker > 0 ? std::to_string(style.marker) : style.glyph());
    CHECK(markers.size() == names.size());
  }
  CHECK(line_styles({"mine", "HCA"})[1] == line_styles({"HCA"})[0]);
}

}  // namespace mcsim::test
