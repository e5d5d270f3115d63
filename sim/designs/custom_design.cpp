#include "sim/designs/custom_design.hpp"

#include <fmt/format.h>

#include "core/fit/clustering.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/doubts.hpp"
#include "core/formula/model_plan.hpp"
#include "sim/designs/cell_formula.hpp"
#include "sim/designs/draw_order.hpp"
#include "sim/designs/true_values.hpp"

namespace mcsim {
namespace {

/// Runs `step`, and says in its errors which key they are about.
template <class Step>
auto under_key(std::string_view key, const Step& step) {
  try {
    return step();
  } catch (const InputError& error) {
    throw InputError(fmt::format("'design.{}': {}", key, error.what()));
  }
}

ModelBuilder model_of(const Regression& regression, const Variables& variables,
                      const Parameters& parameters) {
  const Names focus = under_key("truth", [&] { return focus_of(regression.truth, variables); });
  Formula formula =
      under_key("formula", [&] { return cell_formula(regression.formula, variables, parameters); });
  const auto& [clusters, weights] = regression.sampling;
  const auto add_columns = [&](std::string_view key, const SamplingColumns& part) {
    under_key(key, [&] { add_sampling_columns(part, variables.all_column_names(), formula); });
  };
  if (!clusters.empty()) add_columns("cluster", {.clusters = clusters});
  if (!weights.empty()) add_columns("weights", {.weights = weights});
  return under_key("formula", [&] { return ModelBuilder(std::move(formula), focus); });
}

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
        model_(model_of(definition.regression, variables_, parameters)),
        focus_(focus_of(definition.regression.truth, variables_)),
        sampling_(definition.regression.sampling),
        order_(definition.drawn_for
                   ? DrawOrder(variables_, model_of(*definition.drawn_for, variables_, parameters),
                               model_)
                   : DrawOrder(variables_, model_, model_)) {
    for (const std::string& doubt : doubts_about(model_.formula().syntax)) log_->add(doubt);
  }

  /// The columns of the controls depend on the data, so they are counted in a trial draw.
  CellShape shape() override {
    CellShape shape{{.rows = rows_,
                     .focus = focus_,
                     .truth = truth_.values(),
                     .fixed_controls = order_.controls.empty() && !order_.controls_need_response,
                     .obstacle_to_reuse = order_.obstacle_to_reuse},
                    truth_.vary()};
    shape.bytes = static_cast<double>(sizeof(double) * rows_ * variables_.table().columns().size());
    if (shape.varying_truth) shape.truth.assign(focus_.size(), 0);
    try {
      draw_constants(nullptr);
      if (!shape.varying_truth) {
        truth_.update();
        shape.truth = truth_.values();
      }
    } catch (const std::domain_error& error) {
      throw InputError(error.what());
    }
    try {
      Stream stream({0, 0}, 0, 0);
      draw_all(stream, stream, nullptr);
    } catch (const std::domain_error&) {
      return shape;  // The run reports it, with the replication in which it happens.
    }
    Controls controls = count_controls(shape);
    count_sampling(std::move(controls), shape);
    under_key("truth", [&] { check_focus(); });
    for (const std::string& doubt : doubts_about_bar(model_.formula(), variables_.table()))
      log_->add(doubt);
    return shape;
  }

  /// The controls that have no zero in a trial draw, and so are dense in one of any size.
  Index count_full_controls() {
    Stream stream({0, 0}, 0, 0);
    draw_all(stream, stream, nullptr);
    Controls controls;
    model_.build_controls(variables_.table(), false, controls);
    return (controls.dense.array() != 0).colwise().all().count();
  }

  void draw_controls(Streams streams, Sample& sample) override {
    draw_constants(nullptr);
    draw_variables(order_.controls, streams.controls);
    if (order_.controls_need_response) draw_variables(order_.response, streams.response);
    build_controls(sample);
  }

  [[nodiscard]] std::optional<Index> rows() const override { return variables_.table().rows(); }
  [[nodiscard]] std::span<const double> truth() const override { return truth_.values(); }

