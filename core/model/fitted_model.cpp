#include "core/model/fitted_model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fit/checked_fit.hpp"
#include "core/fit/fit_batch.hpp"
#include "core/fit/single_precision.hpp"
#include "core/formula/contrasts.hpp"
#include "core/formula/model_builder.hpp"
#include "core/formula/sampling_columns.hpp"
#include "core/randomization/assignment.hpp"
#include "core/text/message.hpp"

namespace mcsim {
namespace {

struct ModelColumns {
  FocusChoice choice;
  Sample sample{};
  FitSetup setup{};
  ControlNames names{};
  Names offered{};  ///< The focus columns, before any was dropped.
  Names level_of{};
  std::vector<ModelBuilder::ImpliedTerm> implied_in_r{};
  std::vector<Index> kept_rows{};
  std::optional<std::pair<ModelBuilder, Table>> to_reassign{};

  [[nodiscard]] Index place_of(const std::string& name) const {
    return std::ranges::find(offered, name) - offered.begin();
  }
};

void allow_for_floats(ModelBuilder& builder, const Table& table, ModelColumns& columns,
                      Reading& reading) {
  builder.shake(true);
  Sample shaken;
  builder.build_controls(table, false, shaken.controls);
  shaken.focus = builder.build_focus(table).values;
  const auto verdict = drop_collinear_floats(columns.sample, shaken, columns.setup.iteration);
  if (!verdict) {
    reading.warnings.emplace_back(
        "So many regressors are floats that it was not checked whether some are collinear to their "
        "seven digits. Leave out any that others determine.");
    return;
  }
  for (std::size_t j = 0; j < columns.setup.roles.size(); ++j) {
    columns.setup.roles[j].explained_in_single_precision = verdict->explained_focus[j];
  }
  if (verdict->dropped_controls > 0) reading.corrects_first_release = true;
  if (auto& instruments = columns.sample.instruments) {
    drop_collinear_floats(instruments->columns, builder.build_instruments(table),
                          columns.sample.controls, table.rows(), columns.setup.iteration);
  }
}

/// Takes the table, so that it is freed before the projection takes its memory.
ModelColumns build_columns(ModelData& data, const FocusRequest& request,
                           const ModelOptions& options) {
  Table table = std::move(data.table);
  ModelColumns columns{{data.formula, table, request}};
  ModelBuilder builder(data.formula, columns.choice.names(), options.min_count);
  columns.setup.keeps_sample = options.keeps_sample;
  columns.setup.focus_holds_factors = options.focus_holds_factors;
  columns.setup.iteration = options.iteration;
  columns.sample.outcome = builder.build_outcome(table);
  FocusColumns focus = builder.build_focus(table);
  require_focus_found(focus, data.formula);
  check_contrasts(builder, table, data.report.reading.warnings);
  for (std::size_t j = 0; j < focus.names.size(); ++j) {
    columns.setup.roles.push_back({focus.names[j], columns.choice.may_drop(focus, j)});
  }
  columns.sample.focus = std::move(focus.values);
  columns.offered = std::move(focus.names);
  columns.level_of = std::move(focus.level_of);
  columns.names = builder.build_controls(table, true, columns.sample.controls);
  if (data.formula.has_instruments())
    columns.sample.instruments = {builder.build_instruments(table), std::move(focus.exogenous)};
  columns.setup.cluster_labels =
      builder.build_sampling(table, true, columns.sample.sampling, options.focus_holds_factors);
  for (const auto& [names, dimensions] : data.formula.other_clusters) {
    auto [codes, labels] = build_clusters(dimensions, table, true);
    columns.setup.other_clusters.push_back({names, std::move(codes), std::move(labels)});
  }
  columns.implied_in_r = builder.terms_implied_in_r(table);
  if (std::any_of(table.columns().begin(), table.columns().end(),
                  [](auto& column) { return column.type == Column::Type::single_precision; })) {
    allow_for_floats(builder, table, columns, data.report.reading);
  }
  columns.kept_rows = table.kept_rows();
  data.report.reading.merges_near_values |= table.has_merged_values;
  if (data.formula.assignment) columns.to_reassign.emplace(builder.blank_copy(), std::move(table));
  return columns;
}

void list_collinear_controls(const ModelColumns& columns, FittedModel& model) {
  const ControlNames& names = columns.names;
  const Controls& controls = columns.sample.controls;
  Names lost;
  for (const Index j : Context(model.fit).annihilator().collinear()) {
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
    const bool are_levels = std::ranges::any_of(model.dropped_focus, [&](const std::string& name) {
      return !columns.level_of[columns.place_of(name)].empty();
    });
    model.warnings.push_back(fmt::format(
        "Dropped from the focus as redundant: {}. {}", list_some(model.dropped_focus, 6),
        are_levels ? "The other coefficients are relative to that; for another baseline, write "
                     "i(f, x, ref = ) or relevel()."
                   : "The controls and the terms before it explain it entirely."));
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

std::vector<ClusterReport> report_on_clusters(const Fit& fit, const ClusterColumns& dimensions,
                                              std::span<const FixedEffect> effects) {
  Names names;
  for (const auto& dimension : dimensions) names.push_back(cluster_label(dimension));
  std::vector<ClusterReport> reports = report_clusters(fit, names);
  if (!reports.empty()) reports[0].absorbing = absorbing_effect(fit, effects);
  return reports;
}

/// Those that hold the first term, as an interaction does, come first.
Names other_terms(const Formula& formula) {
  if (formula.has_instruments()) return {};
  std::vector<Term> terms(formula.terms.begin() + 1, formula.terms.end());
  std::stable_partition(terms.begin(), terms.end(), [&](const Term& term) {
    return std::ranges::includes(term, formula.terms[0]);
  });
  Names labels;
  for (const Term& term : terms) labels.push_back(formula.label(term));
  return labels;
}

void add_assignment(const ModelColumns& columns, FittedModel& model) {
  if (!columns.to_reassign) return;
  Eigen::MatrixXd focus(model.fit.rows(), model.focus.size());
  for (Index j = 0; j < focus.cols(); ++j)
    focus.col(j) = columns.sample.focus.col(columns.place_of(model.focus[j]));
  Names left_out = model.dropped_focus;
  left_out.insert(left_out.end(), model.rare.begin(), model.rare.end());
  const auto& [builder, table] = *columns.to_reassign;
  model.assignment =
      std::make_shared<const Assignment>(builder, table, model.focus, focus, left_out);
  if (model.assignment->exchange().count() == 1) {
    throw InputError(fmt::format(
        "all units{} have the same '{}', so there is no other assignment to compare with; check "
        "which columns are the units and the strata",
        builder.formula().assignment.value().strata.empty() ? "" : " of each stratum",
        model.assignment->names().of.text));
  }
  FitBatch::set_assignment(model.fit, model.assignment);
}

void add_first_stage(const Formula& formula, FittedModel& model) {
  if (!formula.has_instruments()) return;
  model.first_stage = model.fit.first_stage();
  for (const Index j : Context(model.fit).endogenous()) model.endogenous.push_back(model.focus[j]);
  for (const Term& term : formula.instruments) model.instruments.push_back(formula.label(term));
}

FittedModel fit_data(ModelData& data, const FocusRequest& focus, const ModelOptions& options) {
  ModelColumns columns = build_columns(data, focus, options);
  const std::vector<FixedEffect>& effects = columns.names.terms.effects;
  const CheckedFit checked = checked_fit(view_of(columns.sample), std::move(columns.setup));
  columns.sample.outcome.resize(0);  // The fit has its own, and what follows can use the room.
  FittedModel model{.fit = checked.fit,
                    .outcome = data.formula.shown(data.formula.syntax.outcome),
                    .focus = checked.focus,
                    .dropped_focus = checked.dropped_focus,
                    .data = data.report,
                    .leverage = leverage_spread(checked.fit),
                    .empty = columns.names.empty,
                    .rare = columns.names.rare,
                    .warnings = data.report.reading.warnings};
  model.kept_rows = std::move(columns.kept_rows);
  model.lacking_focus = columns.choice.lacking();
  if (data.formula.weights) model.weights = data.formula.shown(*data.formula.weights);
  model.hypotheses = columns.choice.hypotheses(model.focus);
  model.clusters = report_on_clusters(model.fit, data.formula.clusters, effects);
  for (const auto& [names, dimensions] : data.formula.other_clusters) {
    const Fit clustered = Context(model.fit).clustered_by(names);
    model.other_clusters[names] = report_on_clusters(clustered, dimensions, effects);
  }
  for (const std::string& name : model.focus)
    model.level_of.push_back(columns.level_of[columns.place_of(name)]);
  if (options.measures_fit) {
    model.statistics =
        measure_fit(model.fit, columns.sample.controls, columns.names, options.offset);
  }
  list_collinear_controls(columns, model);
  warn_of_other_models(columns, model);
  add_assignment(columns, model);
  add_first_stage(data.formula, model);
  if (focus.names.empty() && focus.tests.empty()) model.other_terms = other_terms(data.formula);
  model.coarser = test_coarser_effects(model.fit, effects);
  for (std::string& warning : correlation_warnings(model))
    model.warnings.push_back(std::move(warning));
  return model;
}

}  // namespace

FittedModel fit_model(ModelData data, const FocusRequest& focus, const ModelOptions& options) {
  try {
    return fit_data(data, focus, options);
  } catch (const InputError& error) {
    if (!data.report.program.empty()) throw;
    // A column that was misread is a common cause.
    rethrow_within("", error, fmt::format("\n{}", fmt::join(describe_reading(data.report), "\n")));
  }
}

}  // namespace mcsim
