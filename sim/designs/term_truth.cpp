#include "sim/designs/term_truth.hpp"

#include <fmt/format.h>

#include "core/formula/calls.hpp"
#include "core/formula/model_builder.hpp"
#include "core/formula/subset.hpp"
#include "core/text/literals.hpp"
#include "sim/designs/cell_formula.hpp"

namespace mcsim {
namespace {

/// A term's columns, and what their true values may refer to.
struct WholeTerm {
  Names columns;
  std::string prefix{};    ///< Of their names. A level follows it.
  std::string variable{};  ///< Whose level that is.
};

bool is_list(const std::string& value) {
  return value.starts_with("c(");
}

class TermFinder {
 public:
  TermFinder(const CustomDefinition& definition, const Regression& regression,
             const Parameters& parameters, std::uint64_t seed)
      : variables_(definition, parameters, seed, log_, first_rows(definition, parameters)),
        formula_(cell_formula(regression.formula, variables_, parameters)) {
    add_cell_subset(regression.sampling.subset, variables_, parameters, formula_);
  }

  WholeTerm find(const std::string& key) {
    if (const Variable* variable = variables_.find(key))
      return {variables_.column_names(*variable)};
    const auto place = find_term(formula_, key);
    if (!place) return {};
    const Term& term = formula_.terms[*place];
    TermColumns columns(formula_);
    columns.open(variables_.table(), false);
    if (columns.is_product_of_numbers(term)) return {};
    WholeTerm found{most_columns(key), columns.name_prefix(term[0])};
    Names names;
    collect_variables(formula_.atoms[term[0]], names);
    if (!names.empty()) found.variable = names[0];
    return found;
  }

 private:
  /// A level that is drawn at random may be missing from one draw. A term that has just one
  /// column in some draw is taken for that column.
  Names most_columns(const std::string& key) {
    constexpr std::uint64_t kTrials = 8;
    ModelBuilder builder(formula_, {key});
    Names read = builder.response_variables();
    if (formula_.subset) collect_variables(*formula_.subset, read);
    const bool is_random = std::ranges::any_of(
        read, [&](auto& column) { return variables_.all()[variables_.owner(column)].random; });
    Names most;
    for (std::uint64_t trial = 0; trial < (is_random ? kTrials : 1); ++trial) {
      Stream stream({0, 0}, trial, 0);
      for (std::size_t v = 1; v < variables_.all().size(); ++v) variables_.draw(v, stream);
      const Table rows = rows_of_subset(formula_, variables_.table());
      Names names = rows.rows() > 0 ? builder.name_focus(rows).names : Names();
      if (names.size() == 1) return names;
      if (names.size() > most.size()) most = std::move(names);
    }
    return most;
  }

  WarningLog log_;
  Variables variables_;
  Formula formula_;
};

/// Inside mean() and its like, a variable stands for its rows as ever.
void put_in_numbers(Node& node, const Parameters& numbers) {
  if (is_sample_call(node)) return;
  for (Node& child : node.children) put_in_numbers(child, numbers);
  if (node.kind != Node::Kind::name || !numbers.contains(node.text)) return;
  node = {.value = numbers.at(node.text), .link = node.link};
}

std::string value_of_column(const std::string& key, const std::string& value, const WholeTerm& term,
                            std::size_t j, const Parameters& parameters) {
  Node node = parse_expression(value);
  if (node.is(Node::Kind::call, "c")) {
    if (node.children.size() == term.columns.size()) return to_text(node.children[j]);
    throw InputError(fmt::format("'design.truth': '{}' has {} values for the columns {}; give {}",
                                 key, node.children.size(), list_some(term.columns, 8),
                                 term.columns.size()));
  }
  Parameters numbers;
  if (!parameters.contains("j")) numbers["j"] = static_cast<double>(j + 1);
  const std::string rest = term.columns[j].substr(term.prefix.size());
  if (const auto level = parse_plain_number(rest.substr(0, rest.find(':'))))
    numbers[term.variable] = *level;
  put_in_numbers(node, numbers);
  return to_text(node);
}

void expand_in(Regression& regression, const CustomDefinition& definition,
               const Parameters& parameters, std::uint64_t seed) {
  std::optional<TermFinder> finder;
  Truth expanded;
  for (const auto& [key, value] : regression.truth) {
    WholeTerm term;
    if (is_list(value) || find_named(definition.variables, key) == nullptr) {
      try {
        if (!finder) finder.emplace(definition, regression, parameters, seed);
        term = finder->find(key);
        parse_expression(value);
      } catch (const InputError&) {
        return;
      } catch (const std::domain_error&) {
        return;
      }
    }
    // A term of one column keeps its own name.
    if (term.columns.size() < 2) {
      expanded.emplace_back(key, value);
      continue;
    }
    for (std::size_t j = 0; j < term.columns.size(); ++j)
      expanded.emplace_back(term.columns[j], value_of_column(key, value, term, j, parameters));
    for (auto& [name, members] : regression.joints) {
      const auto place = std::ranges::find(members, key);
      if (place != members.end())
        members.insert(members.erase(place), term.columns.begin(), term.columns.end());
    }
  }
  regression.truth = std::move(expanded);
}

}  // namespace

void expand_whole_terms(CustomDefinition& definition, const Parameters& parameters,
                        std::uint64_t seed) {
  expand_in(definition.regression, definition, parameters, seed);
  if (definition.drawn_for) expand_in(*definition.drawn_for, definition, parameters, seed);
}

}  // namespace mcsim
