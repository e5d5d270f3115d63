#include "sim/report/picture.hpp"

#include "sim/report/chart_picture.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/samples.hpp"

namespace mcsim::test {

TEST_CASE("a chart of any scale stays within its picture", "[report]") {
  Random random(3);
  for (int round = 0; round < 200; ++round) {
    Chart chart{"width", "width", "A title", "", "x", "y", {}};
    const double x_scale = std::pow(10.0, random.integer(-12, 12));
    const double y_scale = round % 10 == 0 ? 0 : std::pow(10.0, random.integer(-200, 200));
    for (int i = random.integer(1, 20); i > 0; --i) {
      chart.x.push_back(round % 3 == 0 ? i : x_scale * (round % 3 == 1 ? i - 4 : std::pow(2, i)));
      if (round % 3 == 0) chart.x_names.emplace_back(random.integer(1, 40), 'w');
    }
    chart.along_grid = round % 2 == 0;
    Names names;
    for (int e = random.integer(1, 30); e > 0; --e) names.push_back(std::to_string(e));
    for (const LineStyle& style : line_styles(names)) {
      ChartLine& line = chart.lines.emplace_back(ChartLine{"a name", style, {y_scale}, {false}});
      while (line.y.size() < chart.x.size())
        line.y.push_back(random.integer(0, 5) == 0 ? NAN : y_scale * random.integer(0, 99));
      line.few.resize(line.y.size());
    }
    const Picture picture = picture_of(chart);
    const auto is_inside = [&](Picture::Point at) {
      return at.x >= 0 && at.x <= picture.width && at.y >= 0 && at.y <= picture.height;
    };
    CAPTURE(round);
    REQUIRE(std::ranges::all_of(picture.shapes, [&](const Picture::Shape& shape) {
      return std::ranges::all_of(shape.points, is_inside);
    }));
    REQUIRE(std::ranges::all_of(picture.words, is_inside, &Picture::Words::at));
  }
}

TEST_CASE("a PDF is made only if its fonts have every letter", "[report]") {
  const auto with = [](const char* text) { return Picture{100, 100, {}, {{text, {1, 1}}}}; };
  CHECK_THAT(to_pdf(with("(é) β≤")).value_or(""),
             has_text("<28e92920> Tj /Symbols 14 Tf <62a3> Tj"));
  CHECK_FALSE(to_pdf(with("中")));
  CHECK_THAT(to_svg(with("中 <b>")), has_text(">中 &lt;b&gt;<"));
}

}  // namespace mcsim::test
