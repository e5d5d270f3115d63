#include "sim/designs/true_values.hpp"

#include <fmt/format.h>

namespace mcsim {

TrueValues::TrueValues(const Truth& truth, Variables& variables) : variables_(variables) {
  for (const auto& [name, value] : truth) {
    figures_.push_back(
        variables.compile_figure(value, name.empty() ? nullptr : variables.find(name)));
    values_.resize(values_.size() + figures_.back().width);
  }
  compute(false);
}

bool TrueValues::vary() const {
  return std::any_of(figures_.begin(), figures_.end(), [](const Variable& figure) {
    return figure.random && (figure.expression.reads_sample || !figure.inputs.empty());
  });
}

void TrueValues::compute(bool has_sample) {
  auto value = values_.begin();
  for (Variable& figure : figures_) {
    for (Index j = 0; j < figure.width; ++j, ++value) {
      if (figure.expression.reads_sample && !has_sample) continue;
      *value = variables_.figure(figure, j);
      if (std::isfinite(*value)) continue;
      if (!has_sample)
        figure.expression.fail(0, fmt::format("this is {}; make it a finite number", *value));
      throw std::domain_error(
          fmt::format("the true value {} is not finite; change its expression or the parameters",
                      figure.expression.source));
    }
  }
}

}  // namespace mcsim
