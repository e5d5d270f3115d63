#pragma once

// Another program's model as a table and a formula, so that it takes the route of any other fit.

#include "core/formula/sampling_columns.hpp"
#include "core/model/matrix_model.hpp"

namespace mcsim {

/// Each term is one column of the table, under a key that stands for it in the formula. Only a term
/// that uses the assigned variable stays as it was written, since it must be computed anew.
class MatrixTable {
 public:
  /// The model must outlive it. Throws InputError if `sampling` names what the model's variables
  /// lack, or one that is missing in a row.
  MatrixTable(const MatrixModel& model, SamplingColumns sampling);

  /// These columns, which are in order, as a ModelBuilder takes its focus.
  [[nodiscard]] Names focus_names(const std::vector<Index>& columns) const;

  Formula formula;
  Table table;

 private:
  /// Returns its key.
  std::string add(Column column, const std::string& shown);
  std::string add_terms(const std::string& assigned);
  std::string add_effects(const std::string& assigned);
  std::string add_instruments();

  const MatrixModel& model_;
  std::vector<MatrixModel::Term> terms_;
  Names keys_;  // by term
  std::map<std::string, std::string> shown_;
};

/// The variables that a MatrixTable needs, for terms of these names.
Names variables_for(const Names& terms, const SamplingColumns& sampling);

}  // namespace mcsim
