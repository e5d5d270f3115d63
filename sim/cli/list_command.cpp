#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "sim/cli/commands.hpp"
#include "sim/cli/console.hpp"
#include "sim/cli/process.hpp"
#include "sim/config/bundled.hpp"
#include "sim/designs/registry.hpp"
#include "sim/expression/advice.hpp"
#include "sim/expression/distributions.hpp"

namespace mcsim {

int list_command(const Arguments& /*arguments*/) {
  const std::size_t width = output_width();
  std::string text = "Designs\n";
  const auto add = [&](std::size_t indent, std::string_view name, std::string_view meaning) {
    constexpr std::size_t kColumn = 20;
    text += wrap_paragraph(
        fmt::format("{:<{}} {}", std::string(indent, ' ').append(name), kColumn - 1, meaning),
        width, kColumn);
  };
  const auto add_parameter = [&](const Parameter& parameter) {
    add(4, parameter.name,
        fmt::format("{} (default {})", parameter.summary, parameter.default_value));
  };
  for (const DesignType& type : all_designs()) {
    add(2, type.name, type.summary);
    for (const Parameter& parameter : type.parameters) add_parameter(parameter);
  }
  add(2, kCustomType,
      "Written in the config. Any other number or expression in it is a parameter too.");
  add_parameter(rows_parameter());
  add(4, "variables",
      "a list of {name, value}, each with an optional per, columns, within and fixed");
  add(4, "data", "{file, rows, by, groups}: a file whose columns are variables");
  add(4, "formula", "the regression, as for mcsim fit");
  add(4, "truth", "the focus regressors, whole terms or combinations, and their true values");
  add(4, "joint", "names for joint tests, each with a list of the truth's keys");
  add(4, "subset", "a condition that the rows must meet to be fitted");
  add(4, "cluster", "the variable that gives the clusters, or a list of two for two-way");
  add(4, "weights", "the variable that gives the weights");

  text += "\nEstimators\n";
  for (const Method& method : known_methods()) {
    add(2, method.name, method.summary);
    for (const Argument& argument : method.arguments) {
      if (argument.name == "draws") continue;
      add(4, argument.name,
          fmt::format("{} (default {})",
                      argument.choices.empty() ? "a number" : list_some(argument.choices, 20),
                      argument.value));
    }
  }
  add(2, "your own", "{name, row_variance} or {name, as}, each with an optional dof");
  add(2, "arguments",
      "as in CR1(cluster = county): cluster; draws, for a bootstrap; fallback; and negative, which "
      "is reject, drop or fallback");

  Names random;
  Names plain = expression_function_names();
  for (const Distribution& distribution : distributions()) {
    random.push_back(distribution.usage());
    std::erase(plain, distribution.name);
  }
  text += "\nFunctions in custom designs\n";
  add(2, "random", list_some(random, random.size()));
  add(2, "other", list_some(plain, plain.size()));

  const Names configs = bundled_configs();
  text +=
      "\nBundled configs\n" + wrap_paragraph("  " + list_some(configs, configs.size()), width, 2);
  print_output(text);
  return kDone;
}

}  // namespace mcsim
