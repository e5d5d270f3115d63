#include "sim/expression/advice.hpp"

#include <fmt/format.h>

#include "core/formula/functions.hpp"
#include "sim/expression/distributions.hpp"

namespace mcsim {

const Names& expression_function_names() {
  static const Names all = [] {
    Names names;
    for (const Names& some : {names_of(distributions()), names_of(sample_functions()),
                              Names{"scale", "lag", "left", "at", "ifelse"},
                              names_of(row_functions()), names_of(scalar_functions())}) {
      names.insert(names.end(), some.begin(), some.end());
    }
    return names;
  }();
  return all;
}

std::string unknown_function_advice(const std::string& name) {
  static const FunctionAdvice advice{
      {"rnorm rnormal randn gauss n",
       "write normal() or normal(mean, sd), with no count: each row gets a draw"},
      {"runif runiform rand random unif u", "write uniform() or uniform(low, high), with no count"},
      {"rt", "write student_t(dof), with no count"},
      {"rchisq rchi2 chi2", "write chi_squared(dof), with no count"},
      {"rexp", "write exponential(rate), with no count"},
      {"rlnorm", "write lognormal(meanlog, sdlog), with no count"},
      {"rbinom rbinomial rbern", "write bernoulli(p) or binomial(trials, p), with no count"},
      {"rpois rpoisson", "write poisson(mean), with no count"},
      {"rgamma", kGammaDraw},
      {"rbeta beta", "for a beta draw, write beta_dist(a, b)"},
      {"sample randint",
       "for a whole number with replacement, write uniform_int(low, high); for a permutation, "
       "rank(uniform())"},
      {"dnorm", "for the normal density, write exp(-x^2 / 2) / sqrt(2 * pi)"},
      {"var", "write sd(x)^2"},
      {"median", "write quantile(x, 0.5)"},
      {"length nrow", "write count()"},
      {"clip clamp", "write min(max(x, low), high)"},
      {"diff", "write x - lag(x, first)"},
      {"cumsum", "define the sum s as lag(s, 0) + x"},
      {"lead", "for the row after, write i < n ? at(x, i + 1) : 0"},
      {"c seq", "it lists values only after %in%"},
      {"factor poly bins cut relevel", "it gives several columns, so it belongs in the formula"},
      {"is.na as.date", "it belongs in a formula on a data file"},
  };
  return fmt::format("unknown function '{}'; {}", name,
                     suggest_function(name, expression_function_names(), advice));
}

std::string unknown_name_advice(const std::string& name, const Names& known) {
  if (contains(expression_function_names(), name)) {
    return fmt::format("define it, or write {}(...) to call the function", name);
  }
  const std::string lowered = lower_case(name);
  if (lowered == "pi") return "write pi";
  return lowered == "true" ? "write 1" : lowered == "false" ? "write 0" : suggest(name, known);
}

}  // namespace mcsim
