#include "core/formula/model_builder.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/formula/bases.hpp"
#include "core/formula/calls.hpp"
#include "core/formula/foreign_calls.hpp"
#include "core/kernels/lanes.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

/// A term's label as people may type it: spaces, backquotes and the order of a product are free.
std::string canonical_label(std::string label) {
  std::erase_if(label, [](char c) { return c == ' ' || c == '`'; });
  Names parts{""};
  for (const char c : label) {
    if (c == ':') parts.emplace_back();
    if (c != ':') parts.back() += c;
  }
  std::sort(parts.begin(), parts.end());
  return fmt::format("{}", fmt::join(parts, ":"));
}

/// As the formula's labels would spell it, so that a && b finds a & b.
std::string respelled(const std::string& name) {
  try {
    return to_text(parse_expression(name));
  } catch (const InputError&) {
    return name;
  }
}

/// "state" for factor(state) and its like.
std::string factor_name(const std::string& label) {
  if (!label.ends_with(')') || is_foreign_variable(label)) return label;
  const Node node = parse_expression(label);
  if (!is_factor_call(node) && !node.is(Node::Kind::call, "i")) return label;
  const Node& inner = node.children[0];
  return inner.kind == Node::Kind::name ? inner.text : to_text(inner);
}

}  // namespace

std::optional<std::size_t> find_term(const Formula& formula, const std::string& name) {
  for (std::size_t t = 0; t < formula.terms.size(); ++t) {
    const Node& first = formula.atoms[formula.terms[t][0]];
    if (formula.terms[t].size() == 1 && first.is(Node::Kind::name, name)) return t;
  }
  const auto has_part = [&](const auto& block) { return contains(block.second, name); };
  if (name == formula.intercept_name || std::ranges::any_of(formula.block_parts, has_part))
    return std::nullopt;
  Names labels = formula.labels();
  if (const auto found = match_name(name, labels)) return found;
  if (const auto found = match_name(respelled(name), labels)) return found;
  std::transform(labels.begin(), labels.end(), labels.begin(), canonical_label);
  const auto found = match_name(canonical_label(name), labels);
  return found ? found : match_name(canonical_label("factor(" + name + ")"), labels);
}

ClusterCodes build_clusters(const ClusterColumns& dimensions, const Table& table, bool named) {
  ClusterCodes result;
  const Scope exactly{.table = table, .exact_levels = true};
  for (const auto& dimension : dimensions) {
    Factor clusters = complete_labels_of(dimension[0], exactly, named);
    for (const Node& column : std::span(dimension).subspan(1))
      clusters = cross(clusters, complete_labels_of(column, exactly, named), "^");
    result.codes.push_back(std::move(clusters.codes));
    result.labels.push_back(std::move(clusters.levels));
  }
  return result;
}

ModelBuilder::ModelBuilder(Formula formula, Names focus, Index min_count)
    : columns_(std::move(formula)), focus_(std::move(focus)), min_count_(min_count) {
  const Formula& parsed = columns_.formula();
  if (focus_.empty() && parsed.terms.empty()) {
    parsed.syntax.fail(parsed.syntax.regressors,
                       "there is no regressor to study; write it first, as in y ~ x, or name "
                       "(Intercept) as the focus");
  }
  if (focus_.empty()) {
    for (std::size_t t = 0; t == 0 || parsed.is_endogenous(t); ++t)
      focus_.push_back(parsed.label(parsed.terms[t]));
  }
  roles_.assign(parsed.terms.size(), Role::control);
  std::fill_n(roles_.begin(), parsed.endogenous_terms, Role::mixed);
  for (const std::string& name : focus_) {
    const auto term = find_term(parsed, name);
    const bool is_intercept = !term && lower_case(name) == lower_case(parsed.intercept_name);
    if (std::count(focus_.begin(), focus_.end(), name) > 1 || (is_intercept && intercept_focus_) ||
        (term && roles_[*term] == Role::focus)) {
      throw InputError(fmt::format("the focus names '{}' twice; name it once", name));
    }
    if (is_intercept && (!parsed.intercept || !parsed.effects.empty())) {
      throw InputError(
          fmt::format("the focus {} needs a formula with an intercept and no fixed effects; remove "
                      "the '- 1', or write factor(a) to the left of the bar",
                      kIntercept));
    }
    if (is_intercept) intercept_focus_ = focus_terms_.size();
    focus_terms_.push_back(term);
    if (term) roles_[*term] = Role::focus;
    for (std::size_t t = 0; !term && !is_intercept && t < roles_.size(); ++t) {
      if (roles_[t] == Role::control && columns_.may_have_column(parsed.terms[t], name))
        roles_[t] = Role::mixed;
    }
  }
}

