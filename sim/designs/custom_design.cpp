#include "sim/designs/custom_design.hpp"

#include <fmt/format.h>

#include "core/fit/clustering.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/doubts.hpp"
#include "core/formula/model_plan.hpp"
#include "core/formula/subset.hpp"
#include "core/randomization/assignment.hpp"
#include "core/text/message.hpp"
#include "sim/designs/cell_formula.hpp"
#include "sim/designs/design_targets.hpp"
#include "sim/designs/draw_order.hpp"
#include "sim/designs/generated_design.hpp"
#include "sim/designs/true_values.hpp"

namespace mcsim {
namespace {

Formula formula_of(const Regression& regression, const Variables& variables,
                   const Parameters& parameters) {
  Formula formula =
      under_key("formula", [&] { return cell_formula(regression.formula, variables, parameters); });
  const SamplingColumns& sampling = regression.sampling;
  const auto add_columns = [&](const SamplingColumns& part) {
    add_sampling_columns(part, variables.all_column_names(), formula);
  };
  under_key("cluster", [&] { add_columns({.clusters = sampling.clusters}); });
  under_key("weights", [&] { add_columns({.weights = sampling.weights}); });
  under_key("assignment", [&] { add_columns({.assignment = sampling.assignment}); });
  under_key("subset", [&] { add_cell_subset(sampling.subset, variables, parameters, formula); });
  try {
    add_columns({.other_clusters = sampling.other_clusters});
  } catch (const InputError& error) {
    rethrow_within("an estimator's 'cluster': ", error);
  }
  return formula;
}

/// A regression in one cell: what it asks for, and how its columns are built.
struct CellModel {
  CellModel(const Regression& regression, const Variables& variables, const Parameters& parameters)
      : CellModel(regression, variables, formula_of(regression, variables, parameters)) {}

  DesignTargets targets;
  ModelBuilder builder;

 private:
  CellModel(const Regression& regression, const Variables& variables, Formula formula)
      : targets(under_key("truth",
                          [&] { return DesignTargets(regression.truth, variables, formula); })),
        builder(under_key("formula",
                          [&] { return ModelBuilder(std::move(formula), targets.columns()); })) {}
};

/// The groups that have a row, and the columns that are not all zero.
Index controls_in_use(const Controls& controls) {
  Index count = controls.groups.empty() ? 0 : Partition(controls.groups).count();
  for (Index j = 0; j < controls.sparse.cols(); ++j)
    count += controls.sparse.col(j).nonZeros() > 0 ? 1 : 0;
  for (const auto column : controls.dense.colwise()) count += column.isZero(0) ? 0 : 1;
  return count;
}

class CustomDesign : public Sampler {
 public:
  CustomDesign(const CustomDefinition& definition, const Parameters& parameters, std::uint64_t seed,
               std::shared_ptr<WarningLog> log, Index rows)
      : log_(std::move(log)),
        rows_(rows),
        variables_(under_key("variables",
                             [&] { return Variables(definition, parameters, seed, *log_, rows); })),
        truth_(under_key("truth",
                         [&] { return TrueValues(definition.regression.truth, variables_); })),
        cell_model_(definition.regression, variables_, parameters),
        regression_(definition.regression),
        draws_other_groups_(definition.data && !definition.data->groups.empty()),
        is_generated_(definition.is_generated()),
        order_(variables_,
               definition.drawn_for
                   ? CellModel(*definition.drawn_for, variables_, parameters).builder
                   : model_,
               model_) {
    for (const std::string& doubt : doubts_about(model_.formula().syntax)) log_->add(doubt);
    for (const std::string& doubt : doubts_about_endogenous(model_.formula())) log_->add(doubt);
  }

