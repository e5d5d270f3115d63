#pragma once

#include <mcsim/design.hpp>
#include <memory>

#include "sim/custom/expression_scan.hpp"

namespace mu {
class Parser;
}

namespace mcsim {

/// An expression, parsed once by muParser. Parameters are constants in it; every other name is an
/// input, to be set before each evaluation.
class Expression {
 public:
  /// Throws InputError with the place marked.
  Expression(const std::string& source, const Parameters& parameters, const Names& wide);
  Expression(Expression&&) noexcept;
  ~Expression();

  [[nodiscard]] const std::vector<Mention>& inputs() const { return inputs_; }
  [[nodiscard]] bool random() const { return random_; }
  void set_input(std::size_t number, double value) { values_[number] = value; }
  [[nodiscard]] double evaluate() const;

 private:
  std::unique_ptr<mu::Parser> parser_;
  std::vector<Mention> inputs_;
  std::vector<double> values_;
  bool random_ = false;
};

/// The value of an expression in the parameters alone. Throws InputError otherwise.
double evaluate_constant(const std::string& source, const Parameters& parameters);

}  // namespace mcsim
