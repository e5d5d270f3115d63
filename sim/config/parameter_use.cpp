// Parameters that nothing uses. Most likely they are slips, which leave the meant one as it was.

#include <fmt/format.h>

#include <cctype>
#include <set>

#include "sim/config/sections.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

bool has_word(std::string_view text, std::string_view word) {
  const auto is_part = [&](std::size_t at) {
    return at < text.size() &&
           (std::isalnum(static_cast<unsigned char>(text[at])) != 0 || text[at] == '_');
  };
  for (auto at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    if (!is_part(at - 1) && !is_part(at + word.size())) return true;
  }
  return false;
}

/// All the expressions and formulas of a config, in which a parameter may be used.
Names all_texts(const Config& config) {
  Names texts = config.estimator_parameters;
  const auto add = [&](const auto& pairs) {
    for (const auto& [name, text] : pairs) texts.push_back(text);
  };
  const auto add_custom = [&](const std::vector<VariableDefinition>& variables,
                              const std::string& formula, const Truth& truth) {
    for (const VariableDefinition& variable : variables)
      texts.insert(texts.end(), {variable.value, variable.columns});
    texts.push_back(formula);
    add(truth);
  };
  add(config.derived);
  if (const auto& custom = config.custom) {
    add_custom(custom->variables, custom->regression.formula, custom->regression.truth);
    texts.push_back(custom->regression.sampling.subset);
    if (custom->data) texts.push_back(custom->data->groups);
  }
  for (const auto& [axis, cases] : config.cases) {
    for (const Case& one : cases) {
      add(one.derived);
      texts.push_back(one.sampling.subset.value_or(""));
      add_custom(one.variables, one.formula.value_or(""), one.truth.value_or(Truth()));
    }
  }
  return texts;
}

/// For a parameter that nothing uses, if its name is that of another key.
void refuse_as_sampling(const std::string& name, const Field& field, const Config& config) {
  if (name == "subset") {
    field.fail(config.custom ? "a subset must use a variable; write a condition, such as \"x > 0\""
                             : "only a custom design has a subset; write the design as one");
  }
  if (name != "cluster" && name != "weights") return;
  field.fail(config.custom
                 ? "it must name a variable; define one in \"variables\", and give its name here"
                 : "only a custom design has clusters and weights; write the design as one");
}

std::string unused_advice(const std::string& name, const Names& others) {
  if (contains(top_level_keys(), name))
    return "as a setting of the study it belongs outside \"design\" and \"grid\", so move it there";
  const std::string guess = suggest(name, others);
  return guess.starts_with("did you mean") ? guess : "use it in an expression, or remove it";
}

}  // namespace

bool uses_parameter(const Config& config, const std::string& name) {
  return contains(names_of(own_parameters(config)), name) ||
         std::ranges::any_of(all_texts(config), [&](auto& text) { return has_word(text, name); });
}

void require_use(const std::vector<Field>& in_design, const std::vector<GridParameter>& in_grid,
                 const Config& config) {
  Names used = names_of(own_parameters(config));
  for (const Field& field : in_design) {
    const std::string& name = field.name();
    add_once(used, name);
    if (!uses_parameter(config, name) && (config.compiled || field.json().is_string())) {
      refuse_as_sampling(name, field, config);
      field.fail(name == "data" && config.custom
                     ? R"(for a data file, write "data": {"file": "wages.csv", "rows": "all"})"
                     : "unknown key, or a parameter that nothing uses; " +
                           suggest(name, design_keys(config)));
    }
  }
  if (config.custom) {
    for (const VariableDefinition& variable : config.custom->variables)
      used.push_back(variable.name);
    used.insert(used.end(), {"formula", "truth"});
  }
  for (const auto& [name, field] : in_grid) {
    if (uses_parameter(config, name)) continue;
    refuse_as_sampling(name, field, config);
    std::erase(used, name);
    field.fail((config.custom ? "the design never uses this parameter; " : "unknown key; ") +
               suggest(name, used));
  }
}

void warn_of_unused(const std::vector<Field>& in_design, const std::vector<GridParameter>& in_grid,
                    Config& config) {
  Names used = design_keys(config);
  std::set<std::string> read(config.functions.words.begin(), config.functions.words.end());
  for (const Parameter& own : own_parameters(config)) read.insert(own.name);
  for (const std::string& text : all_texts(config)) {
    for (std::string& name : names_in(text)) read.insert(std::move(name));
  }
  Names unused;
  for (const Field& field : in_design)
    add_once(read.contains(field.name()) ? used : unused, field.name());
  for (const auto& [name, field] : in_grid) add_once(read.contains(name) ? used : unused, name);
  for (const std::string& name : unused) {
    config.warnings.push_back(
        fmt::format("nothing uses the parameter '{}'; {}", name, unused_advice(name, used)));
  }
}

}  // namespace mcsim
