#include "core/formula/term_columns.hpp"

#include <fmt/format.h>

#include <mcsim/error.hpp>
#include <numeric>

#include "core/formula/arithmetic.hpp"
#include "core/formula/bases.hpp"
#include "core/formula/calls.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

/// The rows of each level, one level after another.
class RowsByLevel {
 public:
  explicit RowsByLevel(const Factor& factor)
      : starts_(factor.levels.size() + 2, 0), rows_(factor.codes.size()) {
    for (const int code : factor.codes) starts_[code + 2] += code < 0 ? 0 : 1;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int i = 0; i < std::ssize(rows_); ++i) {
      if (factor.codes[i] >= 0) rows_[starts_[factor.codes[i] + 1]++] = i;
    }
  }
  std::span<const int> operator[](std::size_t level) const {
    return {rows_.data() + starts_[level], rows_.data() + starts_[level + 1]};
  }

 private:
  std::vector<int> starts_;
  std::vector<int> rows_;
};

}  // namespace

TermColumns::TermColumns(Formula formula)
    : formula_(std::move(formula)), all_terms_(formula_.terms.begin(), formula_.terms.end()) {}

void TermColumns::open(const Table& table, bool named) {
  table_ = &table;
  named_ = named;
  atoms_.assign(formula_.atoms.size(), std::nullopt);
}

bool TermColumns::is_factor(int atom) const {
  const Node& node = formula_.atoms[atom];
  return node.kind == Node::Kind::name ? table_->column(node.text).is_factor
                                       : is_factor_call(node) || node.text == "bins";
}

Eigen::MatrixXd TermColumns::basis_arguments(const std::vector<const Node*>& variables) const {
  Eigen::MatrixXd z(table_->rows(), std::ssize(variables));
  for (Index j = 0; j < z.cols(); ++j) z.col(j) = evaluate_arithmetic(*variables[j], *table_);
  return z;
}

Factor TermColumns::as_factor(const Node& node) const {
  if (is_factor_call(node)) return as_factor(node.children[0]);
  if (node.is(Node::Kind::call, "poly")) {
    formula_.syntax.fail(node, "poly() is not a factor; move it to the left of '|'");
  }
  if (node.is(Node::Kind::call, "bins")) {
    const BasisCall call = read_basis_call(formula_.syntax, node);
    const Eigen::MatrixXd z = basis_arguments(call.variables);
    Factor factor = quantile_bins(z.col(0), call.order);
    for (Index j = 1; j < z.cols(); ++j) {
      factor = cross(factor, quantile_bins(z.col(j), call.order), ".");
    }
    return factor;
  }
  if (node.kind == Node::Kind::name && !table_->column(node.text).labels.codes.empty()) {
    return without_unused_levels(table_->column(node.text).labels);
  }
  return factor_of(evaluate_arithmetic(node, *table_), named_);
}

const TermColumns::Atom& TermColumns::atom(int number) {
  std::optional<Atom>& slot = atoms_[number];
  if (slot) return *slot;
  const Node& node = formula_.atoms[number];
  Atom& value = slot.emplace();
  if (is_factor(number)) {
    value.factor = as_factor(node);
  } else if (node.kind == Node::Kind::name) {
    value.column = &table_->column(node.text);
  } else if (is_basis_call(node)) {
    const BasisCall call = read_basis_call(formula_.syntax, node);
    const auto width =
        static_cast<Index>(monomial_count(std::ssize(call.variables), call.order)) - 1;
    require_within_limits({.rows = table_->rows(), .dense_columns = width});
    value.computed.resize(table_->rows(), width);
    value.suffixes =
        polynomial_basis(basis_arguments(call.variables), call.order, call.raw, value.computed);
  } else {
    value.computed = evaluate_arithmetic(node, *table_);
  }
  return value;
}

Factor TermColumns::levels(const Term& term) {
  Factor factor = as_factor(formula_.atoms[term[0]]);
  for (std::size_t j = 1; j < term.size(); ++j) {
    factor = cross(factor, as_factor(formula_.atoms[term[j]]), "^");
  }
  return factor;
}

bool TermColumns::has_margin(const Term& term, int factor) const {
  Term margin = term;
  std::erase(margin, factor);
  if (!margin.empty()) return all_terms_.contains(margin);
  if (formula_.intercept || !formula_.effects.empty()) return true;
  // With no constant, the first factor keeps all its levels and so supplies one.
  return term !=
         *std::find_if(formula_.terms.begin(), formula_.terms.end(),
                       [&](const Term& other) { return other.size() == 1 && is_factor(other[0]); });
}

Factor TermColumns::cells(const Term& term) {
  Factor result{std::vector<int>(table_->rows(), 0), {""}};
  for (const int number : term) {
    const Factor& factor = atom(number).factor;
    if (factor.codes.empty()) continue;
    Factor coded{factor.codes, Names(factor.levels.size())};
    if (has_margin(term, number)) std::replace(coded.codes.begin(), coded.codes.end(), 0, -1);
    result = cross(result, coded, "");
  }
  return result;
}

std::string TermColumns::column_name(const Term& term, const std::vector<Index>& choice,
                                     int row) const {
  std::string name;
  for (std::size_t j = 0; named_ && j < term.size(); ++j) {
    const Atom& value = atoms_[term[j]].value();
    name += (j > 0 ? ":" : "") + formula_.atom_labels[term[j]] +
            (value.factor.codes.empty() ? value.suffixes[choice[j]]
                                        : value.factor.levels[value.factor.codes[row]]);
  }
  return name;
}

void TermColumns::expand(const Factor& factor, std::string_view label, const Sink& sink) {
  const RowsByLevel rows(factor);
  for (std::size_t level = 0; level < factor.levels.size(); ++level) {
    sink({named_ ? fmt::format("{}={}", label, factor.levels[level]) : "", rows[level], {}, true});
  }
}

void TermColumns::expand(const Term& term, const Sink& sink) {
  if (const Node& first = formula_.atoms[term[0]];
      term.size() == 1 && first.kind == Node::Kind::name) {
    if (const auto& ones = table_->column(first.text).ones) {
      return sink({named_ ? first.text : "", *ones, {}});
    }
  }
  const Factor levels = cells(term);
  const RowsByLevel rows(levels);
  const bool has_factor =
      std::any_of(term.begin(), term.end(), [this](int number) { return is_factor(number); });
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
