#include "core/model/matrix_model.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <functional>
#include <mcsim/error.hpp>

#include "core/model/focus_choice.hpp"

namespace mcsim {
namespace {

/// Those that have coefficients. Throws InputError if there is none.
std::vector<MatrixModel::Term> reported_terms(const MatrixModel& model) {
  std::vector<MatrixModel::Term> terms = model.fitted_terms();
  std::erase_if(terms, [](const MatrixModel::Term& term) { return term.is_absorbed; });
  if (!terms.empty()) return terms;
  const std::optional<Index> intercept = model.intercept();
  throw InputError(
      "the model has no regressor to study; add one" +
      (intercept ? fmt::format(", or name {} as the focus", model.names[*intercept]) : ""));
}

std::vector<Index> columns_of_all_terms(const MatrixModel& model) {
  std::vector<Index> columns;
  for (const MatrixModel::Term& term : reported_terms(model))
    columns.insert(columns.end(), term.columns.begin(), term.columns.end());
  return columns;
}

/// Of a single column, or else of a term.
std::vector<Index> columns_of_name(const std::string& name, const MatrixModel& model) {
  const auto is_named = [&](const std::string& own) {
    return own == name || own == '`' + name + '`';
  };
  if (const auto count = std::ranges::count_if(model.names, is_named); count > 0) {
    if (count == 1) return {std::ranges::find_if(model.names, is_named) - model.names.begin()};
    throw InputError(fmt::format("two of the model's columns are named '{}'; rename one", name));
  }
  Names choices;
  for (const MatrixModel::Term& term : model.terms) {
    if (is_named(term.name)) return term.columns;
    if (!term.is_absorbed) choices.push_back(term.name);
  }
  if (name == kAllTerms) return columns_of_all_terms(model);
  for (const Index j : model.estimated_columns()) choices.push_back(model.names[j]);
  std::ranges::sort(choices);
  choices.erase(std::unique(choices.begin(), choices.end()), choices.end());
  throw InputError(
      fmt::format("the focus '{}' is neither a term of the model nor one of its columns; {}", name,
                  suggest(name, choices)));
}

}  // namespace

void MatrixModel::validate() const {
  const auto has_all_rows = [&](const Column& one) {
    return std::max(one.values.size(), std::ssize(one.labels.codes)) == rows();
  };
  const auto is_whole = [&](const Effect& effect) {
    return std::ssize(effect.levels.codes) == rows() &&
           std::ranges::all_of(effect.slopes, has_all_rows);
  };
  const auto is_all_or_none = [&](const auto& part) {
    return std::ssize(part) == rows() || std::ssize(part) == 0;
  };
  if (std::ssize(regressors) == rows() * std::ssize(names) && std::ssize(residuals) == rows() &&
      coefficients.size() == std::ssize(names) && is_all_or_none(weights) &&
      is_all_or_none(offset) && is_all_or_none(effect_sums) &&
      std::ranges::all_of(effects, is_whole) &&
      std::ranges::all_of(variables.columns(), has_all_rows))
    return;
  throw InputError("the model's parts differ in size; fit it again");
}

std::string MatrixModel::formula() const {
  Names written;
  Names instrumented;
  for (const Term& term : fitted_terms()) {
    if (!term.is_absorbed) (term.is_endogenous ? instrumented : written).push_back(term.name);
  }
  if (written.empty() || (!intercept() && effects.empty()))
    written.emplace_back(intercept() ? "1" : "0");
  Names absorbed;
  for (const Effect& effect : effects) {
    std::string& text = absorbed.emplace_back(effect.name);
    if (effect.slopes.empty()) continue;
    text += fmt::format(fmt::runtime(effect.has_intercepts ? "[{}]" : "[[{}]]"),
                        fmt::join(names_of(effect.slopes), ", "));
  }
  std::string text = fmt::format("{} ~ {}", outcome_name, fmt::join(written, " + "));
  if (!absorbed.empty()) text += fmt::format(" | {}", fmt::join(absorbed, " + "));
  if (endogenous.empty()) return text;
  return fmt::format("{} | {} ~ {}", text, fmt::join(instrumented, " + "),
                     fmt::join(names_of(instruments), " + "));
}

std::vector<Index> MatrixModel::estimated_columns() const {
  std::vector<Index> columns;
  for (Index j = 0; j < coefficients.size(); ++j) {
    if (!std::isnan(coefficients[j])) columns.push_back(j);
  }
  return columns;
}

std::optional<Index> MatrixModel::intercept() const {
  const auto is_one = [](double value) { return value == 1; };
  for (const Index j : estimated_columns()) {
    if (!contains(endogenous, j) &&
        std::ranges::all_of(regressors.subspan(j * rows(), rows()), is_one))
      return j;
  }
  return std::nullopt;
}

std::vector<MatrixModel::Term> MatrixModel::fitted_terms() const {
  std::vector<Term> fitted = terms;
  std::vector<bool> has_term(names.size());
  for (Term& term : fitted) {
    const auto is_instrumented = [&](Index j) { return contains(endogenous, j); };
    term.is_endogenous = std::ranges::all_of(term.columns, is_instrumented);
    if (!term.is_endogenous && std::erase_if(term.columns, is_instrumented) > 0)
      term.factors.clear();
    for (const Index j : term.columns) has_term[j] = true;
  }
  for (Index j = 0; j < std::ssize(names); ++j) {
    if (!has_term[j]) fitted.push_back({names[j], {j}, {}, false, contains(endogenous, j)});
  }
  std::stable_partition(fitted.begin(), fitted.end(), std::mem_fn(&Term::is_endogenous));
  const std::optional<Index> constant = intercept();
  for (Term& term : fitted) {
    std::erase_if(term.columns, [&](Index j) {
      return j == constant || (std::isnan(coefficients[j]) && !term.is_absorbed);
    });
  }
  std::erase_if(fitted, [](const Term& term) { return term.columns.empty(); });
  return fitted;
}

std::vector<Index> MatrixModel::columns_named(const Names& focus) const {
  if (focus.empty() && endogenous.empty()) return reported_terms(*this)[0].columns;
  std::vector<Index> all;
  for (const Index j : endogenous) {
    if (focus.empty() && !std::isnan(coefficients[j])) all.push_back(j);
  }
  for (const std::string& name : focus) {
    std::vector<Index> columns = columns_of_name(name, *this);
    std::erase_if(columns, [&](Index j) { return std::isnan(coefficients[j]); });
    if (columns.empty()) {
      throw InputError(fmt::format(
          "the focus '{}' is collinear with other columns, so the model has no coefficient for it; "
          "remove those, or choose another focus",
          name));
    }
    all.insert(all.end(), columns.begin(), columns.end());
  }
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  return all;
}

}  // namespace mcsim
