// The "grid" section of a config: axes of numbers, and axes of labelled cases.

#include <fmt/format.h>

#include "core/formula/functions.hpp"
#include "sim/config/sections.hpp"
#include "sim/study/columns.hpp"

namespace mcsim {
namespace {

class GridParser {
 public:
  GridParser(const Json& root, Config& config) : root_(root), config_(config) {}

  void add_axis(const Field& field) {
    const std::string& name = field.name();
    if (is_reserved_column(name))
      field.fail("the output files have a column of this name; rename it");
    axis_ = {name, {}, {}};
    if (field.json().is_object()) {
      add_labelled_cases(field);
    } else {
      add_list(field);
    }
    config_.settings.grid.push_back(std::move(axis_));
  }

  /// On an axis that is named after a parameter, a case labelled 71 gives it that value.
  void take_labels_as_values(const Field& cases) {
    axis_.name = cases.name();
    if (!cases.json().is_object() ||
        !(is_parameter(axis_.name, cases) || is_joint(axis_.name, cases)) ||
        (!uses_parameter(config_, axis_.name) && !config_.is_generated()))
      return;
    auto one = config_.cases.at(axis_.name).begin();
    for (const Field& field : cases.members()) {
      if (const Json number = Json::parse(field.name(), nullptr, false);
          number.is_number() && !field.has(axis_.name)) {
        claim(axis_.name, field);
        set(axis_.name, Field(number, "grid." + axis_.name), *one);
      }
      ++one;
    }
  }

  std::vector<GridParameter> parameters;

 private:
  [[nodiscard]] const VariableDefinition* variable_named(const std::string& name) const {
    return config_.custom ? find_named(config_.custom->variables, name) : nullptr;
  }
  /// Where a variable has the same name, plain text is that variable's value, and an object without
  /// "of" its definition.
  [[nodiscard]] bool is_sampling(const std::string& key, const Field& field) const {
    return config_.custom && names_sampling(key, field.json(), root_) &&
           !(variable_named(key) != nullptr &&
             (field.json().is_string() || (field.json().is_object() && !field.has("of"))));
  }
  [[nodiscard]] bool is_joint(const std::string& key, const Field& field) const {
    return config_.custom && names_joint_tests(key, field.json()) && variable_named(key) == nullptr;
  }
  [[nodiscard]] bool is_parameter(const std::string& key, const Field& field) const {
    return !config_.custom ||
           (key != "formula" && key != "truth" && variable_named(key) == nullptr &&
            !is_sampling(key, field) && !is_joint(key, field));
  }

  [[nodiscard]] bool is_plain_value(const Field& field) const {
    return !config_.functions.empty() &&
           (field.json().is_boolean() || field.json().is_structured());
  }

  void claim(const std::string& key, const Field& field) {
    const auto [setter, is_new] = setters_.try_emplace(key, axis_.name);
    if (is_new && is_parameter(key, field)) parameters.push_back({key, field});
    if (setter->second == axis_.name) return;
    field.fail(
        fmt::format("the axis '{}' sets '{}' too; let only one axis set it", setter->second, key));
  }

  void set(const std::string& key, const Field& field, Case& one) const {
    if (is_parameter(key, field)) {
      parse_parameter(field, key, config_, one.numbers, one.derived, one.values);
    } else if (is_sampling(key, field)) {
      one.sampling.parse(key, field);
    } else if (is_joint(key, field)) {
      one.joints = parse_joint_tests(field);
    } else if (key == "formula") {
      one.formula = field.text();
    } else if (key == "truth") {
      one.truth = parse_truth(field);
    } else {
      one.variables.push_back(parse_changed_variable(field, *variable_named(key)));
    }
  }

  Case& add_case(const Field& field, const std::string& label) {
    require_label(field, label);
    if (contains(axis_.labels, label)) field.fail("it is repeated; list it once");
    axis_.categorical = true;
    axis_.labels.push_back(label);
    axis_.values.push_back(static_cast<double>(axis_.labels.size()));
    return config_.cases[axis_.name].emplace_back();
  }

