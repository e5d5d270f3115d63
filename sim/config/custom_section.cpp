// The variables, the regression and the data of a "custom" design.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/subset.hpp"
#include "core/formula/tokens.hpp"
#include "core/inference/targets.hpp"
#include "sim/config/sections.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostVariables = 1000;
constexpr std::size_t kMostListed = 200;  // true values of one key, or keys of one joint test

void parse_variable_keys(const Field& field, VariableDefinition& variable) {
  if (field.has("value")) variable.value = expression_text(field.at("value"));
  if (field.has("per")) variable.per = field.at("per").text();
  if (field.has("columns")) variable.columns = expression_text(field.at("columns"));
  if (field.has("within")) variable.within = field.at("within").text();
  if (!field.has("fixed")) return;
  const Field fixed = field.at("fixed");
  if (!fixed.json().is_boolean()) fixed.fail("write true or false, without quotes");
  variable.fixed = fixed.json().get<bool>();
}

VariableDefinition parse_variable(const Field& field) {
  field.allow_only({"name", "value", "per", "columns", "within", "fixed"});
  VariableDefinition variable{field.at("name", "\"x\"").text(),
                              expression_text(field.at("value", "\"normal()\""))};
  require_identifier(field.at("name"), variable.name);
  parse_variable_keys(field, variable);
  return variable;
}

/// The keys in which it differs from `usual`.
Json variable_to_json(const VariableDefinition& variable, const VariableDefinition& usual) {
  Json entry = Json::object();
  if (variable.name != usual.name) entry["name"] = variable.name;
  entry["value"] = variable.value;
  if (variable.per != usual.per) entry["per"] = variable.per;
  if (variable.columns != usual.columns) entry["columns"] = variable.columns;
  if (variable.within != usual.within) entry["within"] = variable.within;
  if (variable.fixed != usual.fixed) entry["fixed"] = variable.fixed;
  return entry;
}

DesignData parse_data(const Field& field) {
  field.allow_only({"file", "rows", "by", "groups"});
  DesignData data{field.at("file", "\"wages.csv\"").text()};
  const std::string rows = field.has("rows") ? field.at("rows").text() : "all";
  if (rows != "all" && rows != "resample")
    field.at("rows").fail(R"(write "all" or "resample"; 'n' says how many rows are drawn)");
  data.resampled = rows == "resample";
  if (field.has("by")) data.by = field.at("by").text();
  if (field.has("by") && !data.resampled)
    field.at("by").fail(R"(it names the groups to resample; add "rows": "resample", or remove it)");
  if (field.has("groups")) data.groups = expression_text(field.at("groups"));
  if (field.has("groups") && data.by.empty())
    field.at("groups").fail(R"(it counts the groups to resample; name their column in "by")");
  return data;
}

/// The first case to give this part of the regression, if every cell gets it from some case. One
/// that sets nothing else goes first, since its like must see the same data.
template <class Part>
std::optional<Part> from_cases(const Config& config, std::optional<Part> Case::*part) {
  for (const auto& [axis, cases] : config.cases) {
    if (!std::all_of(cases.begin(), cases.end(),
                     [&](const Case& one) { return (one.*part).has_value(); }))
      continue;
    const auto plain = std::find_if(cases.begin(), cases.end(),
                                    [](const Case& one) { return one.sets_only_analysis(); });
    return (plain != cases.end() ? *plain : cases.front()).*part;
  }
  return std::nullopt;
}

/// What the design and all its cases may read of a data file.
struct DataNeeds {
  std::vector<FormulaSyntax> formulas;
  std::vector<Node> expressions;
  Names groups;

  void add(const std::vector<VariableDefinition>& variables,
           const std::optional<std::string>& formula, const Truth& truth) {
    for (const VariableDefinition& variable : variables) {
      add_expression(fmt::format("variable '{}'", variable.name), variable.value);
      groups.insert(groups.end(), {variable.per, variable.within});
    }
    for (const auto& [name, value] : truth) add_expression("'design.truth'", value);
    if (formula) formulas.push_back(parse_formula(*formula));
  }

