#pragma once

#include <cmath>

#include "core/formula/functions.hpp"
#include "sim/expression/distributions.hpp"

namespace mcsim {

/// A node of a compiled expression.
struct Operation {
  enum class Kind {
    constant,
    input,         ///< Of the expression, by its number.
    slot,          ///< The result of an earlier step.
    self,          ///< The variable being defined; it stands only under `previous`.
    has_previous,  ///< 1 unless the row is the first of its group.
    previous,      ///< Its operand in the row before.
    draw,
    scalar_call,
    row_call,
    negate,
    add,
    subtract,
    multiply,
    divide,
    power,
    less,
    at_most,
    greater,
    at_least,
    equal,
    unequal,
    chain,  ///< a < b <= c: its operands, each but the first with the comparison as its `link`.
    both,
    either,
    conditional,  ///< test ? yes : no, which evaluates one branch.
    ifelse        ///< Evaluates both.
  };
  Kind kind = Kind::constant;
  std::vector<Operation> operands{};
  double value = 0;
  std::size_t number = 0;
  Kind link = Kind::constant;
  double (*scalar_function)(double) = nullptr;
  double (*row_function)(std::span<const double>) = nullptr;
  const Distribution* distribution = nullptr;

  template <class... Operands>
  static Operation of(Kind kind, Operands... operands) {
    Operation result{kind};
    (result.operands.push_back(std::move(operands)), ...);
    return result;
  }
  [[nodiscard]] bool compares() const { return kind >= Kind::less && kind <= Kind::chain; }
  /// Whether one operand may make another irrelevant.
  [[nodiscard]] bool guards() const { return kind >= Kind::both; }
};

/// Calls `use` with the function of an arithmetic operator or a comparison.
template <class Use>
auto with_operator(Operation::Kind kind, const Use& use) {
  using Kind = Operation::Kind;
  switch (kind) {
    case Kind::add:
      return use([](double a, double b) { return a + b; });
    case Kind::subtract:
      return use([](double a, double b) { return a - b; });
    case Kind::multiply:
      return use([](double a, double b) { return a * b; });
    case Kind::divide:
      return use([](double a, double b) { return a / b; });
    case Kind::power:
      return use([](double a, double b) { return std::pow(a, b); });
    case Kind::less:
      return use([](double a, double b) { return a < b ? 1.0 : 0.0; });
    case Kind::at_most:
      return use([](double a, double b) { return a <= b ? 1.0 : 0.0; });
    case Kind::greater:
      return use([](double a, double b) { return a > b ? 1.0 : 0.0; });
    case Kind::at_least:
      return use([](double a, double b) { return a >= b ? 1.0 : 0.0; });
    case Kind::equal:
      return use([](double a, double b) { return a == b ? 1.0 : 0.0; });
    default:
      return use([](double a, double b) { return a != b ? 1.0 : 0.0; });
  }
}

/// One pass over the rows, which fills consecutive slots.
struct Step {
  enum class Kind {
    columns,  ///< One operation without draws, a whole column at a time.
    rows,     ///< Operations that draw or read their own past, in turn in each row.
    sample,   ///< A function of the sample; its operations are its arguments.
    lookup    ///< Its first operation, in the rows whose numbers the second gives.
  };
  Kind kind;
  std::vector<Operation> operations;
  std::size_t first_slot = 0;
  const SampleFunction* function = nullptr;
};

/// Steps in order. Draws go row by row and from left to right, which is what fixes their values;
/// all else is moved before or after them, to run on whole columns.
class Program {
 public:
  /// Adds the steps that compute `operation`, and returns a leaf that stands for its result.
  Operation add(Operation operation);
  Operation add_sample_step(const SampleFunction& function, std::vector<Operation> arguments);
  Operation add_lookup_step(Operation values, Operation rows);

  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  [[nodiscard]] std::size_t slots() const { return slots_; }

 private:
  Operation add_step(Step step);
  void hoist_from(Operation& operation);

  std::vector<Step> steps_;
  std::size_t slots_ = 0;
};

/// Whether `test` holds for the operation or for one below it.
template <class Test>
bool any_operation(const Operation& operation, const Test& test) {
  return test(operation) ||
         std::any_of(operation.operands.begin(), operation.operands.end(),
                     [&](const Operation& operand) { return any_operation(operand, test); });
}

}  // namespace mcsim
