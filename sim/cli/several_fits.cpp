#include "sim/cli/several_fits.hpp"

#include <fmt/format.h>

#include "sim/cli/console.hpp"
#include "sim/report/analysis_json.hpp"
#include "sim/report/analysis_table.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/side_by_side.hpp"
#include "sim/report/specification.hpp"

namespace mcsim {
namespace {

/// With the fit's number and formula as the first two columns.
void append_rows(const Analysis& analysis, std::size_t number, const std::string& formula,
                 TidyTable& all) {
  TidyTable own = analysis_table(analysis);
  own.columns.insert(own.columns.begin(), {"model", "formula"});
  if (own.columns.size() > all.columns.size()) all.columns = own.columns;
  for (TidyTable::Row& row : own.rows) {
    row.insert(row.begin(), {TidyTable::Entry::of_count(static_cast<std::int64_t>(number)),
                             TidyTable::Entry::of_text(formula)});
    all.rows.push_back(std::move(row));
  }
  // Only a fit with approximate leverages has the last column.
  for (TidyTable::Row& row : all.rows)
    row.resize(all.columns.size(), TidyTable::Entry::of_number(""));
}

}  // namespace

void print_several_fits(std::vector<FitOptions> options, const Arguments& arguments) {
  const std::string& format = arguments.format;
  const bool is_table = contains(document_formats(), format);
  SideBySideOptions look{.stars = arguments.stars};
  if (arguments.digits) {
    look.digits =
        static_cast<int>(parse_whole_option("--digits", *arguments.digits, 0, kMostTableDigits));
  }
  if (is_table && arguments.estimators.empty())
    std::ranges::for_each(options, &FitOptions::keep_advised);
  std::vector<Json> fits;
  TidyTable rows;
  Names warnings;
  const auto take = [&](const Analysis& analysis, const auto& methods, std::size_t place) {
    const std::string& formula = arguments.formulas[place];
    // The table shows little of them, but dropped rows and columns must not pass unseen.
    print_note(printable(fmt::format("({}) {}", place + 1, formula)));
    for (const std::string& line : describe_model(analysis.model))
      print_note("  " + printable(line));
    for (const std::string& warning : analysis.warnings)
      warnings.push_back(fmt::format("({}) {}", place + 1, warning));
    if (is_table) {
      fits.push_back(specification_of(analysis, methods, names_of(methods)));
    } else if (format == "csv") {
      append_rows(analysis, place + 1, formula, rows);
    } else {
      Json& fit = fits.emplace_back(analysis_json(analysis));
      fit.update({{"formula", formula}, {"statistics", statistics_json(analysis.model)}});
    }
  };
  run_fits(std::move(options), take);
  print_output(is_table          ? format_document(side_by_side(fits, look), format, output_width())
               : format == "csv" ? to_csv(rows)
                                 : json_text(fits));
  for (const std::string& warning : warnings) print_warning(warning);
}

}  // namespace mcsim