  DataSet draw_data_set(const Streams& streams) override {
    DataSet data{.columns = {},
                 .formula = to_text(model_.formula().syntax),
                 .focus = focus_,
                 .sampling = sampling_};
    Streams own = streams;
    draw_all(own.controls, own.response, &data.fault);
    const auto& columns = variables_.table().columns();
    const bool has_row_number = contains(names_of(columns_used(model_.formula())), "i");
    data.columns.assign(columns.begin() + (has_row_number ? 0 : 1), columns.end());
    if (!data.fault.empty()) return data;
    try {
      Sample sample;
      sample.focus.resize(variables_.table().rows(), std::ssize(focus_));
      build_controls(sample);
      validate_sampling(sample.sampling, variables_.table().rows());
      build_response(sample.focus, sample.outcome);
      if (truth_.vary()) data.truth = truth_.values();
    } catch (const std::exception& error) {
      data.fault = error.what();
    }
    return data;
  }

 private:
  void fill_response(Stream& stream, Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) override {
    if (!order_.controls_need_response) draw_variables(order_.response, stream);
    build_response(focus, outcome);
  }

  void build_controls(Sample& sample) {
    plan_.write_controls(sample.controls);
    model_.build_sampling(variables_.table(), false, sample.sampling);
  }

  void build_response(Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) {
    // If a level was not drawn, the focus is not identified.
    if (!plan_.write_response(focus, outcome)) focus.setZero();
    if (truth_.vary()) truth_.update();
  }

  Controls count_controls(Shape& shape) {
    Controls controls;
    const ControlNames names = under_key(
        "formula", [&] { return model_.build_controls(variables_.table(), false, controls); });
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
    const Index rows = variables_.table().rows();
    Sampling sampling;
    under_key("weights", [&] {
      model_.build_sampling(variables_.table(), false, sampling);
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
    clustering.reset({.clusters = sampling.clusters}, {}, rows);
    shape.clusters = clustering.count();
    shape.two_way = sampling.clusters.size() > 1;
    if (sampling.clusters.size() == 1)
      shape.squared_cluster_sizes = clustering.one_way().sum_of_squared_sizes();
  }

  [[nodiscard]] bool has_level(const std::string& column, const std::string& level) const {
    const Column* found = find_named(variables_.table().columns(), column);
    return found != nullptr && contains(found->labels.levels, level);
  }

  void check_focus() {
    const Formula& formula = model_.formula();
    const FocusColumns columns = model_.build_focus(variables_.table());
    for (const std::string& name : columns.unmatched) {
      const Names labels = formula.labels();
      // A factor's level may be missing from one draw and present in the next.
      const auto is_level = [&](const std::string& label) {
        return name.starts_with(label) &&
               (label.ends_with(')') || has_level(label, name.substr(label.size())));
      };
      if (std::any_of(labels.begin(), labels.end(), is_level)) return;
      throw InputError(
          fmt::format("'{}' is not a term of the formula; {}", name, suggest(name, labels)));
    }
    if (columns.names.size() != focus_.size()) {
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
  ModelBuilder model_;
  ModelPlan plan_{model_, variables_.table(), [this](const std::string& column) {
                    return !variables_.all()[variables_.owner(column)].random;
                  }};
  Names focus_;
  SamplingColumns sampling_;
  DrawOrder order_;
  bool has_constants_ = false;
};

}  // namespace

std::unique_ptr<Sampler> make_custom_design(const CustomDefinition& definition,
                                            const Parameters& parameters, std::uint64_t seed,
                                            std::shared_ptr<WarningLog> log) {
  return std::make_unique<CustomDesign>(definition, parameters, seed, std::move(log),
                                        static_cast<Index>(parameters.at("n")));
}

std::optional<Shape> least_custom_shape(const CustomDefinition& definition,
                                        const Parameters& parameters, std::uint64_t seed) {
  constexpr Index kTrialRows = 1000;
  const auto rows = static_cast<Index>(parameters.at("n"));
  if (rows < 20 * kTrialRows || (definition.data && !definition.data->takes_n()))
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
