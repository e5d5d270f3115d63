#include <fmt/format.h>

#include "core/inference/covariance_method.hpp"
#include "core/inference/targets.hpp"
#include "core/text/literals.hpp"

namespace mcsim {

const std::string& Question::text(std::string_view argument) const {
  for (const Argument& one : arguments) {
    if (one.name == argument) return one.value;
  }
  throw std::logic_error(fmt::format("the method does not declare an argument '{}'", argument));
}

double Question::number(std::string_view argument) const {
  return parse_plain_number(text(argument)).value();
}

void Answer::set(const Question& question, const Eigen::VectorXd& estimate,
                 const Variance& variance) {
  if (!variance.defined()) return set_undefined(variance.reason);
  const Index r = question.targets[0].weights.cols();
  if (estimate.size() != r || variance.covariance.rows() != r || variance.covariance.cols() != r ||
      (variance.dof.size() != 0 && variance.dof.size() != r)) {
    throw std::logic_error(fmt::format(
        "a method must give {0} estimates and a {0} x {0} covariance, with {0} degrees of freedom "
        "or none",
        r));
  }
  if (!estimate.allFinite() || !variance.covariance.allFinite())
    return set_undefined("its estimate or its covariance is not finite; rescale the data");
  covariance = variance.covariance;
  for (std::size_t t = 0; t < findings.size(); ++t)
    find_from_covariance(question.targets[t], estimate, variance, findings[t]);
}

void Answer::set_undefined(const std::string& why) {
  for (Finding& finding : findings) finding.set_undefined(why);
}

}  // namespace mcsim
