#pragma once

#include "core/formula/calls.hpp"
#include "sim/expression/expression.hpp"

namespace mcsim {

/// Turns a syntax tree into operations, and notes in the expression what they read and do.
class Compiler {
 public:
  Compiler(Expression& expression, const Vocabulary& vocabulary)
      : expression_(expression), vocabulary_(vocabulary) {}

  Operation compile(const Node& node);

 private:
  using Kind = Operation::Kind;

  /// What stands around the node being compiled.
  struct Context {
    int columns_back = 0;
    bool lagged = false;
    bool in_sample = false;
    bool reduced = false;
  };

  [[noreturn]] void fail(const Node& at, std::string_view problem) const {
    expression_.fail(at.position, problem);
  }

  // compile_operators.cpp
  Operation compile_in(const Context& context, const Node& node);
  Operation named(const Node& node);
  Operation input(Mention mention);
  Operation arithmetic(const Node& chain);
  Operation comparison(const Node& chain);
  Operation membership(const Node& chain);
  Operation has_label(const Node& column, const std::string& label);

  // compile_calls.cpp
  Operation call(const Node& node);
  [[nodiscard]] CallArguments checked(const Node& call, CallArguments arguments) const;
  Operation draw(const Node& call, const Distribution& distribution);
  Operation scalar_call(const Node& call, const ScalarFunction& function);
  Operation row_call(const Node& call, const RowFunction& function);
  Operation sample_call(const Node& call, const SampleFunction& function);
  Operation standardised(const Node& call);
  void doubt_order(const Node& call, const Node& variable, const Node& first);
  Operation neighbour(const Node& call);
  Operation lookup(const Node& call);
  void note_row_dependence() { expression_.tells_rows_apart |= !context_.reduced; }

  Expression& expression_;
  const Vocabulary& vocabulary_;
  Context context_;
  std::map<std::string, std::string> first_values_;  // of the lags so far, by what they lag
};

}  // namespace mcsim
