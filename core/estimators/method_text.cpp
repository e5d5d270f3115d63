#include "core/estimators/method_text.hpp"

#include <fmt/format.h>

#include "core/estimators/registry.hpp"
#include "core/inference/inference.hpp"
#include "core/limits.hpp"

namespace mcsim {
namespace {

std::string without_quotes(const std::string& text) {
  const bool is_quoted =
      text.size() > 1 && text.front() == text.back() && (text[0] == '"' || text[0] == '\'');
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

/// Two dimensions may be written as in R: c(a, b), or ~a + b.
Names cluster_columns(std::string value) {
  if (value.starts_with('~')) value.erase(0, 1);
  Names columns = value.starts_with("c(") && value.ends_with(')')
                      ? split_list(value.substr(2, value.size() - 3))
                      : split_list(value, '+');
  for (std::string& column : columns) column = without_quotes(column);
  return columns;
}

void set_arguments(ChosenMethod& chosen, std::string_view list, const MethodLookup& lookup) {
  Names seen;
  for (const std::string& argument : split_list(list)) {
    const std::size_t equals = argument.find('=');
    if (equals == std::string::npos) {
      throw InputError(
          "each argument needs a name and a value, as in CR1(cluster = county) or WCR(signs = "
          "webb, draws = 999)");
    }
    const Names parts =
        without_outer_spaces({argument.substr(0, equals), argument.substr(equals + 1)});
    const std::string& name = parts[0];
    if (contains(seen, name)) throw InputError(fmt::format("'{}' is repeated; give it once", name));
    seen.push_back(name);
    if (name == "cluster") {
      chosen.set_clusters(cluster_columns(parts[1]));
    } else if (name == "fallback") {
      chosen.set_fallback(choose_method(without_quotes(parts[1]), lookup));
    } else {
      chosen.set_argument(name, without_quotes(parts[1]));
    }
  }
}

ChosenMethod method_for(const Fit& fit, std::string_view name) {
  ChosenMethod chosen = choose_method(std::string(name));
  chosen.require_suits(fit.has_instruments());
  if (!chosen.needs_sample_clusters() || fit.clusters() > 0) return chosen;
  throw InputError(fmt::format("{} needs clusters; give the fit a Sampling that has them", name));
}

}  // namespace

ChosenMethod choose_method(const std::string& text, const MethodLookup& lookup) {
  const std::size_t open = text.find('(');
  if (open == std::string::npos || is_known_method(text)) return lookup(text);
  if (std::ranges::count(text, '(') > kDeepestNesting)
    throw InputError("it has too many parentheses; write it as in CR1(cluster = county)");
  ChosenMethod chosen = lookup(without_outer_spaces({text.substr(0, open)})[0]);
  if (!text.ends_with(')')) throw InputError("its arguments are not closed; end it with ')'");
  const std::string_view list = std::string_view(text).substr(open + 1, text.size() - open - 2);
  if (list.find_first_not_of(' ') == std::string_view::npos) return chosen;
  set_arguments(chosen, list, lookup);
  chosen.name = text;
  return chosen;
}

ChosenMethod choose_method(const std::string& text) {
  ChosenMethod chosen =
      choose_method(text, [](const std::string& name) { return ChosenMethod(find_method(name)); });
  chosen.validate();
  return chosen;
}

Variance Fit::variance(std::string_view estimator) const {
  const ChosenMethod chosen = method_for(*this, estimator);
  if (chosen.method.fields.variance) return variance_by(chosen, *this);
  throw InputError(fmt::format("{} {}; call infer()", estimator, chosen.without_covariance()));
}

Inference Fit::infer(std::string_view estimator, const InferenceOptions& options) const {
  if (!(options.alpha > 0 && options.alpha < 1))
    throw InputError(fmt::format("'alpha' is {}; give a level between 0 and 1", options.alpha));
  ChosenMethod chosen = method_for(*this, estimator);
  chosen.set_default_draws(options.bootstrap_draws);
  return mcsim::infer(chosen, *this, options.alpha, options.seed);
}

}  // namespace mcsim
