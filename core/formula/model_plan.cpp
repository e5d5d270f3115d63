#include "core/formula/model_plan.hpp"

#include <utility>

#include "core/kernels/dispatch.hpp"

namespace mcsim {

ModelPlan::ModelPlan(ModelBuilder& builder, const Table& table, IsConstant is_constant)
    : builder_(builder), table_(table), is_constant_(std::move(is_constant)) {}

bool ModelPlan::changes(const Node& node) const {
  Names columns;
  collect_variables(node, columns);
  return !std::ranges::all_of(columns, is_constant_);
}

ModelPlan::Atom ModelPlan::atom_of(const Node& node) const {
  const Column* column = node.kind == Node::Kind::name ? &table_.column(node.text) : nullptr;
  // A file's column may have missing values, which the builder reports.
  return {&node, column != nullptr && column->is_drawn ? column : nullptr};
}

void ModelPlan::plan(Part& part, ModelBuilder::Role role, std::span<const std::string> names) {
  const Formula& formula = builder_.formula();
  part.tried = true;
  for (std::size_t t = 0; t < formula.terms.size(); ++t) {
    const Term& term = formula.terms[t];
    if (builder_.role_of(t) != role && builder_.role_of(t) != ModelBuilder::Role::mixed) continue;
    if (std::ranges::none_of(term, [&](int atom) { return changes(formula.atoms[atom]); }))
      continue;
    const auto name = std::ranges::find(names, formula.label(term));
    if (name == names.end() || !builder_.is_product_of_numbers(term)) return;
    Product& product = part.products.emplace_back(Product{name - names.begin(), {}});
    for (const int atom : term) product.atoms.push_back(atom_of(formula.atoms[atom]));
  }
  part.works = true;
}

void ModelPlan::plan_controls(Controls& controls) {
  constexpr Index kMostKept = 1'000'000;  // values; past that, the building is a small part
  const ControlNames names = builder_.build_controls(table_, true, controls);
  plan(of_controls_, ModelBuilder::Role::control,
       std::span(names.columns).subspan(controls.sparse.cols()));
  const auto& effects = builder_.formula().syntax.effects;
  if ((effects && changes(*effects)) || of_controls_.products.empty() ||
      controls.dense.size() + controls.sparse.nonZeros() > kMostKept) {
    of_controls_.works = false;
  }
  if (of_controls_.works) controls_ = controls;
}

void ModelPlan::write(const Product& product, Eigen::MatrixXd& matrix) const {
  auto column = matrix.col(product.place).array();
  for (const Atom& atom : product.atoms) {
    const auto take = [&](const Eigen::ArrayXd& values) {
      if (&atom == product.atoms.data()) {
        column = values;
      } else {
        column *= values;
      }
    };
    atom.column != nullptr ? take(atom.column->values)
                           : take(complete_numbers_of(*atom.node, {table_}));
  }
}

void ModelPlan::write_controls(Controls& controls) {
  if (!of_controls_.tried) return plan_controls(controls);
  if (of_controls_.works && controls_.dense.rows() == table_.rows()) {
    if (was_rebuilt_ || controls.dense.size() == 0) controls = controls_;
    was_rebuilt_ = !std::ranges::all_of(of_controls_.products, [&](const Product& product) {
      write(product, controls.dense);
      return !is_mostly_zero(
          kernels().count_nonzero(controls.dense.col(product.place).data(), table_.rows()),
          table_.rows());
    });
    if (!was_rebuilt_) return;
  }
  was_rebuilt_ = true;
  builder_.build_controls(table_, false, controls);
}

bool ModelPlan::write_response(Eigen::MatrixXd& focus, Eigen::ArrayXd& outcome) {
  if (outcome_ != nullptr) {
    outcome = outcome_->values;
  } else {
    outcome = builder_.build_outcome(table_);
  }
  if (of_focus_.works && focus_.rows() == table_.rows() && focus_.cols() == focus.cols()) {
    if (std::ssize(of_focus_.products) < focus.cols()) focus = focus_;
    for (const Product& product : of_focus_.products) write(product, focus);
    return true;
  }
  const FocusColumns columns = builder_.build_focus(table_);
  if (!columns.unmatched.empty() || columns.values.cols() != focus.cols()) return false;
  focus = columns.values;
  if (!of_focus_.tried) {
    plan(of_focus_, ModelBuilder::Role::focus, columns.names);
    focus_ = focus;
    outcome_ = atom_of(builder_.formula().syntax.outcome).column;
  }
  return true;
}

}  // namespace mcsim
