#pragma once

// The functions that a formula may call, and the checks that need no data.

#include "core/formula/syntax.hpp"

namespace mcsim {

struct ScalarFunction {
  std::string name;
  double (*apply)(double);
};

const std::vector<ScalarFunction>& scalar_functions();

/// factor(a) and its other spellings.
bool is_factor_call(const Node& node);
/// poly(...) or bins(...).
bool is_basis_call(const Node& node);
/// name == "text" or name != "text", either way round.
bool is_text_comparison(const Node& node);

struct BasisCall {
  std::vector<const Node*> variables;
  int order = 0;  ///< The degree, or the number of bins per variable.
  bool raw = false;
};

BasisCall read_basis_call(const FormulaSyntax& syntax, const Node& call);

/// Throws InputError unless `node` gives one number a row.
void check_arithmetic(const FormulaSyntax& syntax, const Node& node);
/// Likewise, but factors and bases are allowed.
void check_atom(const FormulaSyntax& syntax, const Node& node);

}  // namespace mcsim
