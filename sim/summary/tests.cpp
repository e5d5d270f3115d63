#include "sim/summary/tests.hpp"

#include <cmath>

#include "core/fit/inference.hpp"

namespace mcsim {

HypothesisTest::HypothesisTest(Index coefficient, std::size_t estimator, std::vector<double> truth,
                               double alpha)
    : coefficient_(coefficient),
      estimator_(estimator),
      truth_(std::move(truth)),
      alpha_(alpha),
      dof_(kNormalDof),
      critical_(joint() ? wald_critical_value(alpha, std::ssize(truth_)) : critical_value(alpha)) {}

double HypothesisTest::statistic(const Record& record, double shift) const {
  constexpr double kInfinite = std::numeric_limits<double>::infinity();
  if (!joint()) {
    const double se = std::sqrt(variance(record));
    return se > 0 ? std::abs(error(record) - shift) / se : kInfinite;
  }
  Eigen::VectorXd errors(std::ssize(truth_));
  for (Index j = 0; j < errors.size(); ++j) errors[j] = record.estimate(j) - truth_[j] - shift;
  return wald_statistic(errors, record.covariance(estimator_)).value_or(kInfinite);
}

void HypothesisTest::use_dof_of(const Record& record) {
  dof_ = record.dof(estimator_, coefficient_);
  critical_ = critical_value(alpha_, dof_);
}

std::vector<HypothesisTest> tests_of(const Manifest& manifest, std::size_t cell, double alpha) {
  const Index r = std::ssize(manifest.focus);
  std::vector<HypothesisTest> tests;
  for (Index j = 0; j < (r > 1 ? r + 1 : r); ++j) {
    for (std::size_t e = 0; e < manifest.settings.estimators.size(); ++e) {
      tests.emplace_back(j < r ? j : HypothesisTest::kJoint, e, manifest.cells[cell].truth, alpha);
    }
  }
  return tests;
}

}  // namespace mcsim
