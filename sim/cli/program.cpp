#include <CLI/CLI.hpp>
#include <mcsim/program.hpp>
#include <sstream>

#include "core/kernels/dispatch.hpp"
#include "generated/build_info.hpp"
#include "sim/base/ample_stack.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "system/program.hpp"

namespace mcsim {
namespace {

constexpr const char* kExamples = R"(Examples:
  mcsim configs/designA.json                      run a study; results go to results/designA/
  mcsim designA --replications 1000 --set q=351   a bundled config, one cell of it
  mcsim check my_study.json                       validate it, and estimate time and memory
  mcsim draw wages > wages.csv                    made-up data for the next five
  mcsim fit wages.csv 'log(wage) ~ union + age | firm'
  mcsim fit wages.csv 'log(wage) ~ union + age | year' --cluster state --weights hours
  mcsim fit wages.csv 'log(wage) ~ union + age | year' --test 'union = 10 * age'
  mcsim fit wages.csv 'wage ~ union' 'wage ~ union | firm' --format latex
  mcsim audit wages.csv 'log(wage) ~ union + age | firm'
  mcsim fit trial.csv 'y ~ d | pair' --assignment d --by village --strata pair
  mcsim designA --shard 3/10                      one part of a job array; then mcsim merge

A config needs no command: "mcsim CONFIG" is "mcsim run CONFIG". For a command's options, add --help.
Exit status: 0 done, 1 failed while working, 2 bad usage or input, 130 interrupted.)";

class CommandLine {
 public:
  explicit CommandLine(MpiTeam& team) {
    arguments_.team = &team;
    app_.allow_windows_style_options(false);  // A path may begin with a slash.
    app_.set_version_flag("--version", std::string("mcsim ") + build::kVersion);
    app_.require_subcommand(1);
    add_study_commands();
    add_folder_commands();
    add_data_commands();
  }

  int run(Names words) {
    if (words.empty()) {
      print_note(help());
      return kBadInput;
    }
    if (words[0] == "help") words = words.size() > 1 ? Names{words[1], "--help"} : Names{"--help"};
    join_ranks(words);
    if (!contains(names_, words[0]) && !contains(Names{"-h", "--help", "--version"}, words[0])) {
      require_no_mistyped_command(words[0]);
      words.insert(words.begin(), "run");
    }
    const std::string command = words[0];
    try {
      app_.parse(Names(words.rbegin(), words.rend()));
    } catch (const CLI::ExtrasError&) {
      throw InputError(describe_extra(*app_.get_subcommand(command)));
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return show_help_or_version(command, error);
      throw InputError(std::string(error.what()) + "; see mcsim " + command + " --help");
    }
    require_whole_formulas(command);
    kernels();  // A bad MCSIM_KERNELS is refused before any work.
    return chosen_(arguments_);
  }

 private:
  using Command = int (*)(const Arguments&);

  /// The examples are no footer, since CLI11 from 2.5 on would reflow their columns.
  [[nodiscard]] std::string help() const {
    const std::string commands = app_.help();
    return commands.substr(0, commands.find_last_not_of('\n') + 1) + "\n\n" + kExamples;
  }

  [[nodiscard]] int show_help_or_version(const std::string& command,
                                         const CLI::ParseError& request) const {
    std::ostringstream text;
    if (command == "-h" || command == "--help") {
      text << help() << '\n';
    } else {
      app_.exit(request, text, text);
    }
    print_output(text.str());
    return kDone;
  }

  /// Before anything can fail, even the parsing, so that the other ranks hear of a failure.
  void join_ranks(const Names& words) const {
    if (contains(names_, words[0]) && words[0] != "run" && words[0] != "audit") return;
    std::optional<bool> wanted;
    std::optional<std::string> shard;
    for (std::size_t w = 0; w < words.size(); ++w) {
      const std::string& word = words[w];
      if (word == "-h" || word == "--help" || word == "--version") return;
      if (word == "--mpi" || word == "--no-mpi") wanted = word == "--mpi";
      if (word == "--shard" && w + 1 < words.size()) shard = words[w + 1];
      if (word.starts_with("--shard=")) shard = word.substr(word.find('=') + 1);
    }
    // Without MPI, a process that has its shard needs no other.
    if (wanted.value_or(launched_processes() > 1 && (MCSIM_HAS_MPI != 0 || !shard))) {
      arguments_.team->join(shard);
    }
  }

  void require_no_mistyped_command(const std::string& word) const {
    std::error_code error;
    const std::string advice = suggest(word, names_);
    if (word.starts_with('-') || std::filesystem::exists(Path(word), error) ||
        !advice.starts_with("did you mean"))
      return;
    throw InputError("'" + word + "' is neither a command nor a file; " + advice);
  }

  /// The shell splits a formula that has no quotes.
  void require_whole_formulas(const std::string& command) const {
    const Names& formulas = arguments_.formulas;
    if (formulas.size() < 2) return;
    const auto piece = std::ranges::find_if(formulas, [](const std::string& text) {
      return text.find('~') == text.npos || text.starts_with('~') || text.ends_with('~');
    });
    if (piece != formulas.end()) {
      throw InputError(
          describe_unexpected(piece == formulas.begin() ? formulas[1] : *piece, command));
    }
    if (command == "audit") throw InputError("an audit takes one formula; run one for each");
  }

