#include "sim/report/chart_picture.hpp"

#include "sim/report/chart_axes.hpp"
#include "sim/report/chart_frame.hpp"
#include "sim/report/line_marks.hpp"
#include "sim/report/panels.hpp"

namespace mcsim {
namespace {

class ChartPainter {
 public:
  explicit ChartPainter(const Chart& chart)
      : chart_(chart),
        canvas_(canvas_of(chart)),
        x_(x_axis(chart)),
        y_(y_axis(chart)),
        order_(points_in_order(chart)),
        ends_(line_ends(chart)),
        picture_{static_cast<double>(canvas_.width), static_cast<double>(canvas_.height)} {
    for (ChartAxis* axis : {&x_, &y_}) {
      if (axis->ticks.empty()) axis->ticks = round_ticks(*axis);
      std::erase_if(axis->ticks, [&](const Tick& tick) {
        return std::abs(axis->share(tick.at) - 0.5) > 0.5001;
      });
    }
    set_margins();
  }

  Picture paint() && {
    paint_background();
    paint_axes();
    paint_words();
    for (std::size_t e = 0; e < chart_.lines.size(); ++e) paint_line(e);
    for (std::size_t e = 0; e < chart_.lines.size(); ++e) paint_markers(e);
    if (ends_.empty()) paint_key();
    for (const LineEnd& end : ends_) paint_name(end);
    return std::move(picture_);
  }

 private:
  using Point = Picture::Point;
  static constexpr double kSize = 14;
  static constexpr double kNoteSize = 10;
  static constexpr double kRow = 20;
  static constexpr double kSample = 34;  // the length of a line in the key
  static constexpr double kSlant = 35;
  static constexpr const char* kInk = "#000000";

  static double widest(const std::vector<Tick>& ticks) {
    double width = 0;
    for (const Tick& tick : ticks) width = std::max(width, text_width(tick.label, kSize));
    return width;
  }

  void set_margins() {
    double names = chart_.shades_normal ? text_width("normal", kSize) : 0;
    for (const ChartLine& line : chart_.lines)
      names = std::max(names, text_width(line_title(line), kSize));
    left_ = 42 + widest(y_.ticks);
    right_ = picture_.width - names - kSample - (ends_.empty() ? 30 : 50);
    top_ = 26 + kRow * static_cast<double>(canvas_.title.size());
    note_top_ = picture_.height - kSize * static_cast<double>(canvas_.note.size()) - 4;
    bottom_ = note_top_ - 50;
    if (canvas_.slant_lines == 0) return;
    const double angle = kSlant * std::numbers::pi / 180;
    bottom_ -= std::min(widest(x_.ticks) * std::sin(angle), (bottom_ - top_) / 2);
    right_ = std::min(right_, picture_.width - widest(x_.ticks) * std::cos(angle));
  }

  [[nodiscard]] double across(double x) const { return left_ + (right_ - left_) * x_.share(x); }
  [[nodiscard]] double up(double y) const {
    return bottom_ - (bottom_ - top_) * y_.share(std::max(y, chart_.floor));
  }
  [[nodiscard]] Point place(std::size_t line, std::size_t i) const {
    return {across(chart_.x[i] + sideways(chart_, line)), up(chart_.lines[line].y[i])};
  }

  void rule(Point from, Point to, const char* colour, double thickness = 1) {
    picture_.shapes.push_back({{from, to}, colour, thickness});
  }
  void shade(std::vector<Point> outline) {
    picture_.shapes.push_back({std::move(outline), "", 1, {}, kShadeColour});
  }
  void shade_box(Point a, Point b) { shade({a, {b.x, a.y}, b, {a.x, b.y}}); }

  /// The axis is chosen for the lines, so it cuts off the band of a short run.
  void paint_band(double level) {
    const auto edge = [&](std::size_t i, double side) {
      return std::clamp(up(level + side * chart_.band[i]), top_, bottom_);
    };
    if (chart_.x.size() == 1 || !chart_.x_names.empty()) {
      for (const std::size_t i : order_)
        shade_box({across(chart_.x[i] - 0.5), edge(i, 1)},
                  {across(chart_.x[i] + 0.5), edge(i, -1)});
      return;
    }
    std::vector<Point> outline;
    for (const std::size_t i : order_) outline.push_back({across(chart_.x[i]), edge(i, 1)});
    std::reverse(outline.begin(), outline.end());
    for (const std::size_t i : order_) outline.push_back({across(chart_.x[i]), edge(i, -1)});
    shade(std::move(outline));
  }

  void paint_normal() {
    constexpr int kPieces = 100;
    std::vector<Point> outline{{right_, bottom_}, {left_, bottom_}};
    for (int k = 0; k <= kPieces; ++k) {
      const double x = x_.least + (x_.most - x_.least) * k / kPieces;
      outline.push_back({across(x), up(normal_density(x))});
    }
    shade(std::move(outline));
  }

