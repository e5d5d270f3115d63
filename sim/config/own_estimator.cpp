#include "sim/config/own_estimator.hpp"

#include <fmt/format.h>

#include <boost/container/small_vector.hpp>

#include "core/fit/regressors.hpp"
#include "core/inference/covariance_method.hpp"
#include "core/inference/distributions.hpp"
#include "sim/expression/evaluator.hpp"
#include "system/threads.hpp"

namespace mcsim {
namespace {

const Names& letters_of(bool dof) {
  static const Names of_rows{"u", "y", "m", "f", "n", "k", "r"};
  static const Names of_dof{"n", "k", "r", "G"};
  return dof ? of_dof : of_rows;
}

/// An expression in some of a fit's quantities, which have one letter each, and in parameters. The
/// letters and the constants hide parameters of their names.
std::shared_ptr<const Expression> compile_for_fits(const std::string& source, const Names& letters,
                                                   Names parameters) {
  std::erase_if(parameters, [&](const std::string& name) {
    return contains(letters, name) || is_named_constant(name);
  });
  auto expression = std::make_shared<const Expression>(
      source, Vocabulary{.variables = letters, .scalars = parameters});
  for (const Mention& mention : expression->inputs) {
    if (mention.use == Mention::Use::value &&
        (contains(letters, mention.name) || contains(parameters, mention.name)))
      continue;
    expression->fail(
        mention.position,
        fmt::format(
            "'{}' means nothing here; write it in terms of {}{}", mention.name,
            list_some(letters, letters.size()),
            parameters.empty() ? "" : ", or of the parameters " + list_some(parameters, 8)));
  }
  if (expression->random) expression->fail(0, "an estimator cannot be random; remove the draw");
  return expression;
}

std::shared_ptr<const Expression> compile_dof(const std::string& source, const Names& parameters) {
  auto expression = compile_for_fits(source, letters_of(true), parameters);
  if (expression->reads_sample)
    expression->fail(0, "there is no sample here; write it in terms of n, k, r and G");
  return expression;
}

/// Nothing if a NaN decided a condition, or a function refused its argument.
template <class Lookup>
std::optional<Values> evaluate_letters(const Expression& expression, const RowLayout& layout,
                                       const Names& letters, const Parameters* parameters,
                                       const Lookup& lookup) {
  thread_local auto& evaluator = sys::kept_by_thread<Evaluator>();
  boost::container::small_vector<Values, 8> inputs;
  for (const Mention& input : expression.inputs) {
    inputs.push_back(contains(letters, input.name) ? lookup(input.name[0])
                                                   : Values{nullptr, parameters->at(input.name)});
  }
  try {
    const Values result = evaluator.run(expression, {inputs.data(), inputs.size()}, layout);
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
  return {fit.rows(), fit.controls_rank(), Context(fit).regressors().basis.cols(), fit.clusters()};
}

double evaluate_dof(const Expression& expression, const FitSizes& sizes,
                    const Parameters* parameters) {
  const auto dof = evaluate_letters(expression, {.rows = 1}, letters_of(true), parameters,
                                    [&](char letter) { return size_named(letter, sizes); });
  return dof ? (*dof)[0] : std::numeric_limits<double>::quiet_NaN();
}

Variance sandwich_of_rule(const Expression& rule, const Fit& fit, const Parameters* parameters) {
  thread_local auto& explained = sys::kept_by_thread<RowMask>();
  thread_local auto& variances = sys::kept_by_thread<Eigen::ArrayXd>();
  explained = fit.m() == 0;
  const auto values = evaluate_letters(rule, {.rows = fit.rows(), .excused = &explained},
                                       letters_of(false), parameters, [&](char letter) -> Values {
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

ChosenMethod row_variance_estimator(const std::string& name, const std::string& source,
                                    const Names& parameters) {
  const auto rule = compile_for_fits(source, letters_of(false), parameters);
  const auto run = [name, rule](const Context& context, const Question& question, Answer& answer) {
    const auto compute = [&rule, &question](const Fit& fit) {
      return sandwich_of_rule(*rule, fit, question.parameters);
    };
    answer_by_rule({compute}, name, context, question, answer);
  };
  ChosenMethod chosen({name, source, run});
  chosen.definition = {source, "", parameters_in_rule(source, false)};
  return chosen;
}

void set_dof(ChosenMethod& chosen, const std::string& source, const Names& parameters) {
  if (!chosen.method.fields.variance)
    throw InputError(
        fmt::format("{} has no variance, and only a method with one takes 'dof'; remove that",
                    chosen.method.name));
  chosen.normal = source == "inf";
  chosen.definition.dof = source;
  const auto expression = chosen.normal ? nullptr : compile_dof(source, parameters);
  chosen.dof = [expression](const Fit& fit, const Question& question) {
    return expression ? evaluate_dof(*expression, sizes_of(fit), question.parameters) : kNormalDof;
  };
  if (chosen.normal) return;
  for (const std::string& name : parameters_in_rule(source, true))
    add_once(chosen.definition.parameters, name);
}

double dof_for(const std::string& source, const FitSizes& sizes, const Parameters& values) {
  if (source == "inf") return kNormalDof;
  return evaluate_dof(*compile_dof(source, parameters_in_rule(source, true)), sizes, &values);
}

Names parameters_in_rule(const std::string& source, bool is_dof) {
  Names names = names_in(source);
  std::erase_if(names, [&](const std::string& name) {
    return contains(letters_of(is_dof), name) || is_named_constant(name) || name == "TRUE" ||
           name == "FALSE";
  });
  return names;
}

}  // namespace mcsim