  void add_sampling(const SamplingColumns& sampling) {
    const auto& [of, by, strata, time] = sampling.assignment;
    Names texts{by, strata, time};
    texts.insert(texts.end(), sampling.clusters.begin(), sampling.clusters.end());
    for (const std::string& text : texts) {
      for (const std::string& name : joined_names(text)) groups.push_back(name);
    }
    if (!sampling.subset.empty()) expressions.push_back(parse_subset(sampling.subset).outcome);
    if (!sampling.weights.empty())
      expressions.push_back({.kind = Node::Kind::name, .text = joined_names(sampling.weights)[0]});
  }

  void add_expression(std::string_view owner, const std::string& text) {
    try {
      expressions.push_back(parse_expression(text));
    } catch (const SyntaxError& error) {
      throw InputError(fmt::format("{}: {}", owner, error.without_prefix()));
    }
  }
};

void read_design_data(const Field& field, const Path& folder, CustomDefinition& custom,
                      DesignData& data, Config& config) {
  DataNeeds needs{.formulas = {}, .expressions = {}, .groups = {data.by}};
  needs.add(custom.variables, custom.regression.formula, custom.regression.truth);
  needs.add_sampling(custom.regression.sampling);
  for (const Names& columns : own_clusters_of(config.methods)) needs.add_sampling({columns});
  for (const auto& [axis, cases] : config.cases) {
    for (const Case& one : cases) {
      needs.add(one.variables, one.formula, one.truth.value_or(Truth()));
      SamplingColumns sampling;
      one.sampling.apply(sampling);
      needs.add_sampling(sampling);
    }
  }
  Names hidden = config.parameter_names();
  hidden.emplace_back("i");
  for (const VariableDefinition& variable : custom.variables) hidden.push_back(variable.name);
  std::erase(needs.groups, "");
  try {
    data.file = std::make_shared<const DataFile>(read_data_file(
        folder / data.path, names_used(needs.formulas, needs.expressions, needs.groups), hidden));
  } catch (const InputError& error) {
    throw InputError(fmt::format("'design.data.file': {}", error.what()));
  }
  if (!data.by.empty() && !contains(data.file->names, data.by))
    field.at("by").fail("the file has no such column; " + suggest(data.by, data.file->names));
  config.warnings.insert(config.warnings.end(), data.file->warnings.begin(),
                         data.file->warnings.end());
}

}  // namespace

bool is_custom_section(const Field& member, const Json& root) {
  const std::string& name = member.name();
  return name == "variables" || name == "formula" || name == "truth" ||
         (name == "data" && member.json().is_object()) || names_joint_tests(name, member.json()) ||
         names_sampling(name, member.json(), root);
}

void parse_custom(const Field& design, const Json& root, CustomDefinition& custom) {
  if (design.has("data") && is_custom_section(design.at("data"), root))
    custom.data = parse_data(design.at("data"));
  // A file may hold all the variables.
  if (!custom.data || (design.has("variables") && design.at("variables").json() != Json::array())) {
    const Field variables =
        design.at("variables", R"json([{"name": "x", "value": "normal()"}])json");
    for (const Field& field : variables.elements(kMostVariables))
      custom.variables.push_back(parse_variable(field));
  }
  if (design.has("formula")) custom.regression.formula = design.at("formula").text();
  if (design.has("truth")) custom.regression.truth = parse_truth(design.at("truth"));
  SamplingChange sampling;
  for (const Field& member : design.members()) {
    if (names_sampling(member.name(), member.json(), root)) sampling.parse(member.name(), member);
    if (names_joint_tests(member.name(), member.json()))
      custom.regression.joints = parse_joint_tests(member);
  }
  sampling.apply(custom.regression.sampling);
}

Truth parse_truth(const Field& field) {
  Truth truth;
  for (const Field& member : field.members()) {
    if (!member.json().is_array()) {
      truth.emplace_back(member.name(), expression_text(member));
      continue;
    }
    Names values;
    for (const Field& value : member.elements(kMostListed))
      values.push_back(expression_text(value));
    truth.emplace_back(member.name(), values.size() == 1
                                          ? values[0]
                                          : fmt::format("c({})", fmt::join(values, ", ")));
  }
  if (truth.empty()) field.fail("name a focus regressor and its value, as in {\"x\": 1}");
  return truth;
}

