#pragma once

#include "sim/analysis/model.hpp"
#include "sim/config/config.hpp"
#include "sim/report/outputs.hpp"

// What each command does, apart from how its arguments are spelt. All return the exit status.

namespace mcsim {

enum ExitStatus : int { kDone = 0, kFailed = 1, kBadInput = 2, kInterrupted = 130 };

/// The arguments of all commands; each reads those that it has.
struct Arguments {
  std::string config;
  Overrides overrides;
  Names folders;
  std::string reference;
  std::string reference_config;

  std::string data;
  std::string formula;
  Names focus;
  Names estimators;
  std::string min_count = "0";
  std::string format = "text";

  std::optional<std::string> alpha;
  std::optional<std::string> out;
  std::optional<std::string> threads;
  std::optional<std::string> shard;
  std::string replication = "1";
  bool fresh = false;
  bool quiet = false;
  bool no_figures = false;

  [[nodiscard]] OutputOptions output_options() const { return {!no_figures, quiet}; }
};

int run_command(const Arguments& arguments);
int check_command(const Arguments& arguments);
int list_command(const Arguments& arguments);
int draw_command(const Arguments& arguments);
int compare_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int export_command(const Arguments& arguments);
int merge_command(const Arguments& arguments);
int fit_command(const Arguments& arguments);
int audit_command(const Arguments& arguments);

/// Reads an option's value as a config's would be, so that both have the same rules and messages.
template <class Parse>
auto parse_option(const std::string& option, const std::string& text, const Parse& parse) {
  const Json value = value_from_text(text);
  return parse(Field(value, option));
}
Count parse_whole_option(const std::string& option, const std::string& text, double least,
                         double most);

/// Loads the config and prints its warnings.
Config load_config(const Arguments& arguments);

struct Study;
/// Computes what the folder lacks, and writes all outputs.
int execute_study(Study study, const Arguments& arguments);

}  // namespace mcsim
