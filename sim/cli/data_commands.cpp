// The commands that work on a user's data.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/cli/several_fits.hpp"
#include "sim/driver/run_audit.hpp"
#include "sim/report/analysis_formats.hpp"
#include "sim/report/escape.hpp"

namespace mcsim {
namespace {

Names split_lists(const Names& lists) {
  Names names;
  for (const std::string& list : lists) {
    for (const std::string& name : split_list(list)) names.push_back(name);
  }
  return names;
}

ModelSource model_source(const Arguments& arguments, const std::string& formula) {
  ModelSource model{arguments.data,
                    formula,
                    {split_lists(arguments.focus), arguments.keep, arguments.drop, arguments.tests},
                    parse_whole_option("--min-count", arguments.min_count, 0, 1e9)};
  if (!arguments.missing_words.empty()) model.missing_words = split_lists(arguments.missing_words);
  model.sampling = {split_lists(arguments.clusters), arguments.weights.value_or(""),
                    arguments.subset.value_or("")};
  if (arguments.subset == "")
    throw InputError("--subset: it is empty; write a condition, or leave the option out");
  if (arguments.weights == "" || contains(model.sampling.clusters, "")) {
    throw InputError(fmt::format("{}: a name is empty; name a column, or leave the option out",
                                 arguments.weights == "" ? "--weights" : "--cluster"));
  }
  for (const auto& [option, text] : AssignmentNames::options(model.sampling.assignment)) {
    const std::optional<std::string>& given = arguments.assignment.at(option);
    if (given == "")
      throw InputError(
          fmt::format("--{}: it is empty; name a column, or leave the option out", option));
    *text = given.value_or("");
  }
  return model;
}

FitOptions fit_options(const Arguments& arguments, const std::string& formula,
                       Index default_draws) {
  FitOptions options{model_source(arguments, formula)};
  options.alpha = arguments.alpha_or(options.alpha);
  if (const auto& seed = arguments.overrides.seed)
    options.seed = parse_option("--seed", *seed, parse_seed);
  if (!arguments.estimators.empty())
    options.choose_estimators(split_lists(arguments.estimators), "--estimators");
  const auto& draws = arguments.bootstrap_draws;
  options.set_bootstrap_draws(
      draws ? parse_whole_option("--bootstrap-draws", *draws, 1, kMostBootstrapDraws)
            : default_draws);
  return options;
}

/// "wages" for wages.csv or wages.csv.gz.
std::string data_stem(const std::string& data) {
  const Path path(data == "-" ? "stdin" : data);
  return (path.extension() == ".gz" ? Path(path.stem()) : path).stem().string();
}

std::string audit_command_line(const std::string& data, const AuditOptions& options) {
  const ModelSource& model = options.fit.model;
  const auto listed = [](const Names& names) {
    return quote_shell(fmt::format("{}", fmt::join(names, ",")));
  };
  const Index draws = options.fit.bootstrap_draws();
  const auto& [names, keep, drop, tests, may_lack_some] = model.focus;
  std::string focus = names.empty() ? "" : " --focus " + listed(names);
  if (keep) focus += " --keep=" + quote_shell(*keep);
  if (drop) focus += " --drop=" + quote_shell(*drop);
  for (const std::string& test : tests) focus += " --test=" + quote_shell(test);
  return fmt::format(
      "mcsim audit {} {}{} --min-count {} --estimators {}{} --alpha {} --seed "
      "{}{}{}{}",
      quote_shell(data), quote_shell(model.formula), focus, model.min_count,
      listed(names_of(options.fit.methods)),
      options.replications ? fmt::format(" --replications {}", *options.replications) : "",
      options.fit.alpha, options.seed,
      model.missing_words ? " --na " + listed(*model.missing_words) : "",
      sampling_options(model.sampling),
      draws > 0 ? fmt::format(" --bootstrap-draws {}", draws) : "");
}

void print_lines(const Names& lines) {
  for (const std::string& line : lines) print_note(printable(line));
}

}  // namespace

int fit_command(const Arguments& arguments) {
  if (!contains(analysis_formats(), arguments.format)) {
    throw InputError(fmt::format("--format {}: unknown format; {}", arguments.format,
                                 suggest(arguments.format, analysis_formats())));
  }
  std::vector<FitOptions> fits;
  fits.reserve(arguments.formulas.size());
  for (const std::string& formula : arguments.formulas) {
    FitOptions& fit =
        fits.emplace_back(fit_options(arguments, formula, InferenceOptions().bootstrap_draws));
    fit.threads = arguments.thread_count();
    if (const auto& draws = arguments.leverage_draws) {
      fit.leverage_draws =
          parse_whole_option("--leverage-draws", *draws, kFewestLeverageDraws, kMostLeverageDraws);
    }
  }
  if (fits.size() > 1 || arguments.table) {
    print_several_fits(std::move(fits), arguments);
    return kDone;
  }
  if (arguments.stars || arguments.digits)
    throw InputError("--stars and --digits are for a table; add --table, or another formula");
  const Analysis analysis = run_fit(fits[0]);
  // The table alone goes to a CSV, but dropped rows and columns must not pass unseen.
  if (arguments.format == "csv") print_lines(describe_model(analysis.model));
  print_output(format_analysis(analysis, arguments.format, output_width()));
  for (const std::string& warning : analysis.warnings) print_warning(warning);
  return kDone;
}

int audit_command(const Arguments& arguments) {
  const Overrides& overrides = arguments.overrides;
  AuditOptions options{fit_options(arguments, arguments.formulas[0], kStudyBootstrapDraws),
                       "audit-" + printable(data_stem(arguments.data))};
  if (overrides.replications) {
    options.replications =
        parse_option("--replications", *overrides.replications, parse_replications);
  }
  options.seed = options.fit.seed;
  options.run = arguments.run_options(options.name);
  options.run.command = audit_command_line(arguments.data, options);
  options.on_fitted = [&](const FittedModel& model) {
    print_lines(arguments.quiet ? describe_reading(model.data) : describe_model(model));
  };
  return run_in_console(options.run, arguments,
                        [&](const Callbacks& callbacks) { return run_audit(options, callbacks); });
}

}  // namespace mcsim