  static std::string describe_unexpected(const std::string& word, const std::string& command) {
    return "unexpected argument '" + word +
           "'; put a formula or a path with spaces in quotes, and see mcsim " + command + " --help";
  }

  static std::string describe_extra(const CLI::App& command) {
    const Names extras = command.remaining();
    const std::string extra = extras.empty() ? "" : extras[0];
    if (!extra.starts_with('-')) return describe_unexpected(extra, command.get_name());
    Names options;
    for (const CLI::Option* option : command.get_options()) {
      for (const std::string& name : option->get_lnames()) options.push_back("--" + name);
    }
    return "unknown option '" + extra + "'; " + suggest(extra.substr(0, extra.find('=')), options);
  }

  CLI::App& add(const std::string& name, const std::string& summary, Command command) {
    names_.push_back(name);
    CLI::App& app = *app_.add_subcommand(name, summary);
    app.callback([this, command] { chosen_ = command; });
    return app;
  }

  static CLI::Option* value(CLI::App& app, const std::string& name,
                            std::optional<std::string>& target, const std::string& type,
                            const std::string& summary) {
    return app
        .add_option_function<std::string>(
            name, [&target](const std::string& text) { target = text; }, summary)
        ->type_name(type);
  }
  static void list(CLI::App& app, const std::string& name, Names& target, const std::string& type,
                   const std::string& summary) {
    app.add_option(name, target, summary)->type_name(type)->allow_extra_args(false);
  }

  void config_options(CLI::App& app) {
    app.add_option("CONFIG", arguments_.config, "A JSON file, or the name of a bundled config")
        ->required()
        ->type_name("");
    list(app, "--set", arguments_.overrides.assignments, "KEY=VALUE",
         "Fix a parameter (q=351), put it on the grid (q=71,141), or change a setting");
    seed_option(app);
  }
  void seed_option(CLI::App& app) {
    value(app, "--seed", arguments_.overrides.seed, "N", "The seed");
  }
  void size_options(CLI::App& app) {
    value(app, "--replications", arguments_.overrides.replications, "N",
          "Replications in each cell");
    value(app, "--threads", arguments_.threads, "N", "Threads (default: all cores)");
  }
  void output_options(CLI::App& app) {
    app.add_flag("--no-figures", arguments_.no_figures, "Draw no figures");
    app.add_flag("--quiet", arguments_.quiet, "Show no progress");
  }
  void simulation_options(CLI::App& app) {
    size_options(app);
    value(app, "--out", arguments_.out, "DIR", "The folder for results (default: results/NAME)");
    app.add_flag("--fresh", arguments_.fresh, "Discard the folder's stored draws first");
    value(app, "--shard", arguments_.shard, "I/N", "Compute part I of N, for mcsim merge");
    // join_ranks() has acted on these already.
    CLI::Option* mpi = app.add_flag("--mpi")->description("Use MPI, though no launcher is noticed");
    app.add_flag("--no-mpi")
        ->description("Work alone, though a launcher started several")
        ->excludes(mpi);
    output_options(app);
  }
  CLI::Option* folder_argument(CLI::App& app) {
    return app
        .add_option_function<std::string>(
            "DIR", [this](const std::string& folder) { arguments_.folders = {folder}; },
            "A run's folder")
        ->required()
        ->type_name("");
  }
  void model_options(CLI::App& app, const std::string& of_several) {
    app.add_option("DATA", arguments_.data,
                   "A CSV or Stata file, gzipped or not; - for standard input")
        ->required()
        ->type_name("");
    app.add_option("FORMULA", arguments_.formulas,
                   "Such as 'y ~ x + I(age^2) + factor(region) | id + firm^year', or with the "
                   "instrument z 'y ~ w | id | x ~ z'" +
                       of_several)
        ->required()
        ->type_name("");
    list(app, "--focus", arguments_.focus, "A,B",
         "The regressors of interest, or all (default: the first term, or the endogenous ones)");
    value(app, "--keep", arguments_.keep, "REGEX", "Narrow the focus to the columns that match");
    value(app, "--drop", arguments_.drop, "REGEX", "Make the focus columns that match controls");
    list(app, "--test", arguments_.tests, "HYPOTHESIS",
         "Such as 'a - b = 0.5', or 'a = 0, b = 0' for a joint test; may be repeated");
    value(app, "--subset", arguments_.subset, "CONDITION", "Fit only the rows that meet it");
    list(app, "--estimators", arguments_.estimators, "A,B|all",
         "Default: HC0-HC3, HCK, HCK+, HCA, HCAc and KSS; with --cluster, CR1-CR3, LCOCc, CRK and "
         "WCR-S; with instruments, OLS, 2SLS, UJIVE, LIML and AR. A name may have arguments, as in "
         "'CR1(cluster = county)'");
    list(app, "--cluster", arguments_.clusters, "A[,B]",
         "The clusters' column, or two for two-way; A^B combines two");
    value(app, "--weights", arguments_.weights, "W", "The column of weights");
    value(app, "--assignment", arguments_.assignment["assignment"], "D",
          "The column that was assigned at random; it adds RI and RI-beta, and an audit's placebo");
    value(app, "--by", arguments_.assignment["by"], "UNIT",
          "The units that it went to (default: rows)");
    value(app, "--strata", arguments_.assignment["strata"], "S",
          "The strata within which it was assigned");
    value(app, "--time", arguments_.assignment["time"], "T",
          "The periods, if units exchange whole histories of it");
    value(app, "--bootstrap-draws", arguments_.bootstrap_draws, "B",
          "Draws for the bootstraps and RI (default: 9999; in an audit, 399)");
    seed_option(app);
    list(app, "--na", arguments_.missing_words, "A,B",
         "What means missing, in place of NA, #N/A, NULL and the like");
    app.add_option("--min-count", arguments_.min_count,
                   "Drop 0/1 controls that are on in fewer rows")
        ->type_name("N");
    value(app, "--alpha", arguments_.alpha, "A",
          "The level of tests and intervals (default: 0.05)");
  }

