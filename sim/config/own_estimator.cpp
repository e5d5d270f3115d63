#include "sim/config/own_estimator.hpp"

#include <fmt/format.h>

#include <array>

#include "core/inference/distributions.hpp"
#include "sim/expression/evaluator.hpp"

namespace mcsim {
namespace {

/// An expression in some of a fit's quantities, which have one letter each.
std::shared_ptr<const Expression> compile_for_fits(const std::string& source,
                                                   const Names& letters) {
  auto expression = std::make_shared<const Expression>(source, Vocabulary{.variables = letters});
  for (const Mention& mention : expression->inputs) {
    if (mention.use == Mention::Use::value && contains(letters, mention.name)) continue;
    expression->fail(mention.position,
                     fmt::format("'{}' means nothing here; write it in terms of {}", mention.name,
                                 list_some(letters, letters.size())));
  }
  if (expression->random) expression->fail(0, "an estimator cannot be random; remove the draw");
  return expression;
}

std::shared_ptr<const Expression> compile_dof(const std::string& source) {
  auto expression = compile_for_fits(source, {"n", "k", "r", "G"});
  if (expression->reads_sample)
    expression->fail(0, "there is no sample here; write it in terms of n, k, r and G");
  return expression;
}

/// Nothing if a NaN decided a condition, or a function refused its argument.
template <class Lookup>
std::optional<Values> evaluate_letters(const Expression& expression, const RowLayout& layout,
                                       const Lookup& lookup) {
  thread_local Evaluator evaluator;
  std::array<Values, 7> inputs;
  for (std::size_t k = 0; k < expression.inputs.size(); ++k)
    inputs.at(k) = lookup(expression.inputs[k].name[0]);
  try {
    const Values result = evaluator.run(expression, inputs, layout);
    if (!evaluator.decided_by_nan()) return result;
    return std::nullopt;
  } catch (const std::domain_error&) {
    return std::nullopt;
  }
}

/// Without clusters, each row is one of the G.
Values size_named(char letter, const FitSizes& sizes) {
  const auto [rows, controls, focus, clusters] = sizes;
  if (letter == 'G' && clusters > 0) return {nullptr, static_cast<double>(clusters)};
  return {nullptr, static_cast<double>(letter == 'k' ? controls : letter == 'r' ? focus : rows)};
}

FitSizes sizes_of(const Fit& fit) {
  return {fit.rows(), fit.controls_rank(), fit.estimate().size(), fit.clusters()};
}

double evaluate_dof(const Expression& expression, const FitSizes& sizes) {
  const auto dof = evaluate_letters(expression, {.rows = 1},
                                    [&](char letter) { return size_named(letter, sizes); });
  return dof ? (*dof)[0] : std::numeric_limits<double>::quiet_NaN();
}

Variance sandwich_of_rule(const Expression& rule, const Fit& fit) {
  thread_local RowMask explained;
  thread_local Eigen::ArrayXd variances;
  explained = fit.m() == 0;
  const auto values = evaluate_letters(rule, {.rows = fit.rows(), .excused = &explained},
                                       [&](char letter) -> Values {
                                         if (letter == 'u') return {fit.residuals().data()};
                                         if (letter == 'y') return {fit.outcome().data()};
                                         if (letter == 'm') return {fit.m().data()};
                                         if (letter == 'f') return {fit.f().data()};
                                         return size_named(letter, sizes_of(fit));
                                       });
  variances.resize(fit.rows());
  for (Index i = 0; values && i < fit.rows(); ++i) variances[i] = explained[i] ? 0 : (*values)[i];
  if (!values || !variances.allFinite())
    return Variance::undefined("its row_variance is not finite for some row");
  return fit.sandwich(variances);
}

}  // namespace

Procedure row_variance_estimator(const std::string& source) {
  const auto rule = compile_for_fits(source, {"u", "y", "m", "f", "n", "k", "r"});
  return {{"", source, [rule](const Fit& fit) { return sandwich_of_rule(*rule, fit); }}};
}

Procedure with_dof(Procedure procedure, const std::string& source) {
  const auto expression = source == "inf" ? nullptr : compile_dof(source);
  procedure.reports_dof = expression != nullptr;
  procedure.joint_law = expression ? JointLaw::f : JointLaw::chi_squared;
  procedure.rule = [expression, rule = std::move(procedure.rule)](const Fit& fit) {
    Variance variance = rule(fit);
    variance.dof.resize(0);
    if (!expression || !variance.defined()) return variance;
    const Index r = fit.estimate().size();
    const double dof = evaluate_dof(*expression, sizes_of(fit));
    if (!(dof > 0)) return Variance::undefined("its degrees of freedom are not positive");
    variance.dof.setConstant(r, dof);
    return variance;
  };
  return procedure;
}

double dof_for(const std::string& source, const FitSizes& sizes) {
  return source == "inf" ? kNormalDof : evaluate_dof(*compile_dof(source), sizes);
}

}  // namespace mcsim
