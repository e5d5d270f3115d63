// The commands that work on a user's data.

#include <fmt/format.h>
#include <unistd.h>

#include "sim/analysis/analysis.hpp"
#include "sim/commands/commands.hpp"
#include "sim/designs/audit.hpp"
#include "sim/driver/study.hpp"
#include "sim/report/escape.hpp"
#include "sim/report/terminal.hpp"

namespace mcsim {
namespace {

constexpr Count kAuditReplications = 2000;

Names split_lists(const Names& lists) {
  Names names;
  for (const std::string& list : lists) {
    for (const std::string& name : split_list(list)) names.push_back(name);
  }
  return names;
}

ModelRequest model_request(const Arguments& arguments) {
  return {arguments.data, arguments.formula, split_lists(arguments.focus),
          parse_whole_option("--min-count", arguments.min_count, 0, 1e9)};
}

std::vector<EstimatorChoice> chosen_estimators(const Arguments& arguments) {
  const Names names =
      arguments.estimators.empty() ? default_fit_estimators() : split_lists(arguments.estimators);
  const Json list = names == Names{"all"} ? Json("all") : Json(names);
  return parse_estimators(Field(list, "--estimators"));
}

double chosen_alpha(const Arguments& arguments) {
  return arguments.alpha ? parse_option("--alpha", *arguments.alpha, parse_alpha)
                         : Settings().alpha;
}

void print_warnings(const Names& warnings) {
  for (const std::string& warning : warnings) print_note("warning: " + printable(warning));
}

Settings audit_settings(const Arguments& arguments) {
  const Overrides& overrides = arguments.overrides;
  Settings settings;
  settings.name = "audit-" + printable(Path(arguments.data).stem().string());
  settings.title = "Audit of " + Path(arguments.data).filename().string();
  settings.estimators = chosen_estimators(arguments);
  settings.alpha = chosen_alpha(arguments);
  settings.replications =
      overrides.replications
          ? parse_option("--replications", *overrides.replications, parse_replications)
          : kAuditReplications;
  if (overrides.seed) settings.seed = parse_option("--seed", *overrides.seed, parse_seed);
  return settings;
}

void describe_audit(const ModelRequest& request, const FittedModel& model, Manifest& manifest) {
  const Settings& settings = manifest.settings;
  const Names estimators = names_of(settings.estimators);
  manifest.config = {{"name", settings.name},
                     {"data", request.data},
                     {"formula", request.formula},
                     {"focus", model.focus},
                     {"min_count", request.min_count},
                     {"estimators", estimators},
                     {"replications", settings.replications},
                     {"alpha", settings.alpha},
                     {"seed", settings.seed}};
  manifest.command = fmt::format(
      "mcsim audit {} {}{} --min-count {} --estimators {} --replications {} --alpha {} --seed {}",
      quote_shell(request.data), quote_shell(request.formula),
      request.focus.empty()
          ? ""
          : " --focus " + quote_shell(fmt::format("{}", fmt::join(request.focus, ","))),
      request.min_count, quote_shell(fmt::format("{}", fmt::join(estimators, ","))),
      settings.replications, settings.alpha, settings.seed);
  manifest.description = describe_model(model);
  manifest.description.insert(manifest.description.begin(),
                              "The regression is " + request.formula + ".");
  manifest.description.emplace_back(
      "The regressors stay as they are. Each outcome is the fitted values plus independent errors "
      "whose variance averages that of the residuals, in one of these patterns:");
  for (const ErrorPattern& pattern : error_patterns()) {
    manifest.description.push_back(pattern.name + ": " + pattern.meaning + ".");
  }
}

}  // namespace

int fit_command(const Arguments& arguments) {
  if (!contains(analysis_formats(), arguments.format)) {
    throw InputError(fmt::format("--format {}: unknown format; {}", arguments.format,
                                 suggest(arguments.format, analysis_formats())));
  }
  const Names estimators = names_of(chosen_estimators(arguments));
  const double alpha = chosen_alpha(arguments);
  const Analysis analysis = analyse(fit_model(model_request(arguments)), estimators, alpha);
  if (arguments.format == "csv") {
    // The table alone goes to a CSV, but dropped rows and columns must not pass unseen.
    for (const std::string& line : describe_model(analysis.model)) print_note(printable(line));
  }
  print_output(format_analysis(analysis, arguments.format, terminal_width(STDOUT_FILENO)));
  print_warnings(analysis.warnings);
  return kDone;
}

int audit_command(const Arguments& arguments) {
  const Settings settings = audit_settings(arguments);
  const ModelRequest request = model_request(arguments);
  const FittedModel model = fit_model(request);
  if (fits_exactly(model.fit)) {
    throw InputError(
        "the model fits exactly, so there are no errors to imitate; check that no regressor "
        "restates the outcome");
  }
  print_warnings(model.notes);
  if (!arguments.quiet) {
    for (const std::string& line : describe_model(model)) print_note(printable(line));
  }
  Study study =
      plan_audit(model.fit, model.focus, settings,
                 {"audit", model.data_digest, request.formula, model.focus, request.min_count});
  describe_audit(request, model, study.manifest);
  return execute_study(std::move(study), arguments);
}

}  // namespace mcsim
