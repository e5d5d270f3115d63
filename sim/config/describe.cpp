#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/config/config.hpp"
#include "sim/config/stored_methods.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kMostDescribed = 30;  // values or cases of one axis

std::string describe_variable(const VariableDefinition& variable) {
  std::string line = fmt::format("{} = {}", variable.name, variable.value);
  if (!variable.columns.empty()) line += fmt::format(", in {} columns", variable.columns);
  if (!variable.per.empty()) line += fmt::format(", drawn once for each {}", variable.per);
  if (!variable.within.empty()) line += fmt::format(", within each {}", variable.within);
  if (variable.fixed) line += ", the same in every replication";
  return line;
}

std::string describe_truth(const Truth& truth) {
  Names parts;
  for (const auto& [name, value] : truth) parts.push_back(fmt::format("{} on {}", value, name));
  return fmt::format("{}", fmt::join(parts, ", and "));
}

Names describe_sampling(const SamplingChange& sampling) {
  Names parts;
  if (const auto& clusters = sampling.clusters)
    parts.push_back(clusters->empty() ? "there are no clusters"
                                      : fmt::format("the clusters are those of {}",
                                                    fmt::join(*clusters, " and of ")));
  if (const auto& weights = sampling.weights)
    parts.push_back(weights->empty() ? "there are no weights" : "the weights are " + *weights);
  if (const auto& subset = sampling.subset)
    parts.push_back(subset->empty() ? "there is no subset"
                                    : "the rows fitted are those where " + *subset);
  if (const auto& assignment = sampling.assignment) {
    const auto& [of, by, strata, time] = *assignment;
    parts.push_back(of.empty() ? "there is no assignment"
                               : fmt::format("the assignment of {} is to {}{}{}", of,
                                             by.empty() ? "rows" : "the units of " + by,
                                             time.empty() ? "" : ", as histories over " + time,
                                             strata.empty() ? "" : ", within each " + strata));
  }
  return parts;
}

Names describe_joint_tests(const JointTests& joints) {
  Names parts;
  for (const auto& [name, keys] : joints)
    parts.push_back(fmt::format("the joint test {} is of {}", name, fmt::join(keys, ", ")));
  return parts;
}

std::string describe_rows(const std::optional<DesignData>& data) {
  if (!data) return "n rows";
  std::string file = fmt::format("the {} rows of {}", count_text(data->file->table.rows()),
                                 Path(data->path).filename().string());
  if (!data->resampled) return file;
  if (!data->groups.empty())
    return fmt::format("{} whole groups of {}, drawn with replacement from {}", data->groups,
                       data->by, file);
  return data->by.empty() ? "n rows drawn with replacement from " + file
                          : fmt::format("{} resampled in whole groups of {}", file, data->by);
}

Names describe_custom(const CustomDefinition& custom) {
  Names paragraphs{custom.is_generated()
                       ? "Each sample is drawn by the user's own function."
                       : fmt::format("Each sample has {}, numbered i{}", describe_rows(custom.data),
                                     custom.variables.empty() ? "." : ", and these variables:")};
  for (const VariableDefinition& variable : custom.variables)
    paragraphs.push_back(describe_variable(variable));
  const std::string& formula = custom.regression.formula;
  paragraphs.push_back(fmt::format("{}The true coefficient is {}.",
                                   formula.empty() ? "" : "The regression is " + formula + ". ",
                                   describe_truth(custom.regression.truth)));
  SamplingChange sampling;
  const auto& [clusters, weights, subset, of_methods, assignment] = custom.regression.sampling;
  if (!clusters.empty()) sampling.clusters = clusters;
  if (!weights.empty()) sampling.weights = weights;
  if (!subset.empty()) sampling.subset = subset;
  if (!assignment.of.empty()) sampling.assignment = assignment;
  for (const Names& parts :
       {describe_sampling(sampling), describe_joint_tests(custom.regression.joints)}) {
    for (const std::string& part : parts) paragraphs.back() += " T" + part.substr(1) + '.';
  }
  return paragraphs;
}

Names describe_parameters(const Parameters& numbers, const DerivedParameters& derived,
                          const PlainValues& plain = {}) {
  Names values;
  for (const auto& [name, value] : numbers) values.push_back(fmt::format("{} = {}", name, value));
  for (const auto& [name, text] : derived) values.push_back(fmt::format("{} = {}", name, text));
  for (const auto& [name, json] : plain) values.push_back(fmt::format("{} = {:.200}", name, json));
  return values;
}

void describe_cases(const GridAxis& axis, const std::vector<Case>& cases, Names& paragraphs) {
  for (std::size_t k = 0; k < std::min(cases.size(), kMostDescribed); ++k) {
    const Case& one = cases[k];
    Names parts = describe_parameters(one.numbers, one.derived, one.values);
    for (const VariableDefinition& variable : one.variables)
      parts.push_back(describe_variable(variable));
    if (one.formula) parts.push_back("the regression is " + *one.formula);
    if (one.truth) parts.push_back("the true coefficient is " + describe_truth(*one.truth));
    for (const std::string& part : describe_sampling(one.sampling)) parts.push_back(part);
    for (const std::string& part : describe_joint_tests(one.joints.value_or(JointTests())))
      parts.push_back(part);
    const std::string name = fmt::format("{} = {}", axis.name, axis.labels[k]);
    if (!parts.empty() && parts != Names{name} &&
        parts != Names{fmt::format("{} = \"{}\"", axis.name, axis.labels[k])})
      paragraphs.push_back(fmt::format("With {}: {}.", name, fmt::join(parts, "; ")));
  }
}

}  // namespace

Names describe_design(const Config& config) {
  Names paragraphs =
      config.custom ? describe_custom(*config.custom) : Names{config.compiled->summary};
  if (!config.fixed.empty() || !config.values.empty())
    paragraphs.push_back(fmt::format(
        "Fixed: {}.", fmt::join(describe_parameters(config.fixed, {}, config.values), ", ")));
  if (!config.derived.empty())
    paragraphs.push_back(
        fmt::format("Derived: {}.", fmt::join(describe_parameters({}, config.derived), ", ")));
  for (const GridAxis& axis : config.settings.grid) {
    Names labels = axis.labels;
    for (std::string& label : labels) {
      if (label.find(',') != std::string::npos) label = fmt::format("\"{}\"", label);
    }
    paragraphs.push_back(
        fmt::format("Varied: {} = {}.", axis.name, list_some(labels, kMostDescribed)));
    if (axis.categorical) describe_cases(axis, config.cases.at(axis.name), paragraphs);
  }
  for (const ChosenMethod& chosen : config.methods) {
    if (std::string sentence = describe_method(chosen); !sentence.empty())
      paragraphs.push_back(std::move(sentence));
  }
  for (const OwnFunction& method : config.functions.methods)
    paragraphs.push_back(config.functions.describe(method));
  return paragraphs;
}

}  // namespace mcsim
