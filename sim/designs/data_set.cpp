#include "sim/designs/data_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/fit/instrument_space.hpp"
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

std::string as_term(const std::string& name) {
  return to_text(Node{.kind = Node::Kind::name, .text = name});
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

/// The instruments are z1, z2, ..., and their groups a factor.
void describe_instruments(const Instruments& instruments, DataSet& data) {
  Names endogenous;
  for (const Index j : other_places(instruments.exogenous, std::ssize(data.focus)))
    endogenous.push_back(as_term(data.focus[j]));
  Names terms;
  const auto& [groups, sparse, dense] = instruments.columns;
  const auto add = [&](const Eigen::ArrayXd& values) {
    terms.push_back(add_named_column(data, fmt::format("z{}", terms.size() + 1), values));
  };
  for (Index j = 0; j < sparse.cols(); ++j) add(Eigen::VectorXd(sparse.col(j)));
  for (const auto column : dense.colwise()) add(column);
  if (!groups.empty())
    terms.push_back("factor(" + add_named_column(data, "z_group", counted_from_one(groups)) + ')');
  data.formula += fmt::format(" | {} ~ {}", fmt::join(endogenous, " + "), fmt::join(terms, " + "));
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
  const auto& [outcome, focus, controls, sampling, assignment, instruments] = sample;
  DataSet data{.columns = {}, .formula = {}, .focus = focus_names};
  data.formula = add_named_column(data, "y", outcome);
  Names regressors;
  for (Index j = 0; j < focus.cols(); ++j) {
    data.columns.push_back({focus_names[j], focus.col(j)});
    if (!instruments || contains(instruments->exogenous, j))
      regressors.push_back(as_term(focus_names[j]));
  }
  if (regressors.empty()) regressors = {"1"};
  data.formula += fmt::format(" ~ {}", fmt::join(regressors, " + "));
  if (variables != nullptr) {
    variables->describe_variables(data);
  } else {
    describe_controls(controls, data);
  }
  if (instruments) describe_instruments(*instruments, data);
  for (const std::vector<int>& codes : sampling.clusters) {
    data.sampling.clusters.push_back(add_named_column(
        data, data.sampling.clusters.empty() ? "cluster" : "cluster2", counted_from_one(codes)));
  }
  if (sampling.weights.size() > 0)
    data.sampling.weights = add_named_column(data, "weight", sampling.weights);
  return data;
}

}  // namespace mcsim
