#pragma once

#include <mcsim/design.hpp>
#include <optional>

#include "sim/config/estimators_section.hpp"
#include "sim/designs/custom_definition.hpp"
#include "sim/study/own_functions.hpp"
#include "sim/study/settings.hpp"

namespace mcsim {

/// Parameters that are expressions in the others.
using DerivedParameters = std::map<std::string, std::string>;
/// Parameters that only a user's functions can read, such as texts and lists, each as JSON.
using PlainValues = std::map<std::string, std::string>;

/// What a design, or a case, says of the clusters, the weights, the subset and the assignment.
/// Empty means that there are none.
struct SamplingChange {
  std::optional<Names> clusters;
  std::optional<std::string> weights;
  std::optional<std::string> subset;
  std::optional<AssignmentNames> assignment;

  /// `key` is "cluster", "weights", "subset" or "assignment".
  void parse(const std::string& key, const Field& field);
  void apply(SamplingColumns& sampling) const;
  void write(Json& json) const;
};

/// What one labelled case of an axis sets.
struct Case {
  Parameters numbers;
  DerivedParameters derived;
  PlainValues values;
  std::vector<VariableDefinition> variables;  ///< Each replaces the one of its name.
  std::optional<std::string> formula;
  std::optional<Truth> truth;
  SamplingChange sampling;
  std::optional<JointTests> joints;

  [[nodiscard]] bool sets_only_analysis() const {
    return numbers.empty() && derived.empty() && values.empty() && variables.empty();
  }
};

/// A study as its config states it. It owns its design and its methods.
struct Config {
  std::string source;  ///< The file, for messages.
  Settings settings;   ///< But for the estimators, which planning takes from `methods`.
  std::vector<ChosenMethod> methods;  ///< With functions as methods, there may be none.
  bool has_default_methods = false;
  OwnFunctions functions;
  Names estimator_parameters;          ///< Those that the expressions of its own estimators use.
  std::optional<DesignType> compiled;  ///< It has this, or else `custom`.
  std::optional<CustomDefinition> custom;
  Parameters fixed;  ///< Every number that is not on the grid, defaults included.
  DerivedParameters derived;
  PlainValues values;
  std::map<std::string, std::vector<Case>> cases;  ///< Of each categorical axis, in its order.
  Names warnings;

  [[nodiscard]] bool is_generated() const { return custom && custom->is_generated(); }
  /// The design's own parameter of that name, or else one that may be any number.
  [[nodiscard]] Parameter parameter(const std::string& name) const;
  /// Of those that some cell has.
  [[nodiscard]] Names parameter_names() const;
  /// Whether its custom design, or one of the cases, names clusters.
  [[nodiscard]] bool has_clusters() const;
  /// The same of instruments.
  [[nodiscard]] bool has_instruments() const;
  /// Leaves only these cases on their axis. Throws InputError if it lacks one.
  void keep_cases(const std::string& axis_name, const Names& labels);
};

/// A change to a config's JSON, made before it is checked.
using ConfigEdit = std::function<void(Json&)>;

/// Reads a file, or a bundled config by its name. Throws InputError that names the file.
Config load_config(const std::string& path_or_name, const ConfigEdit& edit = {},
                   const OwnFunctions& functions = {});
/// `name` stands for the file's, in messages and as the study's default name. The path of a data
/// file is relative to the current folder.
Config config_from_text(std::string json_text, const std::string& name,
                        const OwnFunctions& functions = {});

/// With every default filled in. With the same functions, it parses to the same config.
Json to_json(const Config& config);
/// The keys of a "design" that are not parameters.
Json custom_to_json(const CustomDefinition& custom);
Json truth_to_json(const Truth& truth);
Json assignment_to_json(const AssignmentNames& assignment);
Json joints_to_json(const JointTests& joints);
/// What a regression reads of its data: all of it, or with `truth_only` just its true values.
std::vector<ColumnUse> columns_read(const Regression& regression, bool truth_only);
/// The design in words, by paragraph.
Names describe_design(const Config& config);

// The steps of parsing, for values that come from elsewhere too.
const Names& top_level_keys();
/// Throws InputError on another key, unless it is "methods" and those are among the functions.
void require_top_level_keys(const Field& root, const OwnFunctions& functions);
/// Whether a "design" that is not checked yet has a variable of this name.
bool defines_variable(const Json& design, const std::string& name);
Count parse_replications(const Field& field);
std::uint64_t parse_seed(const Field& field);
double parse_alpha(const Field& field);

}  // namespace mcsim
