#pragma once

#include <functional>
#include <set>
#include <span>

#include "core/formula/evaluation.hpp"
#include "core/formula/terms.hpp"

namespace mcsim {

/// One column of a term, by its nonzero entries.
struct TermColumn {
  std::string name;  ///< Empty unless names were asked for.
  std::span<const int> rows;
  std::span<const double> values;  ///< Empty if all are 1.
  bool is_level = false;           ///< Whether it belongs to one level of a factor.
};

/// Evaluates a formula's terms on a table.
class TermColumns {
 public:
  using Sink = std::function<void(const TermColumn&)>;

  explicit TermColumns(Formula formula);
  [[nodiscard]] const Formula& formula() const { return formula_; }

  /// Starts on a table, which must outlive the calls that follow.
  void open(const Table& table, bool named);
  /// See Scope::shaken. It holds from the next open().
  void shake(bool shaken) { shaken_ = shaken; }

  void expand(const Term& term, const Sink& sink);
  /// The table's column, if the term is just its numbers.
  const Column* plain_column(const Term& term);
  /// One dummy for each level.
  void expand(const Factor& factor, std::string_view label, const Sink& sink);
  /// One column for each level, centred in it if the level has its intercept.
  void expand(const Slope& slope, const Sink& sink);
  /// The levels of a fixed effect, or of a term that is one factor.
  Factor levels(const Term& term);
  /// Whether it is a dummy for each level, less a baseline where the model spans that.
  [[nodiscard]] bool is_factor(int atom) const;
  /// Whether the term has just one column, and no factor.
  [[nodiscard]] bool is_product_of_numbers(const Term& term) const;
  /// Whether it is a factor whose columns, with any constant, span a dummy for each of its levels.
  [[nodiscard]] bool spans_levels(int atom, bool has_constant) const;
  /// How the names of an atom's columns begin.
  [[nodiscard]] std::string name_prefix(int atom) const;
  /// As far as can be told without a table.
  [[nodiscard]] bool may_have_column(const Term& term, const std::string& name) const;
  /// Whether the term without this factor is in the model too, so that a baseline is left out.
  [[nodiscard]] bool has_margin(const Term& term, int factor) const;

 private:
  /// A factor, one or more columns of numbers, or for i() their product.
  struct Atom {
    Factor factor;
    Eigen::MatrixXd computed;
    const Column* column = nullptr;  // stands in for `computed` when the atom is a bare name
    Names suffixes{""};
  };

  const Atom& atom(int number);
  [[nodiscard]] const ColumnBlock* block_of(int atom) const;
  [[nodiscard]] Scope scope() const { return {*table_, shaken_}; }
  [[nodiscard]] Atom indicators(const Node& call) const;
  [[nodiscard]] Eigen::MatrixXd basis_arguments(const std::vector<const Node*>& variables) const;
  /// The combinations of the term's factors, without baselines; a level is a column.
  Factor level_combinations(const Term& term);
  [[nodiscard]] std::string column_name(const Term& term, const std::vector<Index>& choice,
                                        int row) const;

  Formula formula_;
  std::set<Term> all_terms_;
  const Table* table_ = nullptr;
  bool named_ = false;
  bool shaken_ = false;
  std::vector<std::optional<Atom>> atoms_;
  std::vector<int> rows_;
  std::vector<double> values_;
};

}  // namespace mcsim
