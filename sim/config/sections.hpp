#pragma once

// What the parsers of a config's sections share.

#include "sim/config/config.hpp"

namespace mcsim {

// design_section.cpp
/// A custom design is then still to be completed.
void parse_design_and_grid(const Field& root, Config& config);
/// A number as text, or text that is not empty.
std::string expression_text(const Field& field);
/// Each throws InputError about the field unless the text will do.
void require_identifier(const Field& field, const std::string& text);
void require_label(const Field& field, const std::string& text);
/// Those of a built-in design, or n.
std::vector<Parameter> own_parameters(const Config& config);
/// Those, and the other keys of its "design".
Names design_keys(const Config& config);
double parse_number(const Field& field, const Parameter& parameter);
/// Puts a number into `numbers` and text into `derived`. Where the config has functions, anything
/// else goes into `values`.
void parse_parameter(const Field& field, const std::string& name, const Config& config,
                     Parameters& numbers, DerivedParameters& derived, PlainValues& values);

// functions_section.cpp
/// For a design of this type. Throws InputError unless there is a function to draw it.
CustomDefinition function_design(const Field& design, const OwnFunctions& functions);
/// Text that no expression or formula reads is no expression, but a value for the functions.
void keep_texts_as_values(Config& config);

// custom_section.cpp
/// Whether a member of a custom "design" is one of its sections, and so no parameter.
bool is_custom_section(const Field& member, const Json& root);
/// The formula and the truth may be empty, and the data file is not read yet.
void parse_custom(const Field& design, const Json& root, CustomDefinition& custom);
Truth parse_truth(const Field& field);
/// Whether this member of a custom design, or of a case, names joint tests.
bool names_joint_tests(const std::string& key, const Json& value);
JointTests parse_joint_tests(const Field& field);
/// A case's value for a variable: an expression, or an object with other keys too.
VariableDefinition parse_changed_variable(const Field& field, const VariableDefinition& variable);
Json changed_variable_to_json(const VariableDefinition& changed,
                              const VariableDefinition& variable);
/// Takes a formula or a truth that the design lacks from the cases, and reads the data file,
/// whose path is relative to `folder`. The estimators must be known.
void complete_custom(const Field& design, const Path& folder, Config& config);

// sampling_section.cpp
/// Whether this member of a custom design, or of a case, names clusters, weights, a subset or an
/// assignment.
bool names_sampling(const std::string& key, const Json& value, const Json& root);
/// With an assignment, RI and RI-beta join the default estimators and "all". Without one, it throws
/// InputError if they are listed.
void settle_randomization(const Field& estimators, bool are_default, Config& config);

// grid_section.cpp
/// A parameter that the grid sets, and where.
struct GridParameter {
  std::string name;
  Field field;
};
std::vector<GridParameter> parse_grid(const Field& root, Config& config);
Json grid_to_json(const Config& config);

// parameter_use.cpp
/// Whether it is the design's own, or stands as a word in some expression or formula.
bool uses_parameter(const Config& config, const std::string& name);
/// Throws InputError for one that does not, unless it is a number in a custom "design".
void require_use(const std::vector<Field>& in_design, const std::vector<GridParameter>& in_grid,
                 const Config& config);
/// Of those numbers, and of names that stand only as a function's or an argument's.
void warn_of_unused(const std::vector<Field>& in_design, const std::vector<GridParameter>& in_grid,
                    Config& config);

}  // namespace mcsim
