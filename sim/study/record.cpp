#include "sim/study/record.hpp"

#include "core/fit/symmetric.hpp"
#include "core/inference/distributions.hpp"

namespace mcsim {
namespace {

constexpr double kInfiniteStatistic = std::numeric_limits<double>::infinity();

void put_number(char*& at, double value) {
  std::memcpy(at, &value, sizeof(double));
  at += sizeof(double);
}

}  // namespace

RecordLayout::RecordLayout(std::size_t coefficients, const std::vector<EstimatorChoice>& estimators,
                           bool has_wald, bool has_truth)
    : coefficients_(static_cast<Index>(coefficients)),
      has_wald_(has_wald),
      has_truth_(has_truth),
      starts_{1 + sizeof(double) * coefficients * (has_truth ? 2 : 1)} {
  for (const EstimatorChoice& estimator : estimators) {
    const Part part{estimator.has_dof, estimator.clustered && coefficients > 1,
                    2 + estimator.nulls};
    const Index numbers =
        estimator.is_bootstrap()
            ? coefficients_ * part.bootstrap_numbers
            : triangle() + (part.has_dof ? coefficients_ : 0) + (part.has_joint_reference ? 2 : 0);
    parts_.push_back(part);
    starts_.push_back(starts_.back() + 1 + sizeof(double) * numbers);
  }
}

void RecordLayout::write_estimate(char* record, const Eigen::VectorXd& estimate) const {
  *record++ = 1;
  for (Index j = 0; j < coefficients_; ++j) put_number(record, estimate[j]);
}

void RecordLayout::write_truth(char* record, std::span<const double> truth) const {
  char* at = record + 1 + sizeof(double) * coefficients_;
  for (Index j = 0; has_truth_ && j < coefficients_; ++j) put_number(at, truth[j]);
}

void RecordLayout::write_variance(char* record, std::size_t estimator, Status status,
                                  const Variance& variance) const {
  char* at = record + starts_[estimator];
  *at++ = static_cast<char>(status);
  if (status == Status::undefined) return;
  for (Index j = 0; j < coefficients_; ++j) {
    for (Index k = 0; k <= j; ++k) put_number(at, variance.covariance(j, k));
  }
  for (Index j = 0; has_dof(estimator) && j < coefficients_; ++j) {
    put_number(at, variance.dof.size() > 0 ? variance.dof[j] : kNormalDof);
  }
}

void RecordLayout::write_joint_reference(char* record, std::size_t estimator,
                                         const JointTest& test) const {
  const JointReference stored = test.obstacle.empty()
                                    ? test.reference
                                    : JointReference{std::numeric_limits<double>::quiet_NaN(), 0};
  std::memcpy(record + joint_reference_start(estimator), &stored, sizeof(stored));
}

void RecordLayout::write_bootstrap(char* record, std::size_t estimator,
                                   const std::vector<BootstrapTest>& tests,
                                   std::span<const double> truth, const Settings& settings) const {
  char* at = record + starts_[estimator];
  *at++ = static_cast<char>(tests.empty() ? Status::undefined : Status::ok);
  for (std::size_t j = 0; j < tests.size(); ++j) {
    const auto [low, high] = tests[j].interval(settings.alpha);
    for (const double value : {low, high, tests[j].p(truth[j])}) put_number(at, value);
    for (const double shift : settings.alternatives) put_number(at, tests[j].p(truth[j] + shift));
  }
}

void RecordLayout::write_wald(char* record, std::size_t estimator,
                              const std::optional<WaldCurve>& curve) const {
  const WaldCurve stored = curve.value_or(WaldCurve{kInfiniteStatistic, 0, 0});
  std::memcpy(record + wald_start(estimator), &stored, sizeof(stored));
}

void RecordLayout::copy_estimate(char* record, const char* source) const {
  std::memcpy(record, source, starts_[0]);
}

void RecordLayout::copy_variance(char* record, std::size_t estimator,
                                 const RecordLayout& source_layout, const char* source,
                                 std::size_t source_estimator) const {
  std::memcpy(record + starts_[estimator], source + source_layout.starts_[source_estimator],
              starts_[estimator + 1] - starts_[estimator]);
  if (!has_wald_) return;
  std::memcpy(record + wald_start(estimator), source + source_layout.wald_start(source_estimator),
              sizeof(WaldCurve));
}

double Record::wald(std::size_t estimator, std::span<const double> of_cell, double shift) const {
  if (layout_.has_wald()) {
    WaldCurve curve{};
    std::memcpy(&curve, bytes_ + layout_.wald_start(estimator), sizeof(curve));
    return curve.at(shift);
  }
  Eigen::VectorXd errors(layout_.coefficients());
  for (Index j = 0; j < errors.size(); ++j) errors[j] = estimate(j) - truth(j, of_cell[j]) - shift;
  return wald_statistic(errors, covariance(estimator)).value_or(kInfiniteStatistic);
}

JointReference Record::joint_reference(std::size_t estimator, bool dof_applies) const {
  if (!layout_.has_joint_reference(estimator))
    return {1, dof_applies ? dof(estimator, 0) : kNormalDof};
  JointReference reference;
  std::memcpy(&reference, bytes_ + layout_.joint_reference_start(estimator), sizeof(reference));
  return reference;
}

Eigen::MatrixXd Record::covariance(std::size_t estimator) const {
  return symmetric_from(layout_.coefficients(), [&](Index j, Index k) {
    return number(layout_.starts_[estimator], place_in_triangle(j, k));
  });
}

}  // namespace mcsim
