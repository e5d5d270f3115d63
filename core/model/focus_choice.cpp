#include "core/model/focus_choice.hpp"

#include <fmt/format.h>

#include <regex>

#include "core/inference/targets.hpp"
#include "core/limits.hpp"
#include "core/text/message.hpp"

namespace mcsim {
namespace {

/// Runs `step`, and names the hypothesis in its errors.
template <class Step>
void for_hypothesis(const std::string& text, const Step& step) {
  try {
    step();
  } catch (const InputError& error) {
    rethrow_within(fmt::format("the hypothesis '{:.80}': ", text), error);
  }
}

std::optional<std::regex> pattern_of(const char* option, const std::optional<std::string>& text) {
  constexpr std::size_t kLongestPattern = 1000;
  if (!text) return std::nullopt;
  const auto refuse = [&](const std::string& problem) {
    throw RemediableError(Message(Remedy{"the pattern of {} ", option}) + problem);
  };
  if (text->empty() || text->size() > kLongestPattern)
    refuse(fmt::format("must have 1 to {} characters; give one such as ^year", kLongestPattern));
  try {
    return std::regex(*text);
  } catch (const std::regex_error&) {
    refuse(
        fmt::format("is no regular expression: '{}'. Put a \\ before a ( or [ that is meant "
                    "literally, and write .* for anything",
                    *text));
  }
  return std::nullopt;
}

bool gives_columns(const std::string& name, const Formula& formula, const Table& table) {
  if (name == formula.intercept_name) return formula.intercept && formula.effects.empty();
  return !ModelBuilder(formula, {name}).name_focus(table).names.empty();
}

/// A term that cancels, as in 0.1 * x + 0.2 * x - 0.3 * x, gets exactly no weight.
Eigen::RowVectorXd weights_on(const Names& columns, const LinearForm& form) {
  constexpr double kRoundingShare = 1e-14;
  Eigen::ArrayXd weights = Eigen::ArrayXd::Zero(std::ssize(columns));
  Eigen::ArrayXd sizes = weights;
  for (const LinearForm::Term& term : form.terms) {
    const auto j = std::ranges::find(columns, term.name) - columns.begin();
    weights[j] += term.weight;
    sizes[j] += std::abs(term.weight);
  }
  return (weights.abs() > kRoundingShare * sizes).select(weights, 0).transpose();
}

ModelHypothesis on_columns(const Hypothesis& hypothesis, const Names& columns) {
  const Index count = std::ssize(hypothesis.restrictions);
  Eigen::MatrixXd weights(count, columns.size());
  Eigen::VectorXd null(count);
  for (Index i = 0; i < count; ++i) {
    weights.row(i) = weights_on(columns, hypothesis.restrictions[i]);
    null[i] = hypothesis.restrictions[i].constant + 0.0;
    if (weights.row(i).isZero(0) && null[i] == 0)
      throw InputError("the terms of a restriction cancel, so it names no coefficient; remove it");
  }
  const std::vector<Index> kept = independent_restrictions(weights, null);
  ModelHypothesis result{
      hypothesis.text, {}, weights(kept, Eigen::seqN(0, weights.cols())), null(kept)};
  for (const Index i : kept) result.labels.push_back(hypothesis.restrictions[i].text());
  return result;
}

}  // namespace

void FocusRequest::validate() const {
  pattern_of("keep", keep);
  pattern_of("drop", drop);
  if (std::ssize(tests) > kMostFocusColumns) {
    throw InputError(fmt::format("{} hypotheses are past the limit of {}; test fewer in one fit",
                                 tests.size(), kMostFocusColumns));
  }
  for (const std::string& text : tests) {
    for_hypothesis(text, [&] {
      if (std::ssize(parse_hypothesis(text).restrictions) <= kMostFocusColumns) return;
      throw InputError(fmt::format("it is past the limit of {} restrictions; test fewer at once",
                                   kMostFocusColumns));
    });
  }
}

void require_focus_found(const FocusColumns& focus, const Formula& formula) {
  if (focus.unmatched.empty()) return;
  const std::string& name = focus.unmatched[0];
  const Names labels = formula.labels();
  if (contains(labels, name)) {
    throw InputError(
        fmt::format("the focus '{}' has only one level in the rows used, or degree 0, so it has no "
                    "coefficient; choose another focus",
                    name));
  }
  throw InputError(
      fmt::format("the focus '{}' is neither a term of the formula nor one of its columns; {}",
                  name, suggest(name, labels)));
}

FocusChoice::FocusChoice(const Formula& formula, const Table& table, const FocusRequest& request)
    : names_(request.names) {
  expand_all(formula, table);
  if (request.may_lack_some) {
    Names found;
    for (const std::string& name : names_)
      (gives_columns(name, formula, table) ? found : lacking_).push_back(name);
    if (!found.empty()) names_ = std::move(found);
  }
  if (!request.keep && !request.drop && request.tests.empty()) return;
  ModelBuilder builder(formula, names_);
  names_ = builder.focus();
  FocusColumns focus = builder.name_focus(table);
  require_focus_found(focus, formula);
  if (request.keep || request.drop) narrow(request, focus);
  for (const std::string& text : request.tests) {
    for_hypothesis(text, [&] {
      for (LinearForm& form : hypotheses_.emplace_back(parse_hypothesis(text)).restrictions) {
        for (LinearForm::Term& term : form.terms) resolve(formula, table, term, focus.names);
      }
      on_columns(hypotheses_.back(), focus.names);
    });
  }
}

void FocusChoice::expand_all(const Formula& formula, const Table& table) {
  const auto all = std::ranges::find(names_, kAllTerms);
  if (all == names_.end() || gives_columns(*all, formula, table)) return;
  Names terms = formula.labels();
  for (const std::string& name : names_) {
    if (const auto term = find_term(formula, name))
      std::erase(terms, formula.label(formula.terms[*term]));
  }
  names_.insert(names_.erase(all), terms.begin(), terms.end());
  takes_all_ = true;
}

void FocusChoice::narrow(const FocusRequest& request, FocusColumns& focus) {
  const std::optional<std::regex> keep = pattern_of("keep", request.keep);
  const std::optional<std::regex> drop = pattern_of("drop", request.drop);
  Names kept;
  for (std::size_t j = 0; j < focus.names.size(); ++j) {
    const std::string& name = focus.names[j];
    if ((keep && !std::regex_search(name, *keep)) || (drop && std::regex_search(name, *drop)))
      continue;
    kept.push_back(name);
    if (focus.is_level[j]) levels_.push_back(name);
  }
  if (kept.empty()) {
    throw RemediableError(
        Message(fmt::format("no column of the focus is left, of {}; ", list_some(focus.names, 8))) +
        Remedy{"change the pattern of {}", keep ? "keep" : "drop"} +
        Remedy{", or name other terms with {}", "focus"});
  }
  if (kept.size() < focus.names.size()) names_ = focus.names = std::move(kept);
}

void FocusChoice::resolve(const Formula& formula, const Table& table, LinearForm::Term& term,
                          Names& columns) {
  if (!contains(columns, term.name)) {
    const Names found = ModelBuilder(formula, {term.name}).name_focus(table).names;
    if (found.size() > 1) {
      throw InputError(fmt::format("'{}' has {} coefficients; name each in backquotes, as in `{}`",
                                   term.name, found.size(), found[0]));
    }
    if (found.empty()) {
      Names choices = columns;
      for (const std::string& label : formula.labels()) add_once(choices, label);
      throw InputError(not_a_coefficient(term, choices));
    }
    if (!contains(columns, found[0])) {
      names_.push_back(term.name);
      columns.push_back(found[0]);
    }
    term.is_expression = term.is_expression && term.name == found[0];
    term.name = found[0];
  }
  add_once(tested_, term.name);
}

bool FocusChoice::may_drop(const FocusColumns& focus, std::size_t column) const {
  const std::string& name = focus.names[column];
  return (takes_all_ || focus.is_level[column] || contains(levels_, name)) &&
         !contains(tested_, name);
}

std::vector<ModelHypothesis> FocusChoice::hypotheses(const Names& columns) const {
  std::vector<ModelHypothesis> all;
  all.reserve(hypotheses_.size());
  for (const Hypothesis& hypothesis : hypotheses_) all.push_back(on_columns(hypothesis, columns));
  return all;
}

}  // namespace mcsim
