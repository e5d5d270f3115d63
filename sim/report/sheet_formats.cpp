#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/report/escape.hpp"
#include "sim/report/sheet.hpp"

namespace mcsim {
namespace {

using RowKind = Sheet::Row::Kind;

std::string padding(std::string_view text, std::size_t width) {
  std::string spaces(width - display_width(text), ' ');
  return spaces;
}

std::string terminal_sheet(const Sheet& sheet, std::size_t width) {
  const std::vector<std::size_t> widths = sheet.widths();
  std::string text = sheet.caption.empty() ? "" : wrap_paragraph(sheet.caption, width);
  std::size_t total = widths[0];
  for (std::size_t c = 1; c < widths.size(); ++c) total += 2 + widths[c];
  RowKind previous = RowKind::header;
  for (const Sheet::Row& row : sheet.rows) {
    if (row.kind != previous && (previous == RowKind::header || row.kind == RowKind::footer))
      text += std::string(total, '-') + '\n';
    previous = row.kind;
    if (row.kind == RowKind::heading) {
      text += wrap_paragraph(row.label, width);
      continue;
    }
    text += printable(row.label) + padding(row.label, widths[0]);
    for (std::size_t c = 0; c < row.entries.size(); ++c) {
      const std::string spaces = padding(row.entries[c].text, widths[c + 1]);
      const std::size_t after = sheet.is_centred ? spaces.size() / 2 : 0;
      text +=
          "  " + spaces.substr(after) + printable(row.entries[c].text) + spaces.substr(0, after);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string markdown_sheet(const Sheet& sheet) {
  const std::size_t columns = sheet.rows[0].entries.size();
  std::string text =
      sheet.caption.empty() ? "" : fmt::format("### {}\n\n", escape_markdown(sheet.caption));
  for (const Sheet::Row& row : sheet.rows) {
    text += fmt::format("| {0}{1}{0} |", row.kind == RowKind::heading ? "**" : "",
                        escape_markdown(row.label));
    for (std::size_t c = 0; c < columns; ++c) {
      text +=
          fmt::format(" {} |", c < row.entries.size() ? escape_markdown(row.entries[c].text) : "");
    }
    if (&row == sheet.rows.data())
      text += fmt::format("\n|:--|{}",
                          fmt::join(Names(columns, sheet.is_centred ? ":-:|" : "--:|"), ""));
    text += '\n';
  }
  return text;
}

/// A hyphen before a number is a minus sign.
std::string latex_entry(const std::string& text) {
  if (text.find_first_not_of("-+.,e0123456789[]()*Inf †") != std::string::npos)
    return escape_latex(text);
  std::string signed_text;
  for (const char c : text) signed_text += c == '-' ? "−" : std::string(1, c);
  return escape_latex(signed_text);
}

std::string latex_sheet(const Sheet& sheet) {
  const std::size_t columns = sheet.rows[0].entries.size();
  std::string text = fmt::format("\\begin{{tabular}}{{@{{}}l{}@{{}}}}\n\\toprule\n",
                                 std::string(columns, sheet.is_centred ? 'c' : 'r'));
  if (sheet.is_centred) text.insert(0, "\\setlength{\\tabcolsep}{6pt}%\n");
  RowKind previous = RowKind::header;
  for (const Sheet::Row& row : sheet.rows) {
    if (row.kind == RowKind::heading || row.kind != previous) {
      if (previous != RowKind::heading) text += "\\midrule\n";
    }
    previous = row.kind;
    if (row.kind == RowKind::heading) {
      text += fmt::format("\\multicolumn{{{}}}{{@{{}}l}}{{\\emph{{{}}}}}", columns + 1,
                          escape_latex(row.label));
    } else {
      // The braces keep a leading parenthesis from being read as a rule's option.
      text += row.label.starts_with('(')                        ? "{}"
              : sheet.is_centred && row.label.starts_with("  ") ? "\\quad"
                                                                : "";
      text += escape_latex(row.label);
    }
    for (const Sheet::Entry& entry : row.entries) text += " & " + latex_entry(entry.text);
    text += " \\\\\n";
  }
  return text + "\\bottomrule\n\\end{tabular}";
}

}  // namespace

std::string to_terminal(const Document& document, std::size_t width) {
  std::string text = document.title.empty() ? "" : wrap_paragraph(document.title, width);
  for (const std::string& paragraph : document.preface) text += wrap_paragraph(paragraph, width, 2);
  for (const Sheet& sheet : document.sheets) {
    for (const Sheet& part : sheet.wrapped(width, 2))
      text += (text.empty() ? "" : "\n") + terminal_sheet(part, width);
  }
  if (!document.notes.empty()) text += '\n';
  for (const std::string& note : document.notes) text += wrap_paragraph(note, width, 2);
  return text;
}

std::string to_markdown(const Document& document) {
  std::string text =
      document.title.empty() ? "" : fmt::format("## {}\n", escape_markdown(document.title));
  for (const std::string& paragraph : document.preface)
    text += '\n' + escape_markdown(paragraph) + '\n';
  for (const Sheet& sheet : document.sheets)
    text += (text.empty() ? "" : "\n") + markdown_sheet(sheet);
  for (const std::string& note : document.notes) text += '\n' + escape_markdown(note) + '\n';
  return text;
}

std::string to_latex(const Document& document) {
  // What the text of a standard article holds at this size, with two characters between columns.
  constexpr std::size_t kCharacters = 84;
  std::string text =
      "% Needs \\usepackage{booktabs}.\n"
      "\\begingroup\\par\\footnotesize\\setlength{\\tabcolsep}{3pt}\\setlength{\\parindent}{0pt}\n";
  std::string above;
  if (!document.title.empty())
    above = fmt::format("\\textbf{{{}}}\\par\\smallskip\n", escape_latex(document.title));
  for (const Sheet& sheet : document.sheets) {
    for (const Sheet& part : sheet.wrapped(kCharacters + sheet.slack, sheet.is_centred ? 3 : 2)) {
      if (!part.caption.empty()) above += escape_latex(part.caption) + "\\par\\smallskip\n";
      text += fmt::format(
          "\\begin{{minipage}}{{\\linewidth}}\\centering\n{}{}\n\\end{{minipage}}\\par\\medskip\n",
          above, latex_sheet(part));
      above.clear();
    }
  }
  text += "\\raggedright\n";
  for (const Names* paragraphs : {&document.preface, &document.notes}) {
    for (const std::string& paragraph : *paragraphs) text += escape_latex(paragraph) + '\n';
  }
  return text + "\\par\\endgroup\n";
}

std::string to_html(const Sheet& sheet) {
  std::string text =
      sheet.caption.empty() ? "" : fmt::format("<h3>{}</h3>\n", escape_html(sheet.caption));
  // A centred sheet may stand in any page, and so brings its own rules.
  text += sheet.is_centred ? "<div class=\"scroll\"><table style=\"border-collapse:collapse;"
                             "text-align:center;border-top:2px solid;border-bottom:2px solid\">\n"
                           : "<div class=\"scroll\"><table>\n";
  RowKind previous = RowKind::header;
  for (const Sheet::Row& row : sheet.rows) {
    const std::string label = escape_html(row.label);
    const bool is_ruled = std::exchange(previous, row.kind) != row.kind;
    if (row.kind == RowKind::heading) {
      text += fmt::format("<tr class=\"heading\"><th colspan=\"{}\"><span>{}</span></th>",
                          sheet.rows[0].entries.size() + 1, label);
    } else if (sheet.is_centred) {
      text += fmt::format(
          "<tr{}><th scope=\"row\" style=\"text-align:left;font-weight:normal;"
          "white-space:pre\">{}</th>",
          is_ruled ? " style=\"border-top:1px solid\"" : "", label);
    } else {
      text += fmt::format("<tr{}><th scope=\"row\">{}</th>",
                          row.kind == RowKind::header ? " class=\"header\"" : "", label);
    }
    for (const Sheet::Entry& entry : row.entries) {
      text +=
          fmt::format(fmt::runtime(entry.marked ? "<td{}><mark>{}</mark></td>" : "<td{}>{}</td>"),
                      sheet.is_centred ? " style=\"text-align:center;padding:0 .6em\"" : "",
                      escape_html(entry.text));
    }
    text += "</tr>\n";
  }
  return text + "</table></div>\n";
}

std::string html_paragraphs(const Names& paragraphs, std::string_view attribute) {
  std::string html;
  for (const std::string& text : paragraphs)
    html += fmt::format("<p{}>{}</p>\n", attribute, escape_html(text));
  return html;
}

std::string to_html(const Document& document) {
  std::string html = html_paragraphs(document.preface);
  if (!document.title.empty()) html.insert(0, "<h2>" + escape_html(document.title) + "</h2>\n");
  for (const Sheet& sheet : document.sheets) html += to_html(sheet);
  // The classes keep a notebook from reading dollar signs as mathematics.
  return fmt::format("<div class=\"mcsim tex2jax_ignore mathjax_ignore\">\n{}{}</div>\n", html,
                     html_paragraphs(document.notes));
}

const Names& document_formats() {
  static const Names formats{"text", "markdown", "latex", "html"};
  return formats;
}

std::string format_document(const Document& document, const std::string& format,
                            std::size_t width) {
  if (format == "markdown") return to_markdown(document);
  if (format == "html") return to_html(document);
  return format == "latex" ? to_latex(document) : to_terminal(document, width);
}

}  // namespace mcsim
