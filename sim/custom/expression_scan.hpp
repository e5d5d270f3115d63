#pragma once

#include <string>
#include <vector>

#include "core/text/names.hpp"
#include "sim/custom/functions.hpp"

// A first pass over an expression. It settles what muParser cannot (functions with optional
// arguments, sums over a variable's columns) and refuses what muParser would accept but a design
// must not have (assignments, lists).

namespace mcsim {

/// A name that an expression reads.
struct Mention {
  enum class Use { value, sum, norm };
  std::string name;
  Use use = Use::value;
  std::size_t position = 0;
  std::string alias{};  ///< Its name in the rewritten text.
};

struct ScannedExpression {
  std::string text;  ///< For muParser; every position is as in the source.
  std::vector<Mention> mentions;
  std::vector<const ExpressionFunction*> functions;
};

/// `wide` names the variables that have several columns.
ScannedExpression scan_expression(const std::string& source, const Names& wide);

/// The name under which muParser knows a function when it is called with no arguments.
std::string alias_without_arguments(const ExpressionFunction& function);

/// A letter, then letters, digits and underscores; at most 64 in all.
bool is_identifier(std::string_view text);
/// Whether `name` occurs in `source` as a whole word.
bool has_word(std::string_view source, std::string_view name);

[[noreturn]] void fail_in_expression(std::string_view source, std::size_t position,
                                     std::string_view problem);

}  // namespace mcsim
