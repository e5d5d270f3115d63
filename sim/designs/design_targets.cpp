#include "sim/designs/design_targets.hpp"

#include <fmt/format.h>

#include <numeric>

#include "core/formula/calls.hpp"
#include "core/formula/hypothesis.hpp"
#include "core/formula/model_builder.hpp"
#include "core/formula/tokens.hpp"
#include "core/text/message.hpp"

namespace mcsim {
namespace {

/// Nothing if the key is one coefficient. A level's name may have a hyphen, as in factor(t)-1.
std::optional<LinearForm> combination_in(const std::string& key, const Formula& formula,
                                         const Table& table) {
  if (find_term(formula, key)) return std::nullopt;
  try {
    const Node node = parse_expression(key);
    const Node& top = unwrapped(node);
    if (top.kind != Node::Kind::unary && !contains(Names{"+", "-", "*", "/"}, top.chain_link()))
      return std::nullopt;
  } catch (const SyntaxError&) {
    return std::nullopt;
  }
  const auto is_term = [&](const LinearForm::Term& term) {
    return find_term(formula, term.name).has_value();
  };
  const bool may_be_level = may_name_a_level(key, formula, table);
  try {
    LinearForm form = parse_linear_form(key);
    if (may_be_level && (form.constant != 0 || !std::ranges::all_of(form.terms, is_term)))
      return std::nullopt;
    if (form.constant != 0 || form.terms.empty())
      throw InputError("a key is a sum of multiples of coefficients; move the number to its value");
    for (const LinearForm::Term& term : form.terms) {
      if (term.is_expression && !is_term(term))
        throw InputError(not_a_coefficient(term, formula.labels()));
    }
    return form;
  } catch (const InputError& error) {
    if (may_be_level) return std::nullopt;
    rethrow_within(fmt::format("'{}': ", key), error);
  }
}

}  // namespace

bool may_name_a_level(const std::string& name, const Formula& formula, const Table& table) {
  return std::ranges::any_of(formula.labels(), [&](const std::string& label) {
    if (!name.starts_with(label)) return false;
    const Column* column = find_named(table.columns(), label);
    return label.ends_with(')') ||
           (column != nullptr && contains(column->labels.levels, name.substr(label.size())));
  });
}

DesignTargets::DesignTargets(const Truth& truth, const Variables& variables,
                             const Formula& formula) {
  std::vector<std::pair<std::size_t, LinearForm>> combinations;
  for (const auto& [name, value] : truth) {
    const Variable* variable = name.empty() ? nullptr : variables.find(name);
    if (auto form = combination_in(name, formula, variables.table())) {
      combinations.emplace_back(keys_.size(), std::move(*form));
      keys_.push_back(name);
      continue;
    }
    const Names names = variable != nullptr ? variables.column_names(*variable) : Names{name};
    keys_of_variables_[name] = names;
    for (const std::string& column : names) {
      coefficients_.push_back(keys_.size());
      keys_.push_back(column);
      columns_.push_back(column);
    }
  }
  if (keys_.empty()) throw InputError("it names no column; name a focus regressor");
  for (const auto& [key, form] : combinations) {
    for (const LinearForm::Term& term : form.terms) column_of(term.name, formula);
  }
  weights_.setZero(std::ssize(keys_), std::ssize(columns_));
  for (Index j = 0; j < std::ssize(coefficients_); ++j)
    weights_(static_cast<Index>(coefficients_[j]), j) = 1;
  for (const auto& [key, form] : combinations) {
    auto row = weights_.row(static_cast<Index>(key));
    for (const LinearForm::Term& term : form.terms)
      row[column_of(term.name, formula)] += term.weight;
    if (!row.isZero(0)) continue;
    throw InputError(
        fmt::format("the terms of '{}' cancel, so it names no coefficient; remove it", keys_[key]));
  }
}

Index DesignTargets::column_of(const std::string& name, const Formula& formula) {
  const auto term = find_term(formula, name);
  const auto found = std::ranges::find_if(columns_, [&](const std::string& column) {
    return column == name || (term && find_term(formula, column) == term);
  });
  const Index place = found - columns_.begin();
  if (found == columns_.end()) columns_.push_back(name);
  return place;
}

std::vector<std::size_t> DesignTargets::members_named(const Names& names) const {
  std::vector<std::size_t> members;
  for (const std::string& name : names) {
    const auto variable = keys_of_variables_.find(name);
    for (const std::string& key :
         variable != keys_of_variables_.end() ? variable->second : Names{name}) {
      const auto found = std::ranges::find(keys_, canonical_tokens(key), canonical_tokens);
      if (found == keys_.end())
        throw InputError(fmt::format("'{}' is no key of \"truth\"; {}", key, suggest(key, keys_)));
      members.push_back(found - keys_.begin());
    }
  }
  if (members.empty()) throw InputError("it has no coefficient in this cell; name one");
  return members;
}

Targets DesignTargets::targets(std::span<const double> truth, const JointTests& joints) const {
  Targets all;
  for (std::size_t k = 0; k < keys_.size(); ++k)
    all.add_single(keys_[k], weights_.row(static_cast<Index>(k)), truth[k]);
  std::string place = "'design.truth': ";
  try {
    independent_restrictions(weights_, Eigen::VectorXd::Map(truth.data(), std::ssize(truth)));
    for (const auto& [name, members] : joints) {
      place = fmt::format("'design.joint.{}': ", name);
      if (contains(keys_, name)) throw InputError("a key of \"truth\" has that name; rename it");
      all.add_joint(name, members_named(members));
    }
  } catch (const InputError& error) {
    rethrow_within(place, error);
  }
  if (coefficients_.size() > 1) all.add_joint(std::string(kImpliedJointName), coefficients_, true);
  return all;
}

}  // namespace mcsim