bool names_joint_tests(const std::string& key, const Json& value) {
  return key == "joint" && (value.is_object() || value.is_null());
}

JointTests parse_joint_tests(const Field& field) {
  JointTests joints;
  if (field.json().is_null()) return joints;
  for (const Field& member : field.members()) {
    require_label(member, member.name());
    if (member.name() == kImpliedJointName)
      member.fail("that is the name of the test of all coefficients; choose another");
    Names& keys = joints.emplace_back(member.name(), Names()).second;
    for (const Field& key :
         member.json().is_string() ? std::vector{member} : member.elements(kMostListed))
      keys.push_back(key.text());
  }
  return joints;
}

Json joints_to_json(const JointTests& joints) {
  Json json = Json::object();
  for (const auto& [name, keys] : joints) json[name] = keys;
  return json;
}

Json truth_to_json(const Truth& truth) {
  Json json = Json::object();
  for (const auto& [name, value] : truth) json[name] = value;
  return json;
}

VariableDefinition parse_changed_variable(const Field& field, const VariableDefinition& variable) {
  VariableDefinition changed = variable;
  if (field.json().is_object()) {
    field.allow_only({"value", "per", "columns", "within", "fixed"});
    parse_variable_keys(field, changed);
  } else {
    changed.value = expression_text(field);
  }
  return changed;
}

Json changed_variable_to_json(const VariableDefinition& changed,
                              const VariableDefinition& variable) {
  const Json entry = variable_to_json(changed, variable);
  return entry.size() == 1 ? Json(changed.value) : entry;
}

void complete_custom(const Field& design, const Path& folder, Config& config) {
  CustomDefinition& custom = config.custom.value();
  if (!design.has("formula")) {
    const auto formula = from_cases(config, &Case::formula);
    // A user's methods may do without a regression, and then so does their own design.
    if (!formula && custom.is_generated() && !config.functions.methods.empty() &&
        (config.has_default_methods || config.methods.empty())) {
      config.methods.clear();
    } else {
      custom.regression.formula = formula ? *formula : design.at("formula", "\"y ~ x + z\"").text();
    }
  }
  if (!design.has("truth")) {
    const auto truth = from_cases(config, &Case::truth);
    custom.regression.truth = truth ? *truth : parse_truth(design.at("truth", "{\"x\": 1}"));
  }
  if (custom.data && !custom.is_generated())
    read_design_data(design.at("data"), folder, custom, *custom.data, config);
}

std::vector<ColumnUse> columns_read(const Regression& regression, bool truth_only) {
  DataNeeds needs;
  needs.add({}, truth_only ? std::nullopt : std::optional(regression.formula), regression.truth);
  if (!truth_only) {
    needs.add_sampling(regression.sampling);
    for (const Names& columns : regression.sampling.other_clusters) needs.add_sampling({columns});
  }
  std::erase(needs.groups, "");
  return names_used(needs.formulas, needs.expressions, needs.groups);
}

Json custom_to_json(const CustomDefinition& custom) {
  Json json{{"variables", Json::array()},
            {"formula", custom.regression.formula},
            {"truth", truth_to_json(custom.regression.truth)}};
  for (const VariableDefinition& variable : custom.variables)
    json["variables"].push_back(variable_to_json(variable, {}));
  const auto& [clusters, weights, subset, of_methods, assignment] = custom.regression.sampling;
  if (!clusters.empty())
    json["cluster"] = clusters.size() == 1 ? Json(clusters[0]) : Json(clusters);
  if (!weights.empty()) json["weights"] = weights;
  if (!subset.empty()) json["subset"] = subset;
  if (!assignment.of.empty()) json["assignment"] = assignment_to_json(assignment);
  if (!custom.regression.joints.empty()) json["joint"] = joints_to_json(custom.regression.joints);
  if (custom.is_generated()) {
    json.erase("variables");
    if (custom.regression.formula.empty()) json.erase("formula");
  } else if (const auto& data = custom.data) {
    json["data"] = {{"file", data->path}, {"rows", data->resampled ? "resample" : "all"}};
    if (!data->by.empty()) json["data"]["by"] = data->by;
    if (!data->groups.empty()) json["data"]["groups"] = data->groups;
  }
  return json;
}

}  // namespace mcsim
