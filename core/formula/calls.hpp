#pragma once

// The functions and operators that a formula may use, and how their arguments are read.

#include "core/formula/functions.hpp"
#include "core/formula/syntax.hpp"

namespace mcsim {

/// factor(a) and its other spellings.
bool is_factor_call(const Node& node);
/// poly(...) or bins(...).
bool is_basis_call(const Node& node);
/// factor(), relevel(), cut() and bins(), which give levels whatever the data.
bool gives_levels(const Node& node);
bool is_order_link(std::string_view link);
bool is_comparison(const Node& node);
/// Whether two of <, <=, > and >= follow each other, as in -1 < x < 1.
bool is_order_chain(const Node& node);
/// mean(x), rank(x) and their like.
bool is_sample_call(const Node& node);
/// Whether it names no column, and does not depend on the sample.
bool is_constant(const Node& node);
/// Without the parentheses around it.
const Node& unwrapped(const Node& node);

/// A function whose arguments have names.
struct Signature {
  std::string name;
  Names parameters;
  std::size_t required;
  std::string usage;
};

const std::vector<Signature>& signatures();
/// Of all that a term may call.
const Names& function_names();

/// A call's arguments in the order of its signature's parameters, matched as in R.
struct CallArguments {
  std::vector<const Node*> nodes;  ///< Null where none is given.
  const Node* fault = nullptr;     ///< An unexpected argument, or the call if it lacks one.
  std::string usage{};

  const Node* operator[](std::size_t parameter) const { return nodes[parameter]; }
  [[nodiscard]] bool flag(std::size_t parameter, bool otherwise) const {
    return nodes[parameter] == nullptr ? otherwise : nodes[parameter]->value != 0;
  }
};

/// `call` is of a function in signatures(), or else takes one argument without a name.
CallArguments arguments_of(const Node& call);
CallArguments arguments_of(const Node& call, const Signature& signature);

struct BasisCall {
  std::vector<const Node*> variables;
  int order = -1;  ///< The degree, or the number of bins per variable.
  bool raw = false;
};

BasisCall read_basis_call(const FormulaSyntax& syntax, const Node& call);

}  // namespace mcsim
