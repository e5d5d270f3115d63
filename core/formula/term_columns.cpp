#include "core/formula/term_columns.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>
#include <numeric>

#include "core/formula/bases.hpp"
#include "core/formula/calls.hpp"
#include "core/limits.hpp"
#include "core/projection/rows_by_level.hpp"

namespace mcsim {

TermColumns::TermColumns(Formula formula)
    : formula_(std::move(formula)), all_terms_(formula_.terms.begin(), formula_.terms.end()) {}

void TermColumns::open(const Table& table, bool named) {
  table_ = &table;
  named_ = named;
  atoms_.assign(formula_.atoms.size(), std::nullopt);
}

bool TermColumns::is_factor(int atom) const {
  const Node& node = formula_.atoms[atom];
  if (node.kind == Node::Kind::name) return table_->column(node.text).is_factor;
  return node.text == "i" ? node.children.size() == 1 : is_text(node, *table_);
}

bool TermColumns::is_product_of_numbers(const Term& term) const {
  return std::ranges::none_of(term, [this](int atom) {
    const Node& node = formula_.atoms[atom];
    return is_factor(atom) || node.is(Node::Kind::call, "i") || is_basis_call(node);
  });
}

bool TermColumns::spans_levels(int atom, bool has_constant) const {
  if (!is_factor(atom)) return false;
  const ColumnBlock* block = block_of(atom);
  if (block == nullptr) return has_constant;
  return block->parts().size() + (has_constant ? 1 : 0) ==
         table_->column(formula_.atoms[atom].text).labels.levels.size();
}

const ColumnBlock* TermColumns::block_of(int atom) const {
  if (!formula_.block_parts.contains(atom)) return nullptr;
  return table_->column(formula_.atoms[atom].text).block.get();
}

bool TermColumns::may_have_column(const Term& term, const std::string& name) const {
  const auto parts = formula_.block_parts.find(term[0]);
  if (parts == formula_.block_parts.end()) return name.starts_with(name_prefix(term[0]));
  return std::ranges::any_of(parts->second, [&](const std::string& part) {
    return term.size() == 1 ? name == part : name.starts_with(part + ':');
  });
}

std::string TermColumns::name_prefix(int atom) const {
  if (formula_.block_parts.contains(atom)) return "";
  const Node& node = formula_.atoms[atom];
  return node.is(Node::Kind::call, "i") ? to_text(*arguments_of(node)[0]) + "::"
                                        : formula_.atom_labels[atom];
}

Eigen::MatrixXd TermColumns::basis_arguments(const std::vector<const Node*>& variables) const {
  Eigen::MatrixXd z(table_->rows(), std::ssize(variables));
  for (Index j = 0; j < z.cols(); ++j) z.col(j) = complete_numbers_of(*variables[j], scope());
  return z;
}

TermColumns::Atom TermColumns::indicators(const Node& call) const {
  const CallArguments arguments = arguments_of(call);
  Atom value;
  Factor& factor = value.factor = complete_labels_of(*arguments[0], scope(), true);
  for (const Constant& reference :
       arguments[2] != nullptr ? constants_of(*arguments[2]) : std::vector<Constant>()) {
    auto level = find_level(factor.levels, reference);
    // As in fixest, ref = TRUE is the first level.
    if (!level && !reference.is_text && reference.text == "FALSE") continue;
    if (!level && !reference.is_text && reference.text == "TRUE") level = 0;
    if (!level) {
      throw InputError(fmt::format("in {}, the rows used have no level {}; choose from {}",
                                   to_text(call), reference.text, list_some(factor.levels, 20)));
    }
    std::replace(factor.codes.begin(), factor.codes.end(), *level, -1);
  }
  const Node* variable = arguments[1];
  if (variable == nullptr) return value;
  if (is_text(*variable, *table_) ||
      (variable->kind == Node::Kind::name && table_->column(variable->text).is_factor)) {
    factor = cross(factor, complete_labels_of(*variable, scope(), true),
                   ":" + to_text(*variable) + "::");
    // As in fixest, the first combination is the baseline unless another is named.
    if (arguments[2] == nullptr && formula_.has_constant())
      std::replace(factor.codes.begin(), factor.codes.end(), 0, -1);
  } else {
    value.computed = complete_numbers_of(*variable, scope());
    value.suffixes = {":" + to_text(*variable)};
  }
  return value;
}

const TermColumns::Atom& TermColumns::atom(int number) {
  std::optional<Atom>& slot = atoms_[number];
  if (slot) return *slot;
  const Node& node = formula_.atoms[number];
  Atom& value = slot.emplace();
  if (const ColumnBlock* block = block_of(number)) {
    value.suffixes = names_of(block->parts());
    value.computed.resize(table_->rows(), std::ssize(value.suffixes));
    for (Index j = 0; j < value.computed.cols(); ++j) value.computed.col(j) = block->column(j);
  } else if (is_factor(number)) {
    value.factor = complete_labels_of(node, scope(), named_);
  } else if (node.is(Node::Kind::call, "i")) {
    value = indicators(node);
  } else if (node.kind == Node::Kind::name && !shaken_) {
    value.column = &table_->column(node.text);
  } else if (is_basis_call(node)) {
    const BasisCall call = read_basis_call(formula_.syntax, node);
    const auto width =
        static_cast<Index>(monomial_count(std::ssize(call.variables), call.order)) - 1;
    require_within_limits({.rows = table_->rows(), .dense_columns = width});
    value.computed.resize(table_->rows(), width);
    value.suffixes = width == 0 ? Names()
                                : polynomial_basis(basis_arguments(call.variables), call.order,
                                                   call.raw, value.computed);
  } else {
    value.computed = complete_numbers_of(node, scope());
  }
  return value;
}

Factor TermColumns::levels(const Term& term) {
  Factor factor = complete_labels_of(formula_.atoms[term[0]], scope(), named_);
  for (std::size_t j = 1; j < term.size(); ++j) {
    factor = cross(factor, complete_labels_of(formula_.atoms[term[j]], scope(), named_), "^");
  }
  return factor;
}

bool TermColumns::has_margin(const Term& term, int factor) const {
  Term margin = term;
  std::erase(margin, factor);
  if (!margin.empty()) return all_terms_.contains(margin);
  if (formula_.has_constant()) return true;
  // With no constant, the first factor keeps all its levels and so supplies one. An exogenous
  // factor comes before an endogenous one.
  for (const std::span<const Term> terms : {formula_.exogenous(), std::span(formula_.terms)}) {
    const auto first = std::ranges::find_if(
        terms, [&](const Term& other) { return other.size() == 1 && is_factor(other[0]); });
    if (first != terms.end()) return term != *first;
  }
  return false;
}

Factor TermColumns::level_combinations(const Term& term) {
  Factor result{std::vector<int>(table_->rows(), 0), {""}};
  for (const int number : term) {
    const Factor& factor = atom(number).factor;
    if (factor.codes.empty()) continue;
    Factor coded{factor.codes, Names(factor.levels.size())};
    if (is_factor(number) && has_margin(term, number))
      std::replace(coded.codes.begin(), coded.codes.end(), 0, -1);
    result = cross(result, coded, "");
  }
  return result;
}

std::string TermColumns::column_name(const Term& term, const std::vector<Index>& choice,
                                     int row) const {
  std::string name;
  for (std::size_t j = 0; named_ && j < term.size(); ++j) {
    const Atom& value = atoms_[term[j]].value();
    name += (j > 0 ? ":" : "") + name_prefix(term[j]) +
            (value.factor.codes.empty() ? "" : value.factor.levels[value.factor.codes[row]]) +
            value.suffixes[choice[j]];
  }
  return name;
}

void TermColumns::expand(const Factor& factor, std::string_view label, const Sink& sink) {
  const RowsByLevel rows(factor.codes, factor.levels.size());
  for (std::size_t level = 0; level < factor.levels.size(); ++level) {
    sink({named_ ? fmt::format("{}={}", label, factor.levels[level]) : "", rows[level], {}, true});
  }
}

void TermColumns::expand(const Slope& slope, const Sink& sink) {
  const Factor factor = levels(slope.group);
  const RowsByLevel rows(factor.codes, factor.levels.size());
  const Eigen::ArrayXd x = complete_numbers_of(slope.variable, scope());
  const std::string label =
      fmt::format("{}[{}]", formula_.label(slope.group), formula_.shown(slope.variable));
  for (std::size_t level = 0; level < factor.levels.size(); ++level) {
    // Centred here too, since the levels may not be the absorbed ones. The first value goes first,
    // so that a constant becomes exactly zero.
    const double origin = slope.has_intercepts ? x[rows[level][0]] : 0;
    values_.clear();
    for (const int i : rows[level]) values_.push_back(x[i] - origin);
    const double mean =
        std::accumulate(values_.begin(), values_.end(), 0.0) / static_cast<double>(values_.size());
    for (double& value : values_) value -= slope.has_intercepts ? mean : 0;
    sink({named_ ? fmt::format("{}={}", label, factor.levels[level]) : "", rows[level], values_,
          true});
  }
}

const Column* TermColumns::plain_column(const Term& term) {
  const bool is_plain =
      term.size() == 1 && is_product_of_numbers(term) && block_of(term[0]) == nullptr;
  const Column* column = is_plain ? atom(term[0]).column : nullptr;
  return column != nullptr && !column->ones ? column : nullptr;
}

void TermColumns::expand(const Term& term, const Sink& sink) {
  if (const Node& first = formula_.atoms[term[0]];
      term.size() == 1 && first.kind == Node::Kind::name) {
    if (const auto& ones = table_->column(first.text).ones) {
      return sink({named_ ? first.text : "", *ones, {}});
    }
    if (const ColumnBlock* block = block_of(term[0])) {
      for (const auto& [name, rows, values] : block->parts())
        sink({name, rows, values, block->has_levels()});
      return;
    }
  }
  if (std::any_of(term.begin(), term.end(),
                  [this](int number) { return atom(number).suffixes.empty(); }))
    return;
  const Factor levels = level_combinations(term);
  const RowsByLevel rows(levels.codes, levels.levels.size());
  const bool has_factor = std::any_of(
      term.begin(), term.end(), [this](int number) { return !atom(number).factor.codes.empty(); });
  std::vector<Index> choice(term.size(), 0);  // of a column in each atom, counted like an odometer
  Eigen::ArrayXd product;
  for (std::size_t wheel = 0; wheel < term.size() && !levels.levels.empty();) {
    product.setOnes(table_->rows());
    for (std::size_t j = 0; j < term.size(); ++j) {
      const Atom& value = atom(term[j]);
      if (value.column != nullptr) product *= value.column->values;
      if (value.computed.size() > 0) product *= value.computed.col(choice[j]).array();
    }
    for (std::size_t level = 0; level < levels.levels.size(); ++level) {
      rows_.clear();
      values_.clear();
      rows_.reserve(rows[level].size());
      values_.reserve(rows[level].size());
      for (const int i : rows[level]) {
        if (product[i] == 0) continue;
        rows_.push_back(i);
        values_.push_back(product[i]);
      }
      if (std::all_of(values_.begin(), values_.end(), [](double v) { return v == 1; })) {
        values_.clear();
      }
      sink({column_name(term, choice, rows[level][0]), rows_, values_, has_factor});
    }
    for (wheel = 0; wheel < term.size(); choice[wheel++] = 0) {
      if (++choice[wheel] < std::ssize(atom(term[wheel]).suffixes)) break;
    }
  }
}

}  // namespace mcsim
