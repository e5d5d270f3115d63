#pragma once

#include <optional>
#include <set>
#include <utility>

#include "sim/expression/evaluator.hpp"

namespace mcsim {

/// Where an expression's input comes from.
struct VariableInput {
  enum class Kind { column, matching_column, sum, norm, label, column_number, row_count };
  Kind kind = Kind::column;
  std::size_t first = 0;  ///< A column of the table.
  Index width = 1;
  std::optional<std::size_t> variable{};  ///< That owns the column.
};

struct Variable {
  std::string name;
  Expression expression;
  std::size_t first = 0;  ///< Its first column in the table.
  Index width = 1;
  bool wide = false;    ///< Declared with "columns", so that they are called name1, name2, ...
  bool random = false;  ///< It differs between replications.
  std::optional<Stream::Key> fixed_key{};
  std::optional<std::size_t> per{};  ///< The column that defines the groups, like `within`.
  std::optional<std::size_t> within{};
  bool samples_all_rows = false;
  bool has_random_groups = false;
  std::optional<double> probability{};  ///< Set if it is a plain Bernoulli draw.
  std::vector<VariableInput> inputs{};
  std::set<std::size_t> sources{};  ///< The variables it depends on, directly or not, and itself.
  RowLayout layout{};               ///< Of its latest draw.
};

/// Evaluates variables on a table, in memory that it keeps.
class VariableDrawer {
 public:
  /// Fills the variable's columns. A value that is not finite is a std::domain_error, unless
  /// `fault` is not null: then the first such error is written there, and all is filled.
  void draw(Variable& variable, Table& table, Stream& stream, std::string* fault);
  /// For one that has a single value in its column `j`, and does not draw.
  double figure(Variable& variable, const Table& table, Index j);
  /// Whether a NaN has decided a condition since the last call.
  bool take_doubt() { return std::exchange(decided_by_nan_, false); }

 private:
  void prepare(Variable& variable, const Table& table);
  /// All its columns, end to end, if they are short and can be drawn as one. Else null.
  const double* draw_together(const Variable& variable, Stream& stream);
  Values evaluate(const Variable& variable, const Table& table, Index j, Stream* stream,
                  std::string* fault);

  Evaluator evaluator_;
  Evaluator of_several_columns_;  // so that neither's memory changes its size
  std::vector<Eigen::ArrayXd> derived_;
  std::vector<Values> inputs_;
  bool decided_by_nan_ = false;
};

/// 1 where the column has this label. Throws InputError if it never has.
Eigen::ArrayXd label_indicator(const Table& table, const std::string& column,
                               const std::string& label);

}  // namespace mcsim
