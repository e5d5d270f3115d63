#include "core/model/matrix_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/foreign_calls.hpp"
#include "core/formula/tokens.hpp"
#include "core/kernels/lanes.hpp"

namespace mcsim {
namespace {

/// Whether the name stands in the text, and not just within a longer one.
bool mentions(const std::string& text, const std::string& name) {
  const auto joins = [&](std::size_t at) {
    return at < text.size() && is_name_character(text[at]);
  };
  for (std::size_t at = text.find(name); !name.empty() && at != text.npos;
       at = text.find(name, at + 1)) {
    if ((at == 0 || !joins(at - 1)) && !joins(at + name.size())) return true;
  }
  return false;
}

[[noreturn]] void refuse_to_reassign(const std::string& part, const std::string& assigned) {
  throw InputError(
      fmt::format("the model's {} uses the assignment '{}', and cannot be computed anew for "
                  "another one; give mcsim the formula and the data in place of the model",
                  part, assigned));
}

/// A term as a formula would have it.
std::string term_text(const std::string& term, const std::string& assigned) {
  if (term == assigned) return to_text({.kind = Node::Kind::name, .text = term});
  if (is_foreign_variable(term)) refuse_to_reassign(term, assigned);
  return term;
}

/// Rows share a level if they agree in the columns of the term and of its margins.
Factor levels_of(const MatrixModel::Term& term, const MatrixModel& model) {
  Eigen::ArrayXd mixture = Eigen::ArrayXd::Zero(model.rows());
  std::vector<MatrixModel::Term> terms = model.terms;
  terms.insert(terms.end(), model.instruments.begin(), model.instruments.end());
  for (const MatrixModel::Term& margin : terms) {
    const auto is_in_term = [&](const std::string& name) { return contains(term.factors, name); };
    if (margin.factors.empty() || !std::ranges::all_of(margin.factors, is_in_term)) continue;
    for (const Index j : margin.columns) {
      // The product is rounded on its own, so that equal rows give equal sums.
      const Eigen::ArrayXd part = probe_value(j) * model.column(j).array();
      mixture += part;
    }
  }
  return factor_of(mixture, false);
}

Column column_of_term(const MatrixModel::Term& term, const MatrixModel& model) {
  Column column;
  if (term.factors.empty()) {
    column.values = model.column(term.columns[0]);
    if (term.columns.size() == 1 && model.names[term.columns[0]] == term.name) return column;
  } else {
    column.labels = levels_of(term, model);
    column.is_factor = true;
  }
  ColumnBlock block(model.rows());
  for (const Index j : term.columns) block.add(model.names[j], model.column(j));
  column.block = std::make_shared<const ColumnBlock>(std::move(block));
  return column;
}

/// A row cannot be dropped for it, since that would be another model.
void require_complete(const Column& variable, const MatrixModel& model) {
  for (Index i = 0; i < model.rows(); ++i) {
    if (!variable.is_missing(i) || (i < model.weights.size() && model.weights[i] == 0)) continue;
    throw InputError(
        fmt::format("'{}' is missing in row {} of those that the model used; give it a label, or "
                    "fit the model without such rows",
                    variable.name, i + 1));
  }
}

}  // namespace

MatrixTable::MatrixTable(const MatrixModel& model, SamplingColumns sampling)
    : table(model.rows()), model_(model), terms_(model.fitted_terms()) {
  for (Column variable : model.variables.columns()) {
    require_complete(variable, model);
    variable.is_factor = variable.values.size() == 0;
    table.add(std::move(variable));
  }
  Column outcome{.name = "", .values = model.y()};
  if (model.offset.size() > 0) outcome.values -= model.offset;
  std::string text = add(std::move(outcome), model.outcome_name) + " ~ ";
  text += add_terms(sampling.assignment.of);
  text += add_effects(sampling.assignment.of);
  text += add_instruments();
  if (model.weights.size() > 0)
    sampling.weights = add({.name = "", .values = model.weights}, model.weights_name);
  const Names columns = names_of(table.columns());
  formula = expand_formula(parse_formula(text), columns);
  add_sampling_columns(sampling, columns, formula);
  if (const auto intercept = model.intercept()) formula.intercept_name = model.names[*intercept];
  formula.show_as(shown_);
}

std::string MatrixTable::add(Column column, const std::string& shown) {
  std::string key = fmt::format(".model{}", shown_.size());
  while (match_name(key, names_of(model_.variables.columns()))) key += '_';
  shown_[column.name = key] = shown;
  table.add(std::move(column));
  return key;
}

std::string MatrixTable::add_terms(const std::string& assigned) {
  std::string text = model_.intercept() ? "1" : "0";
  for (const MatrixModel::Term& term : terms_) {
    keys_.push_back(mentions(term.name, assigned) ? term_text(term.name, assigned)
                                                  : add(column_of_term(term, model_), term.name));
    if (!term.is_endogenous) text += " + " + keys_.back();
  }
  return text;
}

std::string MatrixTable::add_instruments() {
  if (model_.endogenous.empty()) return "";
  const auto count = std::ranges::count_if(terms_, &MatrixModel::Term::is_endogenous);
  if (count == 0 || model_.instruments.empty()) {
    throw InputError(
        "the model has fewer instruments than endogenous columns, or no coefficient for those; add "
        "instruments that the controls do not explain");
  }
  Names instruments;
  for (const MatrixModel::Term& term : model_.instruments)
    instruments.push_back(add(column_of_term(term, model_), term.name));
  return fmt::format(" | {} ~ {}", fmt::join(keys_.begin(), keys_.begin() + count, " + "),
                     fmt::join(instruments, " + "));
}

std::string MatrixTable::add_effects(const std::string& assigned) {
  Names effects;
  for (const MatrixModel::Effect& effect : model_.effects) {
    if (mentions(effect.name, assigned)) refuse_to_reassign("effect " + effect.name, assigned);
    Names slopes;
    for (const Column& slope : effect.slopes) {
      if (mentions(slope.name, assigned)) refuse_to_reassign("slope on " + slope.name, assigned);
      slopes.push_back(add(slope, slope.name));
    }
    std::string& text = effects.emplace_back(
        add({.name = "", .labels = effect.levels, .is_factor = true}, effect.name));
    if (slopes.empty()) continue;
    text += fmt::format(fmt::runtime(effect.has_intercepts ? "[{}]" : "[[{}]]"),
                        fmt::join(slopes, ", "));
  }
  return effects.empty() ? "" : fmt::format(" | {}", fmt::join(effects, " + "));
}

Names MatrixTable::focus_names(const std::vector<Index>& columns) const {
  Names names;
  for (auto next = columns.begin(); next != columns.end();) {
    // A term is named as a whole if all of its columns come next.
    const auto whole = std::ranges::find_if(terms_, [&](const MatrixModel::Term& term) {
      return std::ssize(term.columns) <= columns.end() - next &&
             std::equal(term.columns.begin(), term.columns.end(), next);
    });
    names.push_back(whole == terms_.end() ? model_.names[*next] : keys_[whole - terms_.begin()]);
    next += whole == terms_.end() ? 1 : std::ssize(whole->columns);
  }
  return names;
}

Names variables_for(const Names& terms, const SamplingColumns& sampling) {
  const auto& [assigned, by, strata, time] = sampling.assignment;
  Names texts{by, strata, time};
  for (const Names& own : sampling.other_clusters)
    texts.insert(texts.end(), own.begin(), own.end());
  Names found{assigned};
  for (const std::string& text : texts) {
    for (const std::string& name : joined_names(text)) found.push_back(name);
  }
  for (const std::string& term : terms) {
    if (mentions(term, assigned))
      collect_variables(parse_expression(term_text(term, assigned)), found);
  }
  Names names;
  for (const std::string& name : found) {
    if (!name.empty()) add_once(names, name);
  }
  return names;
}

}  // namespace mcsim
