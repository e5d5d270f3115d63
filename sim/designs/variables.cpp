#include "sim/designs/variables.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/limits.hpp"
#include "sim/base/keys.hpp"

namespace mcsim {
namespace {

Index width_of(const VariableDefinition& definition, const Parameters& parameters, Names& doubts) {
  if (definition.columns.empty()) return 1;
  const double width = evaluate_constant(definition.columns, parameters, doubts);
  if (width < 0 || width > kMostColumns || width != std::floor(width)) {
    throw InputError(
        fmt::format("'columns' is {}; make it a whole number from 0 to {}", width, kMostColumns));
  }
  return static_cast<Index>(width);
}

/// From 1 to `last`, which is past the table's size if that stands for a larger one.
void number_rows(Table& table, Index last) {
  Eigen::ArrayXd& numbers = table.columns()[0].values;
  numbers.resize(table.rows());
  for (Index i = 0; i < table.rows(); ++i) {
    const Index number = 1 + i * last / table.rows();
    numbers[i] = static_cast<double>(number);
  }
}

std::optional<double> plain_probability(const std::string& source, const Parameters& parameters,
                                        Names& doubts) {
  const auto text = plain_probability_text(source);
  if (!text) return std::nullopt;
  double p = 0;
  try {
    p = evaluate_constant(*text, parameters, doubts);
  } catch (const InputError&) {
    return std::nullopt;  // Not constant: it is evaluated row by row.
  }
  if (source[source.find_first_not_of(' ')] == 'u') return std::clamp(p, 0.0, 1.0);
  if (p >= 0 && p <= 1) return p;
  throw InputError(fmt::format("the probability is {}; make it a number from 0 to 1", p));
}

/// 'per' and 'within' are easily taken for each other.
void doubt_groups(const Variable& variable, const VariableDefinition& definition, Names& doubts) {
  const Expression& expression = variable.expression;
  if (variable.within && !expression.reads_sample && !expression.has_lag) {
    doubts.emplace_back(
        "'within' changes only lag(), mean() and their like, and there is none; for one draw in "
        "each group, write 'per'");
  }
  if (!variable.samples_all_rows || variable.within) return;
  doubts.push_back(fmt::format(
      "with 'per' alone, mean() and its like run over the whole sample, and give all groups one "
      "value; for each group's own, add \"within\": \"{}\", and for the sample's, compute it in a "
      "variable without 'per'",
      definition.per));
}

}  // namespace

Index first_rows(const CustomDefinition& design, const Parameters& parameters) {
  return design.data && design.data->generated ? design.data->file->table.rows()
                                               : static_cast<Index>(parameters.at("n"));
}

std::optional<std::string> plain_probability_text(std::string source) {
  std::erase(source, ' ');
  if (source.starts_with("bernoulli(") && source.ends_with(")"))
    return source.substr(10, source.size() - 11);
  if (source.starts_with("uniform()<") && source.find_first_of("<>=?&|", 10) == source.npos)
    return source.substr(10);
  return std::nullopt;
}

Variables::Variables(const CustomDefinition& design, const Parameters& parameters,
                     std::uint64_t seed, WarningLog& log, Index rows)
    : log_(log),
      table_(rows),
      vocabulary_{parameters, names_of(design.variables)},
      parameters_(parameters) {
  table_.merges_near_values = false;
  // A generated panel may well call its units i.
  add({design.data && contains(design.data->file->names, "i") ? "(row)" : "i", "0"}, seed);
  if (design.data) add_file(*design.data);
  for (const VariableDefinition& definition : design.variables) {
    try {
      add(definition, seed);
    } catch (const InputError& error) {
      throw InputError(fmt::format("variable '{}': {}", definition.name, error.what()));
    }
  }
  vocabulary_.self.clear();
  vocabulary_.self_is_wide = false;
  number_rows(table_, design.is_generated() ? rows : static_cast<Index>(parameters.at("n")));
}

const Variable* Variables::find(const std::string& name) const {
  for (const Variable& variable : variables_) {
    if (variable.name == name) return &variable;
  }
  return nullptr;
}

Names Variables::column_names(const Variable& variable) const {
  Names names;
  for (Index j = 0; j < variable.width; ++j) {
    names.push_back(table_.columns()[variable.first + j].name);
  }
  return names;
}

std::size_t Variables::owner(const std::string& column) const {
  return columns_.at(column).second;
}

Names Variables::all_column_names() const {
  Names names = names_of(table_.columns());
  for (const std::string& name : data_ ? data_->file->names : Names()) {
    if (!columns_.contains(name)) names.push_back(name);
  }
  return names;
}

void Variables::draw(std::size_t number, Stream& stream, std::string* fault) {
  Variable& variable = variables_[number];
  if (data_ && number == kFile) {
    if (!resampler_) return;
    const Index rows = resampler_->draw(
        stream, std::span(table_.columns()).subspan(variable.first, variable.width));
    table_.set_rows(rows);
    if (rows_vary()) number_rows(table_, rows);
    return;
  }
  const auto named = [&](std::string_view problem) {
    return fmt::format("variable '{}': {}; change its expression or the parameters", variable.name,
                       problem);
  };
  std::string problem;
  try {
    drawer_.draw(variable, table_, stream, fault != nullptr ? &problem : nullptr);
  } catch (const std::domain_error& error) {
    throw std::domain_error(named(error.what()));
  }
  if (fault != nullptr && fault->empty() && !problem.empty()) *fault = named(problem);
  if (drawer_.take_doubt()) warn(variable, {std::string(kNanDoubt)});
}

void Variables::take(Table generated) {
  if (generated.rows() == 0) throw InputError("the sample has no rows");
  table_.set_rows(generated.rows());
  number_rows(table_, generated.rows());
  for (Column& column : generated.columns()) {
    Column& ours = table_.columns()[columns_.at(column.name).first];
    if ((column.values.size() == 0) != (ours.values.size() == 0)) {
      throw InputError(fmt::format(
          "the column '{}' holds numbers in some draws and labels in others; give it one type",
          column.name));
    }
    ours = std::move(column);
  }
}

Variable Variables::compile_figure(const std::string& source, const Variable* like) {
  Variable figure{.name = "", .expression = Expression(source, vocabulary_)};
  if (like != nullptr) {
    figure.width = like->width;
    figure.wide = like->wide;
  }
  const Expression& expression = figure.expression;
  if (expression.random)
    expression.fail(0, "this cannot be random; draw it in a variable b, and write mean(b)");
  if (expression.tells_rows_apart)
    expression.fail(0, "this differs from row to row; put it inside mean() or its like");
  connect(figure);
  for (std::size_t k = 0; k < figure.inputs.size(); ++k) {
    const Mention& mention = expression.inputs[k];
    if (!mention.by_row || !figure.inputs[k].variable) continue;
    expression.fail(mention.position,
                    fmt::format("'{0}' is not a parameter, and has a value for each row; write "
                                "mean({0}) or another function of the sample",
                                mention.name));
  }
  warn(figure, expression.doubts);
  return figure;
}

double Variables::figure(Variable& compiled, Index column) {
  const double value = drawer_.figure(compiled, table_, column);
  if (drawer_.take_doubt()) warn(compiled, {std::string(kNanDoubt)});
  return value;
}

void Variables::warn(const Variable& variable, const Names& doubts) {
  const std::string subject =
      variable.name.empty() ? "'design.truth'" : "variable '" + variable.name + "'";
  for (const std::string& doubt : doubts) log_.add(fmt::format("{}: {}", subject, doubt));
}

void Variables::add_file(const DesignData& data) {
  data_ = data;
  const std::vector<Column>& columns = data.file->table.columns();
  variables_.push_back({.name = "",
                        .expression = Expression("0", {}),
                        .first = table_.columns().size(),
                        .width = std::ssize(columns),
                        .random = data.resampled || data.generated,
                        .sources = {kFile}});
  for (const Column& column : columns) {
    columns_[column.name] = {table_.columns().size(), kFile};
    vocabulary_.variables.push_back(column.name);
    table_.add(column);
  }
  if (data.resampled) resampler_.emplace(data, table_.rows(), parameters_);
  if (!rows_vary()) return;
  depend(variables_[0], kFile);
  if (!data.generated) vocabulary_.parameters.erase("n");
}

void Variables::add(const VariableDefinition& definition, std::uint64_t seed) {
  Names doubts;
  vocabulary_.self = definition.name;
  vocabulary_.self_is_wide = !definition.columns.empty();
  Variable variable{.name = definition.name,
                    .expression = Expression(definition.value, vocabulary_),
                    .first = table_.columns().size(),
                    .width = width_of(definition, parameters_, doubts),
                    .wide = !definition.columns.empty(),
                    .sources = {variables_.size()}};
  if (definition.fixed) variable.fixed_key = stream_key(seed, {{"fixed " + definition.name, 0}});
  variable.random = variable.expression.random && !definition.fixed;
  connect(variable);
  connect_groups(variable, definition);
  if (definition.per.empty())
    variable.probability = plain_probability(definition.value, vocabulary_.parameters, doubts);
  doubt_groups(variable, definition, doubts);
  add_columns(variable);
  warn(variable, doubts);
  warn(variable, variable.expression.doubts);
  if (variable.wide) vocabulary_.wide.push_back(variable.name);
  variables_.push_back(std::move(variable));
}

void Variables::add_columns(const Variable& variable) {
  const auto require_free = [&](const std::string& name) {
    if (columns_.contains(name) || parameters_.contains(name) || contains(vocabulary_.wide, name)) {
      throw InputError(
          fmt::format("the name '{}' is taken by a parameter, a variable, a column of the data or "
                      "the row number; choose another",
                      name));
    }
  };
  require_free(variable.name);
  const auto columns = static_cast<double>(variable.first + variable.width);
  if (const double bytes = 8 * columns * static_cast<double>(table_.rows()); bytes > kMemoryLimit) {
    throw InputError(
        fmt::format("{} columns of {} rows need {:.1f} GiB, past the memory limit of {:.0f} GiB; "
                    "lower 'n' or 'columns'",
                    columns, table_.rows(), bytes / kGibibyte, kMemoryLimit / kGibibyte));
  }
  for (Index j = 0; j < variable.width; ++j) {
    Column column{variable.wide ? fmt::format("{}{}", variable.name, j + 1) : variable.name};
    require_free(column.name);
    column.is_drawn = true;
    if (variable.probability) column.ones.emplace();
    columns_[column.name] = {table_.columns().size(), variables_.size()};
    table_.add(std::move(column));
  }
}

}  // namespace mcsim
