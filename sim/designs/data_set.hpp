#pragma once

#include <mcsim/design.hpp>

#include "core/fit/sample.hpp"
#include "core/formula/sampling_columns.hpp"
#include "core/formula/table.hpp"

namespace mcsim {

/// One replication as `mcsim fit` would read it.
struct DataSet {
  std::vector<Column> columns;
  std::string formula;
  Names focus;
  SamplingColumns sampling{};
  std::vector<double> truth{};  ///< If it differs between replications.
  std::string fault{};          ///< Why a run would stop at this sample; empty if it would not.
};

/// A design whose controls are better told by the variables that they come from.
class HasVariables {
 public:
  virtual ~HasVariables() = default;
  /// `data` holds the outcome, the focus and the formula "y ~ focus"; adds the latest controls.
  virtual void describe_variables(DataSet& data) const = 0;
};

/// Throws InputError if a sample would be too large with each control as a column.
void require_data_set_fits(const Shape& shape);
/// Without `variables`, each control becomes a column.
DataSet data_set_of(const Sample& sample, const Names& focus_names, const HasVariables* variables);

}  // namespace mcsim
