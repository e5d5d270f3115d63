#pragma once

#include "core/formula/syntax.hpp"
#include "sim/expression/operation.hpp"

namespace mcsim {

/// A name that an expression reads.
struct Mention {
  enum class Use {
    value,
    sum,  ///< Over a variable's columns, like `norm`.
    norm,
    label,  ///< 1 where a column of text has `label`.
    column_number
  };
  std::string name;
  Use use = Use::value;
  int columns_back = 0;  ///< The number of left() around it.
  std::string label{};
  std::size_t position = 0;
  bool by_row = false;     ///< It stands somewhere outside mean() and its like.
  bool in_sample = false;  ///< It stands somewhere inside a function of the sample.
};

/// What names mean in an expression. Any other is an input, which the caller binds or refuses.
struct Vocabulary {
  Parameters parameters{};
  Names variables{};   ///< They hide constants such as pi.
  Names wide{};        ///< The variables with several columns.
  std::string self{};  ///< The variable being defined, if lag() is allowed.
  bool self_is_wide = false;
  Names scalars{};  ///< Inputs that have one value for all rows.
};

/// A compiled expression, which any number of threads may evaluate.
struct Expression {
  /// Throws InputError with the place marked.
  Expression(std::string text, const Vocabulary& vocabulary);

  [[noreturn]] void fail(std::size_t position, std::string_view problem) const;

  std::string source;
  std::vector<Mention> inputs;
  Program program;
  Operation result;  ///< A leaf.
  bool random = false;
  bool reads_sample = false;  ///< It has a function of the sample.
  bool has_lag = false;
  bool looks_up_rows = false;  ///< It has at().
  /// Outside mean() and its like, it draws, ranks or lags: equal inputs may give unequal values.
  bool tells_rows_apart = false;
  Names doubts;  ///< What is allowed but may not mean what the user thinks.
};

/// The value of an expression in the parameters alone, whose doubts are added to `doubts`. Throws
/// InputError if it reads anything else, or is not finite.
double evaluate_constant(const std::string& source, const Parameters& parameters, Names& doubts);

/// The names in an expression or a formula, but for those of functions and of their arguments.
/// None if it is malformed.
Names names_in(std::string_view source);

/// Whether it is pi or the like, unless a parameter or a variable hides that.
bool is_named_constant(const std::string& name);

/// A letter, then letters, digits and underscores; at most 64 in all.
bool is_identifier(std::string_view text);

}  // namespace mcsim
