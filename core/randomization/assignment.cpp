#include "core/randomization/assignment.hpp"

#include <fmt/format.h>

#include "core/formula/calls.hpp"
#include "core/formula/column_uses.hpp"
#include "core/formula/sampling_columns.hpp"

namespace mcsim {
namespace {

std::vector<Index> rows_with_weight(const Formula& formula, const Table& table) {
  std::vector<Index> rows;
  for (Index i = 0; i < table.rows(); ++i) {
    if (!formula.weights || table.column(formula.weights->text).values[i] > 0) rows.push_back(i);
  }
  return rows;
}

/// Without mean(d) and its like, which each reassignment must compute anew.
Table table_to_reassign(const Formula& formula, const Table& table, std::span<const Index> rows) {
  Table part = table.rows_at(rows, names_of(columns_used(formula)));
  for (const Node& atom : formula.atoms) {
    any_node(atom, [&](const Node& node) {
      if (is_sample_call(node) && uses_variable(node, formula.assignment.value().of.text))
        part.sample_columns.erase(to_text(node));
      return false;
    });
  }
  return part;
}

}  // namespace

Assignment::Assignment(const ModelBuilder& model, const Table& table, Names focus,
                       const Eigen::MatrixXd& real_focus, Names left_out)
    : model_(model.blank_copy()),
      rows_(rows_with_weight(model_.formula(), table)),
      table_(table_to_reassign(model_.formula(), table, rows_)),
      exchange_(names(), table_),
      columns_(model_, table_, exchange_, std::move(focus),
               real_focus(rows_, Eigen::seqN(0, real_focus.cols())), std::move(left_out)),
      changes_controls_(contains(model_.control_variables(), names().of.text)) {}

const Annihilator& Assignment::fixed_controls(const Context& context) const {
  if (!changes_controls_) return context.annihilator();
  return fixed_controls_.get([&](Annihilator& annihilator) {
    ModelBuilder model = model_;
    Controls controls;
    model.build_controls(table_, false, controls, names().of.text);
    const std::optional<Node>& weights = model.formula().weights;
    annihilator.set_iteration(context.annihilator().iteration());
    annihilator.reset(controls, table_.rows(),
                      weights ? table_.column(weights->text).values : Eigen::ArrayXd());
  });
}

std::string Assignment::describe() const {
  const auto& [of, by, strata, time] = names();
  const std::string units = count_text(exchange_.units().count());
  const double count = exchange_.count();
  return fmt::format(
      "Assignment: {} goes to {}{}{}, in {}.", of.text,
      by.empty() ? fmt::format("the {} rows", units)
                 : fmt::format("the {} units of {}", units, cluster_label(by)),
      time.empty() ? "" : ", as whole histories over " + cluster_label(time),
      strata.empty() ? ""
                     : fmt::format(", within the {} strata of {}", count_text(exchange_.strata()),
                                   cluster_label(strata)),
      count == 1     ? "just one way"
      : count < 1e12 ? count_text(static_cast<std::int64_t>(count)) + " distinct ways"
                     : "over a trillion distinct ways");
}

}  // namespace mcsim