  void add_labelled_cases(const Field& cases) {
    require_identifier(cases, axis_.name);
    if (cases.json().empty())
      cases.fail(R"(it is empty; give it cases, as in {"small": {"n": 50}})");
    for (const Field& field : cases.members()) {
      if (!field.json().is_object())
        field.fail(
            R"json(a case is an object of what it sets; write {"e": "normal()"}, or {} for nothing)json");
      Case& one = add_case(field, field.name());
      for (const Field& member : field.members()) {
        claim(member.name(), member);
        set(member.name(), member, one);
      }
    }
  }

  /// A list with anything but a parameter's numbers is one of cases, labelled by their texts.
  void add_list(const Field& list) {
    const std::vector<Field> elements = list.elements(kMostCells);
    claim(axis_.name, list);
    const bool has_cases = !is_parameter(axis_.name, list) ||
                           std::any_of(elements.begin(), elements.end(), [&](const Field& field) {
                             return field.json().is_string() || is_plain_value(field);
                           });
    for (const Field& field : elements) {
      if (has_cases) {
        set(axis_.name, field,
            add_case(field, is_plain_value(field) ? field.json().dump() : expression_text(field)));
        continue;
      }
      const double value = parse_number(field, config_.parameter(axis_.name));
      if (contains(axis_.values, value)) field.fail("it is repeated; list it once");
      axis_.values.push_back(value);
      axis_.labels.push_back(fmt::format("{}", value));
    }
  }

  const Json& root_;
  Config& config_;
  GridAxis axis_;
  std::map<std::string, std::string> setters_;  // the axis that sets each key
};

}  // namespace

std::vector<GridParameter> parse_grid(const Field& root, Config& config) {
  const Field grid = root.at("grid");
  const std::vector<Field> axes = grid.members();
  if (axes.empty()) grid.fail("it is empty; give a parameter's values, or remove the key");
  GridParser parser(root.json(), config);
  std::size_t cells = 1;
  for (const Field& axis : axes) {
    parser.add_axis(axis);
    cells *= config.settings.grid.back().values.size();
    if (cells > kMostCells)
      grid.fail(
          fmt::format("it has more than the limit of {} cells; give fewer values", kMostCells));
  }
  for (const Field& axis : axes) parser.take_labels_as_values(axis);
  return parser.parameters;
}

Json grid_to_json(const Config& config) {
  Json grid = Json::object();
  for (const GridAxis& axis : config.settings.grid) {
    for (std::size_t k = 0; k < axis.values.size(); ++k) {
      if (!axis.categorical) {
        grid[axis.name].push_back(json_number(axis.values[k]));
        continue;
      }
      const Case& one = config.cases.at(axis.name)[k];
      Json& json = grid[axis.name][axis.labels[k]] = Json::object();
      for (const auto& [name, value] : one.numbers) json[name] = json_number(value);
      for (const auto& [name, text] : one.derived) json[name] = text;
      for (const auto& [name, text] : one.values) json[name] = Json::parse(text);
      for (const VariableDefinition& changed : one.variables) {
        json[changed.name] = changed_variable_to_json(
            changed, *find_named(config.custom.value().variables, changed.name));
      }
      if (one.formula) json["formula"] = *one.formula;
      if (one.truth) json["truth"] = truth_to_json(*one.truth);
      if (one.joints) json["joint"] = joints_to_json(*one.joints);
      one.sampling.write(json);
    }
  }
  return grid;
}

void Config::keep_cases(const std::string& axis_name, const Names& labels) {
  for (GridAxis& axis : settings.grid) {
    if (axis.name != axis_name) continue;
    GridAxis kept{axis.name, {}, labels, true};
    std::vector<Case> kept_cases;
    for (const std::string& label : labels) {
      const auto found = std::find(axis.labels.begin(), axis.labels.end(), label);
      if (found == axis.labels.end())
        throw InputError(fmt::format("the axis '{}' has no case '{}'; {}", axis.name, label,
                                     suggest(label, axis.labels)));
      if (std::count(labels.begin(), labels.end(), label) > 1)
        throw InputError(fmt::format("the case '{}' is repeated; list it once", label));
      kept_cases.push_back(cases.at(axis.name)[found - axis.labels.begin()]);
      kept.values.push_back(static_cast<double>(kept_cases.size()));
    }
    cases[axis.name] = std::move(kept_cases);
    axis = std::move(kept);
  }
}

}  // namespace mcsim
