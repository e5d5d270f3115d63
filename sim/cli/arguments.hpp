#pragma once

#include "sim/cli/overrides.hpp"
#include "sim/driver/run_study.hpp"

namespace mcsim {

/// The arguments of all commands; each reads those that it has, and hands the library options.
struct Arguments {
  std::string config;
  Overrides overrides;
  Names folders;
  std::string reference;
  std::string reference_config;

  std::string data;
  Names formulas;  ///< An audit has one.
  Names focus;
  std::optional<std::string> keep;
  std::optional<std::string> drop;
  Names tests;
  std::optional<std::string> subset;
  Names estimators;
  Names missing_words;
  Names clusters;
  std::optional<std::string> weights;
  std::map<std::string, std::optional<std::string>> assignment;  ///< By option.
  std::optional<std::string> bootstrap_draws;
  std::optional<std::string> leverage_draws;
  std::string min_count = "0";
  std::string format = "text";
  std::optional<std::string> digits;
  bool table = false;
  bool stars = false;

  std::optional<std::string> alpha;
  std::optional<std::string> out;
  std::optional<std::string> threads;
  std::optional<std::string> shard;
  std::string replication = "1";
  bool fresh = false;
  bool quiet = false;
  bool no_figures = false;
  MpiTeam* team = nullptr;  ///< For run and audit.

  [[nodiscard]] Config load_config() const;
  /// 0 unless it was given.
  [[nodiscard]] int thread_count() const;
  [[nodiscard]] double alpha_or(double otherwise) const;
  /// For a study of this name.
  [[nodiscard]] RunOptions run_options(const std::string& name) const;
};

/// The options that give a fit these clusters, weights, subset and assignment, each after a space.
std::string sampling_options(const SamplingColumns& sampling);

/// Reads an option's value as a config's would be, so that both have the same rules and messages.
template <class Parse>
auto parse_option(const std::string& option, const std::string& text, const Parse& parse) {
  const Json value = value_from_text(text);
  return parse(Field(value, option));
}
Count parse_whole_option(const std::string& option, const std::string& text, double least,
                         double most);

}  // namespace mcsim
