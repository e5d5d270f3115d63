#include "sim/store/record.hpp"

#include "core/fit/inference.hpp"

namespace mcsim {
namespace {

void put_number(char*& at, double value) {
  std::memcpy(at, &value, sizeof(double));
  at += sizeof(double);
}

}  // namespace

RecordLayout::RecordLayout(std::size_t coefficients, const std::vector<EstimatorChoice>& estimators)
    : coefficients_(static_cast<Index>(coefficients)), starts_{1 + sizeof(double) * coefficients} {
  for (const EstimatorChoice& estimator : estimators) {
    const Index numbers = triangle() + (estimator.has_dof ? coefficients_ : 0);
    starts_.push_back(starts_.back() + 1 + sizeof(double) * numbers);
  }
}

void RecordLayout::write_estimate(char* record, const Eigen::VectorXd& estimate) const {
  *record++ = 1;
  for (Index j = 0; j < coefficients_; ++j) put_number(record, estimate[j]);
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

Eigen::MatrixXd Record::covariance(std::size_t estimator) const {
  Eigen::MatrixXd matrix(layout_.coefficients(), layout_.coefficients());
  for (Index j = 0, position = 0; j < matrix.rows(); ++j) {
    for (Index k = 0; k <= j; ++k) {
      matrix(j, k) = matrix(k, j) = number(layout_.starts_[estimator], position++);
    }
  }
  return matrix;
}

}  // namespace mcsim
