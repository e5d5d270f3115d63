#pragma once

// Linear hypotheses about coefficients, as users write them: "x1 - x2 = 0.5", "a = 0, b = 0".

#include "core/text/names.hpp"

namespace mcsim {

/// A sum of multiples of coefficients, and a number.
struct LinearForm {
  struct Term {
    std::string name;
    double weight;
    /// It was written as a call, a power or the like. Unless a term of the formula is spelled so,
    /// it is a function of coefficients.
    bool is_expression = false;
  };

  std::vector<Term> terms{};  ///< A name may occur more than once.
  double constant = 0;

  /// "x1 - 2 * x2", without the constant.
  [[nodiscard]] std::string text() const;
};

/// Each restriction says that its terms add up to its constant.
struct Hypothesis {
  std::string text;
  std::vector<LinearForm> restrictions;
};

/// Both throw InputError if the text is malformed or not linear.
LinearForm parse_linear_form(const std::string& text);
Hypothesis parse_hypothesis(const std::string& text);

/// The remedy for a term that no coefficient has the name of.
std::string not_a_coefficient(const LinearForm::Term& term, const Names& choices);

}  // namespace mcsim