  void paint_background() {
    for (const Tick& tick : y_.ticks)
      rule({left_, up(tick.at)}, {right_, up(tick.at)}, kGridColour);
    if (chart_.shades_normal) paint_normal();
    if (const auto level = chart_.level) {
      if (!chart_.band.empty()) paint_band(*level);
      rule({left_, up(*level)}, {right_, up(*level)}, kLevelColour);
    }
    if (chart_.marks_zero && x_.least < 0 && x_.most > 0)
      rule({across(0), top_}, {across(0), bottom_}, kLevelColour);
    const std::size_t cases = chart_.x_names.size();
    for (std::size_t i = 1; i < cases && cases <= kMostCaseLabels; ++i) {
      const double x = across(static_cast<double>(i) + 0.5);
      rule({x, top_}, {x, bottom_}, kDividerColour);
    }
  }

  void paint_axes() {
    picture_.shapes.push_back({{{left_, top_}, {left_, bottom_}, {right_, bottom_}}, kInk});
    for (const Tick& tick : y_.ticks) {
      rule({left_ - 5, up(tick.at)}, {left_, up(tick.at)}, kInk);
      picture_.words.push_back({tick.label, {left_ - 9, up(tick.at)}, 1});
    }
    const bool slanted = canvas_.slant_lines > 0;
    for (const Tick& tick : x_.ticks) {
      const double x = across(tick.at);
      rule({x, bottom_}, {x, bottom_ + 5}, kInk);
      picture_.words.push_back(
          {tick.label, {x, bottom_ + 16}, slanted ? 0 : 0.5, kSize, kInk, slanted ? kSlant : 0});
    }
  }

  void paint_words() {
    double y = 20;
    for (const std::string& line : canvas_.title) {
      const double half = text_width(line, kSize) / 2 + 4;
      picture_.words.push_back({line, {std::max((left_ + right_) / 2, half), y}, 0.5});
      y += kRow;
    }
    picture_.words.push_back({chart_.x_label, {(left_ + right_) / 2, note_top_ - 12}, 0.5});
    picture_.words.push_back({chart_.y_label, {16, (top_ + bottom_) / 2}, 0.5, kSize, kInk, -90});
    y = note_top_ + kSize / 2;
    for (const std::string& line : canvas_.note) {
      picture_.words.push_back({line, {12, y}, 0, kNoteSize});
      y += kSize;
    }
  }

  void paint_line(std::size_t e) {
    if (!chart_.x_names.empty()) return;
    std::vector<Point> stretch;
    for (const std::size_t i : order_) {
      if (std::isfinite(chart_.lines[e].y[i])) {
        stretch.push_back(place(e, i));
      } else {
        draw_line(picture_, chart_.lines[e].style, std::exchange(stretch, {}));
      }
    }
    draw_line(picture_, chart_.lines[e].style, std::move(stretch));
  }

  void paint_markers(std::size_t e) {
    const ChartLine& line = chart_.lines[e];
    for (std::size_t k = 0; k < order_.size(); k += chart_.marker_interval) {
      const std::size_t i = order_[k];
      if (!std::isfinite(line.y[i])) continue;
      const Point at = place(e, i);
      draw_marker(picture_, line.style, at);
      if (chart_.along_grid && line.few[i]) {
        picture_.words.push_back(
            {std::string(kFewDrawsMark), {at.x, at.y - 13}, 0.5, kSize, line.style.colour});
      }
    }
  }

  void paint_key() {
    const double row =
        std::min(kRow, (note_top_ - top_) / static_cast<double>(chart_.lines.size() + 1));
    const double size = std::min(kSize, std::floor(row));
    const double start = right_ + 14;
    double y = top_ + row / 2;
    const auto name = [&](const std::string& text) {
      picture_.words.push_back({text, {start + kSample + 8, y}, 0, size});
      y += row;
    };
    if (chart_.shades_normal) {
      shade_box({start, y - 5}, {start + kSample, y + 5});
      name("normal");
    }
    for (const ChartLine& line : chart_.lines) {
      if (chart_.x_names.empty())
        draw_line(picture_, line.style, {{start, y}, {start + kSample, y}});
      draw_marker(picture_, line.style, {start + kSample / 2, y});
      name(line_title(line));
    }
  }

  void paint_name(const LineEnd& end) {
    const ChartLine& line = chart_.lines[end.line];
    const Point at{right_ + 46, bottom_ - (bottom_ - top_) * end.height};
    if (end.is_tied) {
      const Point last = place(end.line, end.point);
      rule({last.x + 6, last.y}, {at.x - 4, at.y}, kTieColour, 0.6);
    }
    picture_.words.push_back(
        {line.style.letter + "  " + line_title(line), at, 0, kSize, line.style.colour});
  }

  const Chart& chart_;
  Canvas canvas_;
  ChartAxis x_;
  ChartAxis y_;
  std::vector<std::size_t> order_;
  std::vector<LineEnd> ends_;
  Picture picture_;
  double left_ = 0;
  double right_ = 0;
  double top_ = 0;
  double bottom_ = 0;
  double note_top_ = 0;
};

}  // namespace

Picture picture_of(const Chart& chart) {
  return ChartPainter(chart).paint();
}

}  // namespace mcsim
