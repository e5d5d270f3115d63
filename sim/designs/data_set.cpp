#include "sim/designs/data_set.hpp"

#include <fmt/format.h>

#include "core/formula/syntax.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

/// Adds a column under a name that is still free, and returns that name as a formula writes it.
std::string add_named_column(DataSet& data, std::string name, const Eigen::ArrayXd& values) {
  while (contains(data.focus, name)) name += '_';
  data.columns.push_back({name, values});
  return name;
}

Eigen::ArrayXd counted_from_one(const std::vector<int>& codes) {
  return Eigen::ArrayXi::Map(codes.data(), std::ssize(codes)).cast<double>() + 1;
}

void describe_controls(const Controls& controls, DataSet& data) {
  bool has_constant = false;
  Index count = 0;
  const auto add = [&](const Eigen::ArrayXd& values) {
    if (!has_constant && (values == 1).all()) {
      has_constant = true;
    } else {
      data.formula += " + " + add_named_column(data, fmt::format("w{}", ++count), values);
    }
  };
  for (Index j = 0; j < controls.sparse.cols(); ++j) add(Eigen::VectorXd(controls.sparse.col(j)));
  for (const auto column : controls.dense.colwise()) add(column);

  if (controls.groups.empty()) {
    if (!has_constant) data.formula += " - 1";
    return;
  }
  const Eigen::ArrayXd groups = counted_from_one(controls.groups);
  if ((groups == groups[0]).all()) return;
  data.formula += " | " + add_named_column(data, "group", groups);
}

}  // namespace

void require_data_set_fits(const Shape& shape) {
  const Index columns = shape.sparse_columns + shape.dense_columns;
  if (8 * static_cast<double>(shape.rows) * static_cast<double>(columns) > kMemoryLimit) {
    throw InputError(
        fmt::format("{} rows of {} controls are past the memory limit when written in full; draw a "
                    "smaller cell",
                    shape.rows, columns));
  }
}

DataSet data_set_of(const Sample& sample, const Names& focus_names, const HasVariables* variables) {
  const auto& [outcome, focus, controls, sampling, assignment] = sample;
  DataSet data{.columns = {}, .formula = {}, .focus = focus_names};
  data.formula = add_named_column(data, "y", outcome);
  for (Index j = 0; j < focus.cols(); ++j) {
    data.columns.push_back({focus_names[j], focus.col(j)});
    data.formula +=
        (j == 0 ? " ~ " : " + ") + to_text(Node{.kind = Node::Kind::name, .text = focus_names[j]});
  }
  if (variables != nullptr) {
    variables->describe_variables(data);
  } else {
    describe_controls(controls, data);
  }
  for (const std::vector<int>& codes : sampling.clusters) {
    data.sampling.clusters.push_back(add_named_column(
        data, data.sampling.clusters.empty() ? "cluster" : "cluster2", counted_from_one(codes)));
  }
  if (sampling.weights.size() > 0)
    data.sampling.weights = add_named_column(data, "weight", sampling.weights);
  return data;
}

}  // namespace mcsim