Names ModelBuilder::control_variables() const {
  Names names;
  for (std::size_t t = 0; t < roles_.size(); ++t) {
    if (roles_[t] == Role::focus || formula().is_endogenous(t)) continue;
    for (const int atom : formula().terms[t]) collect_variables(formula().atoms[atom], names);
  }
  if (const auto& instruments = formula().syntax.instruments)
    collect_variables(*instruments, names);
  if (const auto& effects = formula().syntax.effects) collect_variables(*effects, names);
  return names;
}

Names ModelBuilder::response_variables() const {
  Names names;
  collect_variables(formula().syntax.outcome, names);
  for (std::size_t t = 0; t < roles_.size(); ++t) {
    if (roles_[t] == Role::control) continue;
    for (const int atom : formula().terms[t]) collect_variables(formula().atoms[atom], names);
  }
  return names;
}

Names ModelBuilder::sampling_variables() const {
  Names names;
  for (const Node* column : formula().cluster_columns()) names.push_back(column->text);
  if (const auto& subset = formula().subset) collect_variables(*subset, names);
  if (const auto& weights = formula().weights) names.push_back(weights->text);
  return names;
}

std::vector<Names> ModelBuilder::build_sampling(const Table& table, bool named, Sampling& sampling,
                                                bool with_focus_factors) {
  const Formula& parsed = formula();
  sampling = {};
  if (parsed.weights) sampling.weights = complete_numbers_of(*parsed.weights, {table});
  ClusterCodes clusters = build_clusters(parsed.clusters, table, named);
  sampling.clusters = std::move(clusters.codes);
  if (parsed.clusters.empty() && parsed.other_clusters.empty()) return {};
  // On whichever side of the bar they stand, so that one model has one CR1.
  columns_.open(table, false);
  for (const Term& effect : parsed.effects)
    sampling.factors.push_back(columns_.levels(effect).codes);
  for (std::size_t t = 0; t < roles_.size(); ++t) {
    if (with_focus_factors ? is_factor_term(t) && !parsed.is_endogenous(t) : is_control_factor(t))
      sampling.factors.push_back(columns_.levels(parsed.terms[t]).codes);
  }
  return std::move(clusters.labels);
}

bool ModelBuilder::is_factor_term(std::size_t term) const {
  return std::ranges::all_of(formula().terms[term], [&](int atom) {
    const Node& node = formula().atoms[atom];
    return columns_.is_factor(atom) ||
           (node.is(Node::Kind::call, "i") && arguments_of(node)[1] == nullptr);
  });
}

// Named as its clusters would be.
FixedEffect ModelBuilder::effect_of(const Term& term, const Factor& factor) const {
  Names parts;
  for (const int atom : term) parts.push_back(factor_name(formula().atom_labels[atom]));
  return {fmt::format("{}", fmt::join(parts, "^")), factor.codes, std::ssize(factor.levels)};
}

