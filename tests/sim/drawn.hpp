#pragma once

#include "sim/designs/variables.hpp"

namespace mcsim::test {

/// One draw of the variables, with k = 3, by the name of each column.
inline std::map<std::string, Eigen::ArrayXd> all_drawn(
    const std::vector<VariableDefinition>& definitions, double rows, Names* warnings = nullptr) {
  WarningLog log([&](const std::string& warning) {
    if (warnings != nullptr) warnings->push_back(warning);
  });
  Variables variables({definitions, {}}, {{"n", rows}, {"k", 3}}, 1, log, static_cast<Index>(rows));
  Stream stream({1, 1}, 1, 1);
  for (std::size_t v = 1; v < variables.all().size(); ++v) variables.draw(v, stream);
  std::map<std::string, Eigen::ArrayXd> columns;
  for (const Column& column : variables.table().columns()) columns[column.name] = column.values;
  return columns;
}

/// The last variable, which must have one column.
inline Eigen::ArrayXd drawn(const std::vector<VariableDefinition>& definitions, double rows,
                            Names* warnings = nullptr) {
  return all_drawn(definitions, rows, warnings).at(definitions.back().name);
}

}  // namespace mcsim::test
