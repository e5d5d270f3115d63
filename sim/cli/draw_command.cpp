#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/driver/replication_data.hpp"
#include "sim/report/csv_outputs.hpp"
#include "sim/report/escape.hpp"

namespace mcsim {

namespace {

void require_one_cell(const Config& config) {
  std::string choice;
  for (const GridAxis& axis : config.settings.grid) {
    if (axis.values.size() > 1)
      choice += " --set " + quote_shell(axis.name + "=" + axis.labels.back());
  }
  if (choice.empty()) return;
  throw InputError(
      fmt::format("{}: its grid has several cells; choose one, as with{}", config.source, choice));
}

/// For the draws of the config's first bootstrap, if it has one.
std::string bootstrap_options(const Config& config, Count replication) {
  for (const ChosenMethod& chosen : config.methods) {
    if (chosen.draws() == 0) continue;
    return fmt::format(" --bootstrap-draws {} --seed {}", chosen.draws(),
                       plan_samples(config).method_seed(replication));
  }
  return "";
}

/// In words that R and pandas read.
std::string sample_number(double value) {
  return std::isnan(value) ? "NaN" : csv_bound(value);
}

void print_sample(const std::vector<Column>& columns) {
  std::string csv;
  for (const Column& column : columns) csv += quote_csv(column.name) + ',';
  csv.back() = '\n';
  for (Index i = 0; i < std::max(columns[0].values.size(), std::ssize(columns[0].labels.codes));
       ++i) {
    for (const Column& column : columns) {
      csv += column.values.size() > 0 ? sample_number(column.values[i])
                                      : quote_csv(column.labels.levels[column.labels.codes[i]]);
      csv += ',';
    }
    csv.back() = '\n';
    print_output(csv);
    csv.clear();
  }
}

}  // namespace

int draw_command(const Arguments& arguments) {
  const Count replication =
      parse_whole_option("--replication", arguments.replication, 1, kMostReplications) - 1;
  const Config config = arguments.load_config();
  require_one_cell(config);
  const DataSet data = replication_data(config, replication, Monitor(warnings_only()));
  print_sample(data.columns);
  if (!data.fault.empty()) {
    throw std::runtime_error(fmt::format("replication {}: {}\nThe sample was written all the same.",
                                         replication + 1, data.fault));
  }
  if (!data.truth.empty())
    print_note(fmt::format("True in this replication: {}", fmt::join(data.truth, ", ")));
  print_note(
      fmt::format("Formula: {}\nSaved as data.csv, it gives this replication's numbers with:\n"
                  "mcsim fit data.csv {} --focus {}{}{}",
                  data.formula, quote_shell(data.formula),
                  quote_shell(fmt::format("{}", fmt::join(data.focus, ","))),
                  sampling_options(data.sampling), bootstrap_options(config, replication)));
  return kDone;
}

}  // namespace mcsim