const Term* ModelBuilder::add_effects(const Table& table, Controls& controls,
                                      const std::string& without, ControlTerms* listed) {
  const Formula& parsed = formula();
  const auto stays = [&](const auto& part) {
    return without.empty() || !parsed.uses(part, without);
  };
  std::vector<std::pair<const Term*, Factor>> factors;
  for (const Term& effect : parsed.effects) {
    if (stays(effect)) factors.emplace_back(&effect, columns_.levels(effect));
  }
  const std::size_t after_bar = factors.size();
  // With a constant among the controls, a factor left of the bar spans all its dummies as well.
  const bool has_constant = parsed.has_constant() && !intercept_focus_;
  for (std::size_t t = 0; t < roles_.size(); ++t) {
    const Term& term = parsed.terms[t];
    if (min_count_ <= 1 && roles_[t] == Role::control && term.size() == 1 &&
        columns_.spans_levels(term[0], has_constant) && stays(term)) {
      factors.emplace_back(&term, columns_.levels(term));
    } else if (listed != nullptr && is_control_factor(t)) {
      listed->effects.push_back(effect_of(term, columns_.levels(term)));
    } else if (listed != nullptr && roles_[t] == Role::control) {
      ++listed->other_terms;
    }
  }
  for (const auto& [term, factor] : factors) {
    if (listed != nullptr) listed->effects.push_back(effect_of(*term, factor));
  }
  const auto largest = std::max_element(factors.begin(), factors.end(), [](auto& a, auto& b) {
    return a.second.levels.size() < b.second.levels.size();
  });
  builder_.start(table.rows(), has_constant && factors.empty());
  if (after_bar > 1) builder_.expect(static_cast<Index>(after_bar - 1) * table.rows());
  const TermColumns::Sink add = [this](const TermColumn& column) { builder_.add(column, 0); };
  for (std::size_t e = 0; e < after_bar; ++e) {
    if (&factors[e] != &*largest)
      columns_.expand(factors[e].second, parsed.label(*factors[e].first), add);
  }
  for (const Slope& slope : parsed.slopes) {
    if (stays(slope)) columns_.expand(slope, add);
    if (listed == nullptr) continue;
    listed->slopes.push_back(effect_of(slope.group, columns_.levels(slope.group)));
    listed->slopes.back().name += '[' + parsed.shown(slope.variable) + ']';
  }
  builder_.end_effects();
  controls.groups.clear();
  if (factors.empty()) return nullptr;
  controls.groups = std::move(largest->second.codes);
  if (listed != nullptr) listed->absorbs_term = largest >= factors.begin() + after_bar;
  return largest->first;
}

ControlNames ModelBuilder::build_controls(const Table& table, bool named, Controls& controls,
                                          const std::string& without) {
  columns_.open(table, named || contains(roles_, Role::mixed));
  ControlTerms terms{.has_bar = formula().syntax.effects.has_value()};
  const Term* absorbed_term = add_effects(table, controls, without, named ? &terms : nullptr);
  for (std::size_t t = 0; t < roles_.size(); ++t) {
    const Term& term = formula().terms[t];
    if (roles_[t] == Role::focus || formula().is_endogenous(t) || &term == absorbed_term ||
        (!without.empty() && formula().uses(term, without)))
      continue;
    columns_.expand(term, [this, t](const TermColumn& column) {
      if (roles_[t] == Role::mixed && contains(focus_, column.name)) return;
      builder_.add(column, min_count_);
    });
  }
  ControlNames names = builder_.finish(controls);
  names.terms = std::move(terms);
  return names;
}

void ModelBuilder::expand_terms_using(const std::string& variable, const Table& table,
                                      const TermColumns::Sink& sink) {
  columns_.open(table, true);
  const Formula& parsed = formula();
  for (const Term& effect : parsed.effects) {
    if (parsed.uses(effect, variable))
      columns_.expand(columns_.levels(effect), parsed.label(effect), sink);
  }
  for (const Slope& slope : parsed.slopes) {
    if (parsed.uses(slope, variable)) columns_.expand(slope, sink);
  }
  for (const Term& term : parsed.terms) {
    if (parsed.uses(term, variable)) columns_.expand(term, sink);
  }
}