  void add_study_commands() {
    CLI::App& run = add("run", "Run a study, or resume it", run_command);
    config_options(run);
    simulation_options(run);
    CLI::App& check =
        add("check", "Validate a config, and estimate its time and memory", check_command);
    config_options(check);
    size_options(check);
    add("list", "List designs, estimators and bundled configs", list_command);
    CLI::App& draw = add("draw", "Write one replication's data set as CSV", draw_command);
    config_options(draw);
    draw.add_option("--replication", arguments_.replication, "Which one, from 1 (default: 1)")
        ->type_name("N");
  }

  void add_folder_commands() {
    CLI::App& compare = add("compare", "Compare a run with published figures", compare_command);
    folder_argument(compare);
    compare.add_option("REFERENCE", arguments_.reference, "A CSV file of published figures")
        ->required()
        ->type_name("");
    compare
        .add_option("--config", arguments_.reference_config,
                    "Which of its configs, if it has several (default: the run's name)")
        ->type_name("NAME");
    CLI::App& report =
        add("report", "Rebuild tables and figures from the stored draws", report_command);
    folder_argument(report);
    value(report, "--alpha", arguments_.alpha, "A",
          "The level of tests and intervals (default: the run's)");
    output_options(report);
    folder_argument(add("export", "Write every draw's estimates as CSV", export_command));
    CLI::App& merge = add("merge", "Join the shards of a study", merge_command);
    merge.add_option("DIR", arguments_.folders, "The shards' folders")->required()->type_name("");
    value(merge, "--out", arguments_.out, "DIR", "The folder for the whole")->required();
    output_options(merge);
  }

  void add_data_commands() {
    CLI::App& fit = add("fit", "Compute the standard errors on your data", fit_command);
    model_options(fit, "; several stand side by side");
    value(fit, "--leverage-draws", arguments_.leverage_draws, "N",
          "Random vectors for the leverages, where the controls are too large for exact ones "
          "(default: enough for an error under 0.5%)");
    value(fit, "--threads", arguments_.threads, "N",
          "Threads for such controls (default: all cores)");
    fit.add_option("--format", arguments_.format, "text, json, csv, markdown, latex or html")
        ->type_name("NAME");
    fit.add_flag("--table", arguments_.table, "Print even one formula as several are printed");
    fit.add_flag("--stars", arguments_.stars, "Mark significance in that table");
    value(fit, "--digits", arguments_.digits, "N", "Its decimals (default: 3, or more if need be)");
    CLI::App& audit =
        add("audit", "Simulate which standard error to trust on your data, and recommend one",
            audit_command);
    model_options(audit, "");
    simulation_options(audit);
  }

  CLI::App app_{"Which standard errors can be trusted when a regression has many controls?",
                "mcsim"};
  Arguments arguments_;
  Names names_;
  Command chosen_ = nullptr;
};

int report_failure(const std::string& message, int status) {
  print_note("mcsim: " + message);
  return status;
}

int run_and_report(const Names& words, MpiTeam& team) {
  try {
    return CommandLine(team).run(words);
  } catch (const RankFailed& error) {
    return report_failure(error.what(), error.status);
  } catch (const Cancelled& error) {
    return report_failure(error.what(), kInterrupted);
  } catch (const InputError& error) {
    return report_failure(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return report_failure("out of memory; use fewer threads, rows or controls", kFailed);
  } catch (const std::exception& error) {
    return report_failure(error.what(), kFailed);
  }
}

}  // namespace

int run_program(int argc, const char* const* argv) {
  const Names words = sys::start_program(argc, argv);
  MpiTeam team(interrupted);
  int status = kFailed;
  with_ample_stack([&] {
    status = run_and_report(words, team);
    team.leave(status);
  });
  return status;
}

}  // namespace mcsim