  /// The columns of the controls depend on the data, so they are counted in a trial draw.
  CellShape shape() override {
    CellShape shape{{.rows = rows_,
                     .focus = cell_model_.targets.keys(),
                     .truth = truth_.values(),
                     .fixed_controls = order_.controls.empty() && !order_.controls_need_response,
                     .obstacle_to_reuse = order_.obstacle_to_reuse,
                     .has_instruments = model_.formula().has_instruments()},
                    truth_.vary()};
    shape.bytes = static_cast<double>(sizeof(double) * rows_ * variables_.table().columns().size());
    if (shape.varying_truth) shape.truth.assign(shape.focus.size(), 0);
    try {
      draw_constants(nullptr);
      if (!shape.varying_truth) {
        truth_.update();
        shape.truth = truth_.values();
      }
    } catch (const std::domain_error& error) {
      throw InputError(error.what());
    }
    shape.targets = cell_model_.targets.targets(shape.truth, regression_.joints);
    shape.coefficients = focus();
    try {
      Stream stream({0, 0}, 0, 0);
      draw_all(stream, stream, nullptr);
    } catch (const std::domain_error&) {
      return shape;  // The run reports it, with the replication in which it happens.
    }
    under_key("subset", [&] {
      take_subset();
      if (table().rows() == 0) throw InputError("no row of a trial draw meets it; widen it");
    });
    if (subset_ || draws_other_groups_) shape.rows = table().rows();
    Controls controls = count_controls(shape);
    count_sampling(std::move(controls), shape);
    under_key("truth", [&] { check_focus(); });
    if (const auto& assignment = model_.formula().assignment)
      shape.assignments =
          under_key("assignment", [&] { return Exchange(*assignment, table()).count(); });
    for (const std::string& doubt : doubts_about_bar(model_.formula(), variables_.table()))
      log_->add(doubt);
    return shape;
  }

  /// The controls that have no zero in a trial draw, and so are dense in one of any size.
  Index count_full_controls() {
    Stream stream({0, 0}, 0, 0);
    draw_all(stream, stream, nullptr);
    Controls controls;
    model_.build_controls(table(), false, controls);
    return (controls.dense.array() != 0).colwise().all().count();
  }

  void draw_controls(Streams streams, Sample& sample) override {
    draw_constants(nullptr);
    draw_variables(order_.controls, streams.controls);
    if (order_.controls_need_response) draw_variables(order_.response, streams.response);
    take_subset();
    build_controls(sample);
  }

  [[nodiscard]] std::optional<Index> rows() const override {
    return std::max<Index>(table().rows(), 1);
  }
  [[nodiscard]] std::span<const OtherClusters> other_clusters() const override {
    return other_clusters_;
  }
  [[nodiscard]] std::span<const double> truth() const override { return truth_.values(); }

  DataSet draw_data_set(const Streams& streams) override {
    DataSet data{.columns = {},
                 .formula = to_text(model_.formula().syntax),
                 .focus = focus(),
                 .sampling = regression_.sampling};
    if (const auto& subset = model_.formula().subset) data.sampling.subset = to_text(*subset);
    Streams own = streams;
    draw_all(own.controls, own.response, &data.fault);
    data.columns = drawn_columns();
    if (!data.fault.empty()) return data;
    try {
      Sample sample;
      take_subset();
      const Index fitted = rows().value_or(0);
      sample.focus.resize(fitted, std::ssize(focus()));
      build_controls(sample);
      validate_sampling(sample.sampling, fitted);
      build_response(sample.focus, sample.outcome);
      if (truth_.vary()) data.truth = truth_.values();
    } catch (const std::exception& error) {
      data.fault = error.what();
    }
    return data;
  }

  std::vector<Column> draw_columns(const Streams& streams) override {
    Streams own = streams;
    draw_all(own.controls, own.response, nullptr);
    if (truth_.vary()) truth_.update();
    return drawn_columns();
  }

  void take(Table&& generated) override {
    variables_.take(std::move(generated));
    if (truth_.vary()) truth_.update();
  }

 private:
  [[nodiscard]] std::vector<Column> drawn_columns() const {
    const auto& columns = variables_.table().columns();
    return {columns.begin() + (has_row_number_ ? 0 : 1), columns.end()};
  }