FocusColumns ModelBuilder::focus_columns(const Table& table, bool with_values) {
  columns_.open(table, true);
  FocusColumns focus;
  std::vector<double> values;
  // The intercept's place is past all terms.
  const auto add_column = [&](const std::string& name, std::size_t t, bool is_level,
                              bool is_whole) {
    if (!formula().is_endogenous(t)) focus.exogenous.push_back(std::ssize(focus.names));
    focus.names.push_back(name);
    focus.level_of.push_back(is_level ? formula().label(formula().terms[t]) : "");
    focus.is_level.push_back(is_whole && is_level);
    if (with_values)
      require_within_limits({.rows = table.rows(), .focus_columns = std::ssize(focus.names)});
  };
  const auto add_term = [&](std::size_t t, bool is_whole, const auto& is_wanted) {
    const Term& term = formula().terms[t];
    if (const Column* plain = is_whole ? columns_.plain_column(term) : nullptr) {
      add_column(formula().label(term), t, false, true);
      if (with_values) values.insert(values.end(), plain->values.begin(), plain->values.end());
      return;
    }
    columns_.expand(term, [&](const TermColumn& column) {
      if (!is_whole && !is_wanted(column.name)) return;
      add_column(column.name, t, column.is_level, is_whole);
      if (!with_values) return;
      values.resize(values.size() + table.rows(), 0);
      scatter(column, &values[values.size() - table.rows()]);
    });
  };
  for (std::size_t f = 0; f < focus_.size(); ++f) {
    if (f == intercept_focus_) {
      add_column(formula().intercept_name, roles_.size(), false, false);
      if (with_values) values.resize(values.size() + table.rows(), 1);
      continue;
    }
    const std::size_t before = focus.names.size();
    const auto& whole_term = focus_terms_[f];
    for (std::size_t t = 0; t < roles_.size(); ++t) {
      if (whole_term ? t != *whole_term : roles_[t] != Role::mixed) continue;
      add_term(t, whole_term.has_value(), [&](auto& name) { return name == focus_[f]; });
    }
    if (focus.names.size() == before) focus.unmatched.push_back(focus_[f]);
  }
  for (std::size_t t = 0; with_values && formula().is_endogenous(t); ++t) {
    if (roles_[t] != Role::focus)
      add_term(t, false, [&](auto& name) { return !contains(focus_, name); });
  }
  if (with_values)
    focus.values = Eigen::MatrixXd::Map(values.data(), table.rows(), std::ssize(focus.names));
  return focus;
}

Eigen::ArrayXd ModelBuilder::build_outcome(const Table& table) const {
  return complete_numbers_of(formula().syntax.outcome, {table});
}

std::vector<ModelBuilder::ImpliedTerm> ModelBuilder::terms_implied_in_r(const Table& table) {
  columns_.open(table, false);
  std::vector<ImpliedTerm> implied;
  for (const Term& term : formula().terms) {
    for (const int atom : term) {
      Term margin = term;
      std::erase(margin, atom);
      if (!is_logical(formula().atoms[atom], table) || std::ssize(implied) == kMostFocusColumns ||
          (margin.empty() ? formula().has_constant() : columns_.has_margin(term, atom))) {
        continue;
      }
      Eigen::VectorXd mixture = Eigen::VectorXd::Constant(table.rows(), margin.empty() ? 1 : 0);
      Index count = 0;
      const auto mix = [&](const TermColumn& column) {
        const double weight = probe_value(count++);
        for (std::size_t e = 0; e < column.rows.size(); ++e) {
          mixture[column.rows[e]] += weight * (column.values.empty() ? 1 : column.values[e]);
        }
      };
      if (!margin.empty()) columns_.expand(margin, mix);
      implied.push_back({formula().atom_labels[atom], formula().label(term), std::move(mixture)});
    }
  }
  return implied;
}

}  // namespace mcsim
