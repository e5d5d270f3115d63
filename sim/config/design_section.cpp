// The "design" section of a config: its type and its parameters.

#include <fmt/format.h>

#include "sim/config/sections.hpp"
#include "sim/designs/registry.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

void parse_type(const Field& design, Config& config) {
  const Field type = design.at("type", "\"dummies\"");
  const std::string name = type.text();
  if (name == kCustomType) {
    config.custom.emplace();
  } else if (const DesignType* compiled = find_design(name)) {
    config.compiled = *compiled;
  } else if (name == kFunctionType) {
    config.custom = function_design(design, config.functions);
  } else {
    Names types = names_of(all_designs());
    types.emplace_back(kCustomType);
    type.fail("unknown design; " + suggest(name, types));
  }
  if (config.functions.generate && !config.is_generated())
    type.fail(R"(with 'generate', the type is "function"; write that, or leave 'generate' out)");
}

std::vector<Field> parameter_fields(const Field& design, const Json& root, const Config& config) {
  const Names own = names_of(own_parameters(config));
  std::vector<Field> fields;
  for (const Field& member : design.members()) {
    if (member.name() == "type" || (config.custom && is_custom_section(member, root))) continue;
    if (config.functions.empty() && !contains(own, member.name()) && !member.json().is_number() &&
        !member.json().is_string()) {
      member.fail((config.custom ? "a parameter must be a number or an expression (a list belongs "
                                   "in \"grid\"); if it is no parameter, "
                                 : "unknown key; ") +
                  suggest(member.name(), design_keys(config)));
    }
    fields.push_back(member);
  }
  return fields;
}

/// Adds the defaults, and removes what a list on the grid gives.
void settle_fixed_parameters(const Field& root, Config& config) {
  const bool file_gives_n = config.custom && config.custom->data;
  for (const Parameter& parameter : own_parameters(config)) {
    if (file_gives_n || config.derived.contains(parameter.name)) continue;
    config.fixed.try_emplace(parameter.name, parameter.default_value);
  }
  for (const GridAxis& axis : config.settings.grid) {
    if (root.at("grid").at(axis.name).json().is_object()) continue;
    const bool was_set = config.fixed.erase(axis.name) + config.derived.erase(axis.name) +
                             config.values.erase(axis.name) >
                         0;
    if (!was_set || !root.at("design").has(axis.name)) continue;
    config.warnings.push_back(fmt::format(
        "'{}' is in both \"design\" and \"grid\"; the grid's values are used", axis.name));
  }
}

}  // namespace

std::vector<Parameter> own_parameters(const Config& config) {
  if (config.is_generated()) return {};
  return config.compiled ? config.compiled->parameters : std::vector{rows_parameter()};
}

Names design_keys(const Config& config) {
  Names keys = config.custom ? Names{"variables", "formula", "truth",  "data",
                                     "cluster",   "weights", "subset", "joint"}
                             : Names();
  for (const Parameter& parameter : own_parameters(config)) keys.push_back(parameter.name);
  keys.emplace_back("type");
  return keys;
}

Parameter Config::parameter(const std::string& name) const {
  for (const Parameter& own : own_parameters(*this)) {
    if (own.name == name) return own;
  }
  return {name, ""};
}

Names Config::parameter_names() const {
  Names names = names_of(own_parameters(*this));
  const auto add = [&](const auto& parameters) {
    for (const auto& [name, value] : parameters) add_once(names, name);
  };
  add(fixed);
  add(derived);
  for (const GridAxis& axis : settings.grid) {
    if (!axis.categorical) add_once(names, axis.name);
  }
  for (const auto& [axis, some] : cases) {
    for (const Case& one : some) {
      add(one.numbers);
      add(one.derived);
    }
  }
  return names;
}

std::string expression_text(const Field& field) {
  if (field.json().is_number()) return fmt::format("{}", field.json().get<double>());
  std::string text = field.text();
  if (text.empty()) field.fail("it is empty; write a number or an expression");
  return text;
}

void require_identifier(const Field& field, const std::string& text) {
  if (is_identifier(text)) return;
  field.fail("a name is a letter followed by up to 63 letters, digits and underscores; rename it");
}

void require_label(const Field& field, const std::string& text) {
  constexpr std::size_t kLongest = 100;
  if (text.empty() || display_width(text) > kLongest || text.front() == ' ' || text.back() == ' ' ||
      std::any_of(text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; })) {
    field.fail(fmt::format(
        "a label is one line of 1 to {} characters, with no space at its ends; give it such a one",
        kLongest));
  }
}

double parse_number(const Field& field, const Parameter& parameter) {
  return field.number(parameter.least, parameter.most, parameter.whole) + 0.0;
}

void parse_parameter(const Field& field, const std::string& name, const Config& config,
                     Parameters& numbers, DerivedParameters& derived, PlainValues& values) {
  const Parameter parameter = config.parameter(name);
  if (!config.functions.empty() && !field.json().is_number() && !field.json().is_string() &&
      !contains(names_of(own_parameters(config)), name)) {
    values[name] = field.json().dump();
    return;
  }
  if (field.json().is_array())
    field.fail("a list of values belongs in \"grid\", as an axis; move it there");
  if (field.json().is_string()) {
    derived[parameter.name] = expression_text(field);
  } else {
    numbers[parameter.name] = parse_number(field, parameter);
  }
}

void parse_design_and_grid(const Field& root, Config& config) {
  const Field design = root.at("design", R"({"type": "dummies"})");
  parse_type(design, config);
  const std::vector<Field> in_design = parameter_fields(design, root.json(), config);
  if (config.custom) parse_custom(design, root.json(), *config.custom);
  const auto require_name = [&](const Field& field, const std::string& name) {
    if (!contains(names_of(own_parameters(config)), name)) require_identifier(field, name);
    if (config.custom && !config.is_generated() && name == "i")
      field.fail("'i' is the row number; rename the parameter");
  };
  for (const Field& field : in_design) {
    require_name(field, field.name());
    parse_parameter(field, field.name(), config, config.fixed, config.derived, config.values);
  }
  std::vector<GridParameter> in_grid;
  if (root.has("grid")) in_grid = parse_grid(root, config);
  for (const auto& [name, field] : in_grid) require_name(field, name);
  if (config.functions.empty()) {
    require_use(in_design, in_grid, config);
  } else {
    keep_texts_as_values(config);
  }
  if (!config.is_generated()) warn_of_unused(in_design, in_grid, config);
  settle_fixed_parameters(root, config);
}

}  // namespace mcsim
