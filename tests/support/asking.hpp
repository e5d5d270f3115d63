#pragma once

#include "core/estimators/method_text.hpp"
#include "core/inference/inference.hpp"

namespace mcsim::test {

/// What a method, as a user would write it, finds for L b = null. With several rows, or if `joint`,
/// that is one joint test.
inline Finding finding_of(const Fit& fit, const std::string& method, const Eigen::MatrixXd& l,
                          const Eigen::VectorXd& null, Question question = {}, bool joint = false) {
  Targets targets;
  if (l.rows() == 1 && !joint) {
    targets.add_single("the target", l, null[0]);
  } else {
    targets.add_joint("the target", l, null);
  }
  question.targets = targets.all();
  Answer answer;
  choose_method(method).ask(fit, question, answer);
  return answer.findings.at(0);
}

inline Finding finding_of_coefficient(const Fit& fit, const std::string& method, Index j,
                                      double null, const Question& question = {}) {
  return finding_of(fit, method, Eigen::RowVectorXd::Unit(fit.estimate().size(), j),
                    Eigen::VectorXd::Constant(1, null), question);
}

/// That all coefficients are zero.
inline Finding joint_finding(const Fit& fit, const std::string& method) {
  const Index r = fit.estimate().size();
  return finding_of(fit, method, Eigen::MatrixXd::Identity(r, r), Eigen::VectorXd::Zero(r));
}

}  // namespace mcsim::test
