#include "sim/config/cell_design.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/expression/expression.hpp"

namespace mcsim {
namespace {

/// Turns the parameters that are expressions into numbers, each after those that it uses.
class ParameterSolver {
 public:
  ParameterSolver(const Config& config, const DerivedParameters& derived, CellDesign& cell)
      : config_(config), derived_(derived), cell_(cell) {}

  void solve(const std::string& name) {
    const auto text = derived_.find(name);
    if (text == derived_.end() || cell_.parameters.contains(name)) return;
    if (const auto start = std::find(open_.begin(), open_.end(), name); start != open_.end()) {
      throw InputError(fmt::format(
          "the parameter '{}' depends on itself ({} uses {}); give one of these a number", name,
          fmt::join(start, open_.end(), " uses "), name));
    }
    open_.push_back(name);
    for (const std::string& used : names_in(text->second)) solve(used);
    open_.pop_back();
    try {
      Names doubts;
      cell_.parameters[name] = checked(evaluate_constant(text->second, cell_.parameters, doubts),
                                       config_.parameter(name));
      for (const std::string& doubt : doubts)
        cell_.doubts.push_back(fmt::format("parameter '{}': {}", name, doubt));
    } catch (const InputError& error) {
      throw InputError(fmt::format("parameter '{}': {}", name, error.what()));
    }
  }

 private:
  static double checked(double value, const Parameter& parameter) {
    constexpr double kRounding = 1e-12;  // 0.07 * 100 is meant to be 7
    if (parameter.whole && std::abs(value - std::round(value)) > kRounding * std::abs(value)) {
      throw InputError(fmt::format(
          "it is {}, but must be a whole number; put its expression in floor() or round()", value));
    }
    if (parameter.whole) value = std::round(value);
    if (value >= parameter.least && value <= parameter.most) return value + 0.0;
    throw InputError(fmt::format("it is {}; make it a number from {:.15g} to {:.15g}", value,
                                 parameter.least, parameter.most));
  }

  const Config& config_;
  const DerivedParameters& derived_;
  CellDesign& cell_;
  Names open_;  // being solved, each used by the one before
};

void apply_case(const Case& one, DerivedParameters& derived, CellDesign& cell) {
  for (const auto& [name, value] : one.numbers) {
    cell.parameters[name] = value;
    derived.erase(name);
    cell.values.erase(name);
  }
  for (const auto& [name, text] : one.derived) {
    derived[name] = text;
    cell.parameters.erase(name);
    cell.values.erase(name);
  }
  for (const auto& [name, json] : one.values) {
    cell.values[name] = json;
    cell.parameters.erase(name);
    derived.erase(name);
  }
  if (!cell.custom) return;
  for (VariableDefinition& variable : cell.custom->variables) {
    for (const VariableDefinition& changed : one.variables) {
      if (changed.name == variable.name) variable = changed;
    }
  }
  if (one.formula) cell.custom->regression.formula = *one.formula;
  if (one.truth) cell.custom->regression.truth = *one.truth;
  if (one.joints) cell.custom->regression.joints = *one.joints;
  one.sampling.apply(cell.custom->regression.sampling);
}

void require_rows_of_file(const DesignData& data, double rows) {
  if (data.takes_n() || rows == static_cast<double>(data.file->table.rows())) return;
  throw InputError(fmt::format(
      "'n' is {}, but {}; remove 'n', or resample single rows", rows,
      data.resampled
          ? R"(whole groups are drawn, and "groups" in "data" says how many)"
          : fmt::format("the file has {} rows, and all are used", data.file->table.rows())));
}

}  // namespace

Json CellDesign::for_functions() const {
  Json all = Json::object();
  for (const auto& [name, value] : for_methods) all[name] = json_number(value);
  for (const PlainValues* some : {&values, &labels}) {
    for (const auto& [name, json] : *some) all.emplace(name, Json::parse(json));
  }
  return all;
}

CellDesign design_at(const Config& config, const std::vector<std::size_t>& place) {
  CellDesign cell{config.fixed, config.custom, {}, {}, config.values};
  DerivedParameters derived = config.derived;
  std::vector<const Case*> analyses;
  for (std::size_t a = 0; a < place.size(); ++a) {
    const GridAxis& axis = config.settings.grid[a];
    if (!axis.categorical) {
      cell.parameters[axis.name] = axis.values[place[a]];
      continue;
    }
    cell.labels[axis.name] = Json(axis.labels[place[a]]).dump();
    if (const Case& one = config.cases.at(axis.name).at(place[a]); one.sets_only_analysis()) {
      analyses.push_back(&one);
    } else {
      apply_case(one, derived, cell);
    }
  }
  const DesignData* data = config.custom && config.custom->data && !config.is_generated()
                               ? &*config.custom->data
                               : nullptr;
  if (data != nullptr && !derived.contains("n"))
    cell.parameters.try_emplace("n", data->file->table.rows());
  ParameterSolver solver(config, derived, cell);
  for (const auto& [name, text] : derived) solver.solve(name);
  if (data != nullptr) require_rows_of_file(*data, cell.parameters.at("n"));

  cell.for_methods = cell.parameters;
  if (config.compiled) {
    const Names own = names_of(config.compiled->parameters);
    std::erase_if(cell.parameters, [&](const auto& entry) { return !contains(own, entry.first); });
  } else if (cell.custom) {
    cell.custom->regression.sampling.other_clusters = own_clusters_of(config.methods);
    const Regression& own = cell.custom->regression;
    const Regression drawn_for{own.formula, own.truth};
    for (const Case* one : analyses) apply_case(*one, derived, cell);
    if (!config.is_generated() &&
        (own.formula != drawn_for.formula || own.truth != drawn_for.truth))
      cell.custom->drawn_for = drawn_for;
  }
  return cell;
}

}  // namespace mcsim
