#include "sim/analysis/model.hpp"

#include <fmt/format.h>

#include "core/fit/fit_batch.hpp"
#include "core/formula/model_builder.hpp"
#include "sim/data/data_file.hpp"
#include "sim/random/keys.hpp"

namespace mcsim {
namespace {

struct LoadedData {
  Formula formula;
  Table table;
  Names notes;
  std::string digest;
};

LoadedData load_data(const ModelRequest& request) {
  FormulaSyntax syntax = parse_formula(request.formula);
  Names wanted;
  collect_variables(syntax.outcome, wanted);
  collect_variables(syntax.regressors, wanted);
  if (syntax.effects) collect_variables(*syntax.effects, wanted);

  std::string bytes = read_file(request.data, kLargestDataFile);
  try {
    LoadedData data;
    data.digest = digest(bytes);
    const auto file = open_data(std::move(bytes), wanted);
    Names names = file->names();
    std::erase(names, "");
    data.formula = expand_formula(std::move(syntax), names);
    data.table = file->read(columns_used(data.formula), data.notes);
    if (data.table.rows() == 0)
      throw InputError("there are no rows of data below the column names");
    return data;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", request.data, error.what()));
  }
}

std::vector<std::pair<std::string, Index>> drop_missing(Table& table, const std::string& source) {
  const std::vector<Index> counts = table.drop_incomplete_rows();
  std::vector<std::pair<std::string, Index>> missing;
  Names described;
  for (std::size_t c = 0; c < counts.size(); ++c) {
    if (counts[c] == 0) continue;
    missing.emplace_back(table.columns()[c].name, counts[c]);
    described.push_back(fmt::format("'{}' lacks {}", missing.back().first, counts[c]));
  }
  if (table.rows() > 0) return missing;
  throw InputError(
      fmt::format("{}: every row lacks a value in some column in use ({}); leave such "
                  "columns out of the formula",
                  source, list_some(described, 8)));
}

void require_focus_found(const FocusColumns& focus, const Formula& formula) {
  if (focus.unmatched.empty()) return;
  const std::string& name = focus.unmatched[0];
  Names labels;
  for (const Term& term : formula.terms) labels.push_back(formula.label(term));
  if (contains(labels, name)) {
    throw InputError(
        fmt::format("the focus '{}' has only one level in the rows used, so it has no "
                    "coefficient; choose another focus",
                    name));
  }
  throw InputError(
      fmt::format("the focus '{}' is neither a term of the formula nor one of its columns; {}",
                  name, suggest(name, labels)));
}

}  // namespace

FittedModel fit_model(const ModelRequest& request) {
  LoadedData data = load_data(request);
  const Index rows_read = data.table.rows();
  auto missing = drop_missing(data.table, request.data);

  Controls controls;
  ControlNames names;
  FocusColumns focus;
  Eigen::ArrayXd outcome;
  {
    // The table and the builder's workspaces are freed before the projection takes its memory.
    const Table table = std::move(data.table);
    ModelBuilder builder(data.formula, request.focus, request.min_count);
    outcome = builder.build_outcome(table);
    focus = builder.build_focus(table);
    require_focus_found(focus, data.formula);
    names = builder.build_controls(table, true, controls);
  }
  FittedModel model{.fit = fit_named(outcome, focus.values, controls, focus.names),
                    .outcome = to_text(data.formula.syntax.outcome),
                    .focus = focus.names,
                    .rows_read = rows_read,
                    .missing = std::move(missing),
                    .absorbed = names.absorbed,
                    .empty = names.empty,
                    .rare = names.rare,
                    .notes = data.notes,
                    .data_digest = data.digest};
  for (const Index column : FitBatch::of(model.fit).annihilator().collinear()) {
    if (column >= names.first_effect && column < names.last_effect) {
      ++model.redundant_levels;
    } else {
      model.collinear.push_back(names.columns[column]);
    }
  }
  return model;
}

}  // namespace mcsim