  void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    if (!order_.controls_need_response) draw_variables(order_.response, stream);
    build_response(focus, outcome);
  }

  std::shared_ptr<const Assignment> assignment_of(const Sample& sample) override {
    if (!model_.formula().assignment || sample.focus.isZero(0)) return nullptr;
    return under_key("assignment", [&] {
      return std::make_shared<const Assignment>(model_, table(), model_.name_focus(table()).names,
                                                sample.focus);
    });
  }

  void mark_exogenous(Instruments& instruments) override {
    instruments.exogenous = exogenous_.value_or(std::vector<Index>());
  }

  [[nodiscard]] const Names& focus() const { return cell_model_.targets.columns(); }
  /// The rows that are fitted.
  [[nodiscard]] const Table& table() const { return subset_ ? *subset_ : variables_.table(); }
  void take_subset() {
    if (is_generated_) {
      subset_ = rows_to_fit(model_.formula(), variables_.table(), *log_);
    } else if (model_.formula().subset) {
      subset_ = rows_of_subset(model_.formula(), variables_.table());
    }
  }

  // An empty subset stands as one row of zeros, whose focus is not identified.
  void build_controls(Sample& sample) {
    other_clusters_.clear();
    if (model_.formula().has_instruments())
      sample.instruments =
          Instruments{table().rows() > 0 ? model_.build_instruments(table()) : Controls()};
    if (table().rows() == 0) {
      sample.controls = {};
      sample.sampling = {};
      return;
    }
    if (subset_) {
      model_.build_controls(table(), false, sample.controls);
    } else {
      plan_.write_controls(sample.controls);
    }
    model_.build_sampling(table(), false, sample.sampling);
    for (const auto& [names, dimensions] : model_.formula().other_clusters)
      other_clusters_.push_back({names, build_clusters(dimensions, table(), false).codes});
  }

  void build_response(Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) {
    // If a level was not drawn, the focus is not identified.
    if (!(subset_ ? write_response_of_subset(focus, outcome)
                  : plan_.write_response(focus, outcome))) {
      focus.setZero();
    } else if (!exogenous_ && model_.formula().has_instruments()) {
      exogenous_ = model_.name_focus(table()).exogenous;
    }
    if (truth_.vary()) truth_.update();
  }

  bool write_response_of_subset(Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) {
    outcome.setZero();
    if (table().rows() == 0) return false;
    outcome = model_.build_outcome(table());
    FocusColumns columns = model_.build_focus(table());
    if (!columns.unmatched.empty() || columns.values.cols() != focus.cols()) return false;
    focus = std::move(columns.values);
    return true;
  }

  Controls count_controls(Shape& shape) {
    Controls controls;
    const ControlNames names =
        under_key("formula", [&] { return model_.build_controls(table(), false, controls); });
    const auto& terms = model_.formula().terms;
    const bool interacts =
        std::any_of(terms.begin(), terms.end(), [](auto& t) { return t.size() > 1; });
    if (!controls.groups.empty()) {
      shape.groups = 1 + *std::max_element(controls.groups.begin(), controls.groups.end());
    }
    shape.sparse_columns = controls.sparse.cols() + (interacts ? 0 : std::ssize(names.empty));
    shape.dense_columns = controls.dense.cols();
    shape.nonzeros = static_cast<double>(controls.sparse.nonZeros());
    return controls;
  }

  void count_sampling(Controls controls, CellShape& shape) {
    const Index rows = table().rows();
    Sampling sampling;
    under_key("weights", [&] {
      model_.build_sampling(table(), false, sampling);
      validate_sampling(sampling, rows);
    });
    if (sampling.weights.size() > 0) {
      const Index before = controls_in_use(controls);
      keep_weighted_rows(controls, sampling);
      shape.weightless_rows = rows - sampling.weights.size();
      shape.weightless_controls = before - controls_in_use(controls);
      shape.weight_ratio = sampling.weights.maxCoeff() / sampling.weights.minCoeff();
    }
    Clustering clustering;
    for (const auto& [names, dimensions] : model_.formula().other_clusters) {
      clustering.reset(build_clusters(dimensions, table(), false).codes, {}, {}, rows);
      shape.other_clusters[names] = clustering.count();
    }
    clustering.reset(sampling.clusters, {}, {}, rows);
    shape.clusters = clustering.count();
    shape.two_way = sampling.clusters.size() > 1;
    if (sampling.clusters.size() == 1)
      shape.squared_cluster_sizes = clustering.one_way().sum_of_squared_sizes();
  }

