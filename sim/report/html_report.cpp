#include "sim/report/html_report.hpp"

#include <fmt/format.h>

#include "sim/report/escape.hpp"
#include "sim/report/estimate_tables.hpp"

namespace mcsim {
namespace {

constexpr const char* kStyleSheet = R"css(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; margin: 0 auto;
  max-width: 56rem; padding: 1rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; }
h2 { font-size: 1.25rem; margin-top: 2.2rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1rem; margin-bottom: .4rem; }
p { margin: .45rem 0; }
.scroll { overflow-x: auto; margin: .6rem 0 1rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums;
  white-space: nowrap; border-top: 2px solid; border-bottom: 2px solid; }
th, td { padding: .12rem .6rem; text-align: right; }
th { text-align: left; font-weight: 400; background: #fff; }
th[scope], .heading span { position: sticky; left: 0; }
.header th, .header td { font-weight: 600; }
.heading th { font-style: italic; border-top: 1px solid #999; padding-top: .3rem; }
mark { background: #ffe2b0; font-weight: 700; margin: 0 -.2rem; padding: 0 .2rem; }
.note, figcaption { font-size: .9rem; color: #444; }
nav td { text-align: left; }
figure { margin: 1.2rem 0; }
img { width: 100%; max-width: 44rem; }
pre { background: #f4f4f4; padding: .7rem; font-size: .82rem; white-space: pre-wrap; }
)css";

std::string base64(const std::string& bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t bit = 0; bit < 8 * bytes.size(); bit += 6) {
    // The byte after the last is the string's zero.
    const auto byte = [&](std::size_t k) { return static_cast<unsigned char>(bytes[bit / 8 + k]); };
    text += kDigits[(byte(0) * 256U + byte(1)) >> (10 - bit % 8) & 63U];
  }
  return text.append((3 - bytes.size() % 3) % 3, '=');
}

std::string html_block(std::string_view text) {
  std::string html = "<pre>";
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find('\n', start), text.size());
    html += escape_html(text.substr(start, end - start)) + '\n';
    start = end + 1;
  }
  return html + "</pre>\n";
}

/// One sheet for each panel, with an anchor such as "size-3".
std::string html_panels(const std::vector<Sheet>& sheets, std::string_view anchor) {
  std::string html;
  for (std::size_t p = 0; p < sheets.size(); ++p)
    html += fmt::format("<div id=\"{}-{}\">\n{}</div>\n", anchor, p + 1, to_html(sheets[p]));
  return html;
}

std::string html_index(const std::vector<ResultPanel>& panels, const Drawings& drawings) {
  constexpr std::size_t kFewestPanels = 4;  // fewer are found by scrolling
  if (panels.size() < kFewestPanels) return "";
  std::string html = "<nav>\n<h2>Index</h2>\n<div class=\"scroll\"><table>\n";
  for (std::size_t p = 0; p < panels.size(); ++p) {
    const bool has_figures = std::any_of(drawings.images.begin(), drawings.images.end(),
                                         [&](auto& image) { return image.panel == p; });
    html += fmt::format(
        "<tr><th scope=\"row\">{0}</th><td><a href=\"#size-{1}\">size and width</a></td><td><a "
        "href=\"#coverage-{1}\">coverage</a></td><td>{2}</td></tr>\n",
        escape_html(panels[p].caption), p + 1,
        has_figures ? fmt::format("<a href=\"#figures-{}\">figures</a>", p + 1) : "");
  }
  return html + "</table></div>\n</nav>\n";
}

std::string html_findings(const StudyTables& tables) {
  std::string html = "<h2>Findings</h2>\n" + html_paragraphs(tables.verdict);
  for (const Sheet& sheet : tables.rankings.sheets) html += to_html(sheet);
  return html + html_paragraphs(tables.rankings.notes, " class=\"note\"") +
         html_paragraphs({"To quote: " + tables.sentence});
}

std::string html_figures(const Drawings& drawings) {
  std::string html = "<h2>Figures</h2>\n";
  std::vector<Drawings::Image> images = drawings.images;
  std::stable_sort(images.begin(), images.end(),
                   [](auto& a, auto& b) { return a.panel < b.panel; });
  for (const Drawings::Image& image : images) {
    const bool opens_panel = &image == images.data() || (&image - 1)->panel != image.panel;
    // As an image, an SVG can neither run nor load anything.
    html += fmt::format(
        "<figure{2}><img alt=\"{0}\" src=\"data:image/svg+xml;base64,{1}\">"
        "<figcaption>{0}</figcaption></figure>\n",
        escape_html(image.caption), base64(image.svg),
        opens_panel ? fmt::format(" id=\"figures-{}\"", image.panel + 1) : "");
  }
  return drawings.hint.empty() ? html
                               : html + html_paragraphs({drawings.hint.worded(Front::program)});
}

}  // namespace

std::string html_report(const Summary& summary, const StudyTables& tables,
                        const Drawings& drawings) {
  const Manifest& manifest = summary.manifest;
  const Document& results = tables.results;
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n",
      escape_html(results.title), kStyleSheet);
  if (manifest.is_audit) html += html_findings(tables);
  html += html_index(tables.panels, drawings);
  html += "<h2>Design</h2>\n" + html_paragraphs(manifest.description);

  html +=
      "<h2>Size and width</h2>\n<p>A <mark>marked</mark> frequency differs from the nominal level, "
      "by a test at the 1% level.</p>\n";
  html += html_panels(results.sheets, "size");
  html += html_paragraphs(results.notes, " class=\"note\"");

  html += "<h2>Coverage, bias and standard errors</h2>\n" +
          html_paragraphs({std::string(kDetailsNote)}) + html_panels(tables.details, "coverage");
  html +=
      html_paragraphs({std::string(kEstimatesNote)}) + html_panels(tables.estimates, "estimates");

  html += "<h2>Undefined and negative estimates</h2>\n";
  for (const Sheet& sheet : tables.events) html += to_html(sheet);
  if (tables.events.empty()) html += "<p>No estimator was undefined or negative in any draw.</p>\n";

  html += html_figures(drawings);
  html += "<h2>To reproduce</h2>\n" + html_block(manifest.command);
  if (summary.alpha != manifest.settings.alpha) {
    html += html_paragraphs(
        {fmt::format("Then run mcsim report on its folder with --alpha {}.", summary.alpha)});
  }
  html += html_paragraphs({fmt::format("Run with mcsim {}. With every default filled in, the {}:",
                                       manifest.run.value("version", "?"),
                                       manifest.is_audit ? "settings are" : "config is")});
  return html + html_block(json_text(manifest.config)) + "</body>\n</html>\n";
}

}  // namespace mcsim
