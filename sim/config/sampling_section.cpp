// The keys "cluster", "weights", "subset" and "assignment" of a custom design, and of its cases. A
// parameter may have one of those names too; it is told apart by its value, which can only be made
// of numbers and parameters.

#include <cctype>

#include "core/estimators/registry.hpp"
#include "core/formula/tokens.hpp"
#include "sim/config/sections.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

bool defines_parameter(const Json& root, const std::string& name) {
  if (name == "n" || root.at("design").contains(name)) return true;
  const auto grid = root.find("grid");
  return grid != root.end() &&
         (grid->contains(name) || std::any_of(grid->begin(), grid->end(), [&](const Json& axis) {
            return std::any_of(axis.begin(), axis.end(),
                               [&](const Json& one) { return one.contains(name); });
          }));
}

/// Whether an expression reads something that is no parameter and no constant.
bool uses_variable(const std::string& text, const Json& root) {
  try {
    const std::vector<Token> tokens = tokenise(text);
    int depth = 0;
    for (std::size_t t = 0; t + 1 < tokens.size(); ++t) {
      const std::string& name = tokens[t].text;
      const std::string& next = tokens[t + 1].text;
      if (tokens[t].kind == Token::Kind::symbol) depth += name == "(" ? 1 : name == ")" ? -1 : 0;
      if (tokens[t].kind != Token::Kind::name || next == "(" || (next == "=" && depth > 0))
        continue;
      if (name == "subset" || defines_variable(root.at("design"), name) ||
          !(defines_parameter(root, name) || is_named_constant(name)))
        return true;
    }
    return false;
  } catch (const SyntaxError&) {
    return true;  // Either way it is an error, and a subset is the likelier meaning.
  }
}

std::string column_text(const Field& field) {
  std::string text = field.text();
  if (text.empty()) field.fail("it is empty; name a variable, or write null for none");
  return text;
}

Names parse_columns(const Field& field, std::size_t most) {
  if (field.json().is_null() || field.json() == Json::array()) return {};
  if (!field.json().is_array()) return {column_text(field)};
  Names texts;
  for (const Field& element : field.elements(most)) texts.push_back(column_text(element));
  return texts;
}

/// Whether `test` holds for the custom design's sampling, or for what some case sets.
template <class Test>
bool has_somewhere(const Config& config, const Test& test) {
  const auto is_set_by = [&](const Case& one) {
    SamplingColumns sampling;
    one.sampling.apply(sampling);
    return test(sampling);
  };
  return (config.custom && test(config.custom->regression.sampling)) ||
         std::ranges::any_of(
             config.cases, [&](auto& axis) { return std::ranges::any_of(axis.second, is_set_by); });
}

AssignmentNames parse_assignment(const Field& field) {
  AssignmentNames names;
  if (field.json().is_null()) return names;
  field.allow_only({"of", "by", "strata", "time"});
  names.of = column_text(field.at("of", "\"d\""));
  for (const auto& [key, text] : AssignmentNames::options(names)) {
    if (field.has(key) && !field.at(key).json().is_null()) *text = column_text(field.at(key));
  }
  if (!names.time.empty() && names.by.empty())
    field.at("time").fail(R"(with it, units exchange their histories; name them in "by")");
  return names;
}

}  // namespace

Json assignment_to_json(const AssignmentNames& assignment) {
  Json json;
  for (const auto& [option, text] : AssignmentNames::options(assignment)) {
    if (!text->empty()) json[text == &assignment.of ? "of" : option] = *text;
  }
  return json;
}

bool defines_variable(const Json& design, const std::string& name) {
  const auto variables = design.find("variables");
  return variables != design.end() &&
         std::any_of(variables->begin(), variables->end(), [&](const Json& variable) {
           return variable.contains("name") && variable.at("name") == name;
         });
}

bool names_sampling(const std::string& key, const Json& value, const Json& root) {
  // An object of objects is an axis of cases.
  if (key == "assignment") {
    return value.is_null() ||
           (value.is_object() && !value.empty() &&
            std::none_of(value.begin(), value.end(), [](auto& one) { return one.is_object(); }));
  }
  if (key != "cluster" && key != "weights" && key != "subset") return false;
  if (value.is_array())
    return std::all_of(value.begin(), value.end(),
                       [&](const Json& one) { return names_sampling(key, one, root); });
  if (!value.is_string()) return value.is_null();
  const auto text = value.get<std::string>();
  if (key == "subset") return uses_variable(text, root);
  if (contains(text, '`')) return true;
  if (text.find_first_of("()+-*/<>=?") != text.npos ||
      std::isdigit(static_cast<unsigned char>(text[0])) != 0)
    return false;
  const std::string first = joined_names(text)[0];
  return first == key || defines_variable(root.at("design"), first) ||
         !defines_parameter(root, first);
}

void SamplingChange::parse(const std::string& key, const Field& field) {
  if (key == "cluster") {
    clusters = parse_columns(field, 2);
  } else if (key == "assignment") {
    assignment = parse_assignment(field);
  } else {
    const Names names = parse_columns(field, 1);
    (key == "weights" ? weights : subset) = names.empty() ? "" : names[0];
  }
}

void SamplingChange::apply(SamplingColumns& sampling) const {
  if (clusters) sampling.clusters = *clusters;
  if (weights) sampling.weights = *weights;
  if (subset) sampling.subset = *subset;
  if (assignment) sampling.assignment = *assignment;
}

// As lists, which no variable of the same name could be taken to get.
void SamplingChange::write(Json& json) const {
  if (clusters) json["cluster"] = *clusters;
  if (weights) json["weights"] = weights->empty() ? Names() : Names{*weights};
  if (subset) json["subset"] = subset->empty() ? Names() : Names{*subset};
  if (assignment) json["assignment"] = assignment_to_json(*assignment);
}

bool Config::has_clusters() const {
  return has_somewhere(*this, [](auto& sampling) { return !sampling.clusters.empty(); });
}

bool Config::has_instruments() const {
  const auto names_some = [](const Case& one) {
    return names_instruments(one.formula.value_or(""));
  };
  return (custom && names_instruments(custom->regression.formula)) ||
         std::ranges::any_of(
             cases, [&](auto& axis) { return std::ranges::any_of(axis.second, names_some); });
}

void settle_randomization(const Field& estimators, bool are_default, Config& config) {
  if (!has_somewhere(config, [](auto& sampling) { return !sampling.assignment.of.empty(); })) {
    if (!any_needs(config.methods, &Needs::assignment)) return;
    estimators.fail(
        R"(RI and RI-beta assign the treatment anew; give a custom design "assignment": {"of": "d"})");
  }
  if (!are_default && estimators.json() != "all") return;
  add_randomization(config.methods);
  for (ChosenMethod& chosen : config.methods) chosen.set_default_draws(kStudyBootstrapDraws);
}

}  // namespace mcsim
