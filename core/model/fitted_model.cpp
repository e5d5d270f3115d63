#include "core/model/fitted_model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fit/checked_fit.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/single_precision.hpp"
#include "core/formula/contrasts.hpp"
#include "core/formula/model_builder.hpp"
#include "core/formula/sampling_columns.hpp"

namespace mcsim {
namespace {

struct ModelColumns {
  Sample sample;
  std::vector<FocusRole> roles;
  ControlNames names;
  std::vector<Names> cluster_labels;
  std::vector<ModelBuilder::ImpliedTerm> implied_in_r;
  std::vector<Index> kept_rows;
};

void require_focus_found(const FocusColumns& focus, const Formula& formula) {
  if (focus.unmatched.empty()) return;
  const std::string& name = focus.unmatched[0];
  const Names labels = formula.labels();
  if (contains(labels, name)) {
    throw InputError(
        fmt::format("the focus '{}' has only one level in the rows used, or degree 0, so it has no "
                    "coefficient; "
                    "choose another focus",
                    name));
  }
  throw InputError(
      fmt::format("the focus '{}' is neither a term of the formula nor one of its columns; {}",
                  name, suggest(name, labels)));
}

void allow_for_floats(ModelBuilder& builder, const Table& table, ModelColumns& columns,
                      Reading& reading) {
  builder.shake(true);
  Sample shaken;
  builder.build_controls(table, false, shaken.controls);
  shaken.focus = builder.build_focus(table).values;
  const auto verdict = drop_collinear_floats(columns.sample, shaken);
  if (!verdict) {
    reading.warnings.emplace_back(
        "So many regressors are floats that it was not checked whether some are collinear to their "
        "seven digits. Leave out any that others determine.");
    return;
  }
  for (std::size_t j = 0; j < columns.roles.size(); ++j) {
    columns.roles[j].explained_in_single_precision = verdict->explained_focus[j];
  }
  if (verdict->dropped_controls > 0) reading.corrects_first_release = true;
}

/// Takes the table, so that it is freed before the projection takes its memory.
ModelColumns build_columns(ModelData& data, const Names& focus_names, Index min_count) {
  const Table table = std::move(data.table);
  ModelBuilder builder(data.formula, focus_names, min_count);
  ModelColumns columns;
  columns.sample.outcome = builder.build_outcome(table);
  FocusColumns focus = builder.build_focus(table);
  require_focus_found(focus, data.formula);
  check_contrasts(builder, table, data.report.reading.warnings);
  for (std::size_t j = 0; j < focus.names.size(); ++j) {
    columns.roles.push_back({focus.names[j], focus.is_level[j]});
  }
  columns.sample.focus = std::move(focus.values);
  columns.names = builder.build_controls(table, true, columns.sample.controls);
  columns.cluster_labels = builder.build_sampling(table, true, columns.sample.sampling);
  columns.implied_in_r = builder.terms_implied_in_r(table);
  if (std::any_of(table.columns().begin(), table.columns().end(),
                  [](auto& column) { return column.type == Column::Type::single_precision; })) {
    allow_for_floats(builder, table, columns, data.report.reading);
  }
  columns.kept_rows = table.kept_rows();
  data.report.reading.merges_near_values |= table.has_merged_values;
  return columns;
}

void list_collinear_controls(const ModelColumns& columns, FittedModel& model) {
  const ControlNames& names = columns.names;
  const Controls& controls = columns.sample.controls;
  Names lost;
  for (const Index j : FitBatch::of(model.fit).annihilator().collinear()) {
    if (j >= names.first_effect && j < names.last_effect) {
      ++model.redundant_levels;
      continue;
    }
    const std::string& name = model.collinear.emplace_back(names.columns[j]);
    const Index dense = j - controls.sparse.cols();
    const bool is_power = contains(name, '^') || name.find("raw =") != name.npos;
    if (dense >= 0 && may_be_lost_to_rounding(model.fit, controls.dense.col(dense), is_power)) {
      lost.push_back(name);
    }
  }
  if (lost.empty()) return;
  model.warnings.push_back(
      fmt::format("Dropped as collinear, but perhaps only lost to rounding, since the values lie "
                  "far from zero: "
                  "{}. Centre a variable before taking its powers or products, as in I((year - "
                  "2000)^2), or use poly() without 'raw'.",
                  list_some(lost, 6)));
}

void warn_of_other_models(const ModelColumns& columns, FittedModel& model) {
  if (!model.dropped_focus.empty()) {
    model.warnings.push_back(
        fmt::format("Dropped from the focus as redundant: {}. The other coefficients are relative "
                    "to that; for another baseline, write i(f, x, ref = ) or relevel().",
                    list_some(model.dropped_focus, 6)));
  }
  for (const auto& [logical, term, mixture] : columns.implied_in_r) {
    if (is_spanned(model.fit, mixture)) continue;
    model.warnings.push_back(fmt::format(
        "'{0}' is logical, and counts as 0 or 1. In {1}, R would expand it as a factor and so fit "
        "another model; write factor({0}) for that, or as.numeric({0}) for this one.",
        logical, term));
    return;
  }
}

FittedModel fit_data(ModelData& data, const Names& focus, Index min_count) {
  const ModelColumns columns = build_columns(data, focus, min_count);
  const CheckedFit checked = checked_fit(columns.sample.view(), columns.roles);
  FitBatch::of(checked.fit).set_labels(checked.focus, columns.cluster_labels);
  FittedModel model{.fit = checked.fit,
                    .outcome = to_text(data.formula.syntax.outcome),
                    .focus = checked.focus,
                    .dropped_focus = checked.dropped_focus,
                    .data = data.report,
                    .leverage = leverage_spread(checked.fit),
                    .empty = columns.names.empty,
                    .rare = columns.names.rare,
                    .warnings = data.report.reading.warnings};
  model.kept_rows = columns.kept_rows;
  if (data.formula.weights) model.weights = data.formula.weights->text;
  Names dimensions;
  for (const auto& dimension : data.formula.clusters)
    dimensions.push_back(cluster_label(dimension));
  model.clusters = report_clusters(model.fit, dimensions);
  list_collinear_controls(columns, model);
  warn_of_other_models(columns, model);
  return model;
}

}  // namespace

FittedModel fit_model(ModelData data, const Names& focus, Index min_count) {
  try {
    return fit_data(data, focus, min_count);
  } catch (const InputError& error) {
    // A column that was misread is a common cause.
    throw InputError(
        fmt::format("{}\n{}", error.what(), fmt::join(describe_reading(data.report), "\n")));
  }
}

}  // namespace mcsim