  /// Of an i() whose factor is drawn at random.
  [[nodiscard]] bool is_level_of_indicators(const std::string& name) const {
    const Variable* factor = variables_.find(name.substr(0, name.find("::")));
    return factor != nullptr && factor->random && factor->name != name;
  }

  void check_focus() {
    const Formula& formula = model_.formula();
    const FocusColumns columns = model_.build_focus(table());
    for (const std::string& name : columns.unmatched) {
      // A factor's level may be missing from one draw and present in the next.
      if (may_name_a_level(name, formula, table()) || is_level_of_indicators(name)) return;
      throw InputError(fmt::format("'{}' is not a term of the formula; {}", name,
                                   suggest(name, formula.labels())));
    }
    if (columns.names.size() != focus().size()) {
      throw InputError(fmt::format("the focus has the columns {}; give each its own true value",
                                   list_some(columns.names, 8)));
    }
  }

  void draw_variables(const std::vector<std::size_t>& numbers, Stream& stream,
                      std::string* fault = nullptr) {
    for (const std::size_t number : numbers) variables_.draw(number, stream, fault);
  }

  void draw_constants(std::string* fault) {
    if (has_constants_) return;
    Stream unused({0, 0}, 0, 0);
    draw_variables(order_.constants, unused, fault);
    has_constants_ = true;
  }

  void draw_all(Stream& for_controls, Stream& for_response, std::string* fault) {
    draw_constants(fault);
    draw_variables(order_.controls, for_controls, fault);
    draw_variables(order_.response, for_response, fault);
  }

  std::shared_ptr<WarningLog> log_;
  Index rows_;
  Variables variables_;
  TrueValues truth_;
  CellModel cell_model_;
  ModelBuilder& model_ = cell_model_.builder;
  ModelPlan plan_{model_, variables_.table(), [this](const std::string& column) {
                    return !variables_.all()[variables_.owner(column)].random;
                  }};
  bool has_row_number_ = contains(names_of(columns_used(model_.formula())), "i");
  Regression regression_;
  bool draws_other_groups_;  // than the file has
  bool is_generated_;
  DrawOrder order_;
  std::optional<Table> subset_;
  std::vector<OtherClusters> other_clusters_;
  std::optional<std::vector<Index>> exogenous_;  // in the focus, once a draw has had all of it
  bool has_constants_ = false;
};

}  // namespace

std::unique_ptr<Sampler> make_custom_design(const CustomDefinition& definition,
                                            const Parameters& parameters, std::uint64_t seed,
                                            std::shared_ptr<WarningLog> log) {
  return std::make_unique<CustomDesign>(definition, parameters, seed, std::move(log),
                                        first_rows(definition, parameters));
}

std::optional<Shape> least_custom_shape(const CustomDefinition& definition,
                                        const Parameters& parameters, std::uint64_t seed) {
  constexpr Index kTrialRows = 1000;
  const Index rows = first_rows(definition, parameters);
  if (rows < 20 * kTrialRows || (definition.data && !definition.data->takes_n()) ||
      !definition.regression.sampling.subset.empty())
    return std::nullopt;
  try {
    CustomDesign trial(definition, parameters, seed, std::make_shared<WarningLog>(), kTrialRows);
    return Shape{.rows = rows, .dense_columns = trial.count_full_controls()};
  } catch (const InputError&) {
    return std::nullopt;  // If the design itself is at fault, its own shape says so.
  } catch (const std::domain_error&) {
    return std::nullopt;
  }
}

}  // namespace mcsim
