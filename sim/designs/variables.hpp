#pragma once

#include "sim/designs/custom_definition.hpp"
#include "sim/designs/resampler.hpp"
#include "sim/designs/variable.hpp"
#include "sim/designs/warning_log.hpp"

namespace mcsim {

/// A custom design's variables for one cell, checked and compiled. The first is the row number `i`;
/// with a data file, the second stands for all its columns.
class Variables {
 public:
  static constexpr std::size_t kFile = 1;

  /// `log` must outlive it. The seed is for fixed variables. With fewer `rows` than the parameter
  /// n, it draws that many, spread evenly over the row numbers.
  Variables(const CustomDefinition& design, const Parameters& parameters, std::uint64_t seed,
            WarningLog& log, Index rows);

  [[nodiscard]] const std::vector<Variable>& all() const { return variables_; }
  [[nodiscard]] const Table& table() const { return table_; }
  /// Whether the number of rows differs between replications.
  [[nodiscard]] bool rows_vary() const { return data_ && (!data_->by.empty() || data_->generated); }
  /// Whether `n` then stands for it, and not for a parameter.
  [[nodiscard]] bool counts_rows_as_n() const {
    return rows_vary() && !vocabulary_.parameters.contains("n") && !columns_.contains("n");
  }
  /// Null if no variable has this name.
  [[nodiscard]] const Variable* find(const std::string& name) const;
  [[nodiscard]] Names column_names(const Variable& variable) const;
  /// Of the table, and then of the file's other columns.
  [[nodiscard]] Names all_column_names() const;
  /// The variable that a column belongs to.
  [[nodiscard]] std::size_t owner(const std::string& column) const;

  /// Fills a variable's columns. A value that is not finite is a std::domain_error that names it,
  /// unless `fault` is not null: then the first such error is written there.
  void draw(std::size_t number, Stream& stream, std::string* fault = nullptr);
  /// Puts these columns of a generated sample in the place of the file's.
  void take(Table generated);

  /// An expression that gives one figure for a sample; with `like`, one for each of its columns.
  Variable compile_figure(const std::string& source, const Variable* like);
  double figure(Variable& compiled, Index column);

 private:
  // variables.cpp
  void add_file(const DesignData& data);
  void add(const VariableDefinition& definition, std::uint64_t seed);
  void add_columns(const Variable& variable);
  void warn(const Variable& variable, const Names& doubts);

  // connect_variable.cpp
  void connect(Variable& variable) const;
  [[nodiscard]] VariableInput input_for(const Variable& variable, const Mention& mention) const;
  [[nodiscard]] VariableInput column_input(const Variable& variable, const Mention& mention) const;
  void connect_groups(Variable& variable, const VariableDefinition& definition) const;
  void depend(Variable& variable, std::size_t source) const;
  [[nodiscard]] bool is_constant_within(std::size_t column, std::size_t groups,
                                        std::set<std::size_t>& known) const;
  [[nodiscard]] bool reads_constant_within(const VariableInput& input, std::size_t groups,
                                           std::set<std::size_t>& known) const;

  WarningLog& log_;
  Table table_;
  Vocabulary vocabulary_;
  Parameters parameters_;
  std::optional<DesignData> data_;
  std::optional<Resampler> resampler_;
  std::vector<Variable> variables_;
  VariableDrawer drawer_;
  /// A column's position in the table, and its variable.
  std::map<std::string, std::pair<std::size_t, std::size_t>> columns_;
};

/// Those of the design's table before any draw.
Index first_rows(const CustomDefinition& design, const Parameters& parameters);

/// The p of "bernoulli(p)" or "uniform() < p", if the text has that form. With a constant p, such
/// a variable is drawn by a quicker method, which gives other values.
std::optional<std::string> plain_probability_text(std::string source);

}  // namespace mcsim
