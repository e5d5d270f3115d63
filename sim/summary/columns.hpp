#pragma once

#include "core/text/names.hpp"

// The columns of the output files, after one for each grid parameter.

namespace mcsim {

inline const Names& summary_columns() {
  static const Names columns{"coefficient",         "estimator",
                             "replications",        "rejection_rate",
                             "rejection_rate_mcse", "ci_width",
                             "ci_width_mcse",       "undefined_rate",
                             "negative_rate",       "bias",
                             "empirical_se",        "se_ratio",
                             "bias_mcse",           "empirical_se_mcse",
                             "se_ratio_mcse",       "undefined_rate_mcse",
                             "negative_rate_mcse",  "replications_used",
                             "unidentified_rate"};
  return columns;
}

inline const Names& power_columns() {
  static const Names columns{
      "coefficient", "estimator",  "alternative",         "replications",
      "power",       "power_mcse", "size_adjusted_power", "size_adjusted_power_mcse"};
  return columns;
}

inline const Names& export_columns() {
  static const Names columns{"replication", "coefficient", "estimator", "truth", "estimate",
                             "se",          "variance",    "dof",       "status"};
  return columns;
}

inline bool is_output_column(const std::string& name) {
  return contains(summary_columns(), name) || contains(power_columns(), name) ||
         contains(export_columns(), name);
}

}  // namespace mcsim
