#include "sim/store/earlier_records.hpp"

#include <cmath>

#include "core/fit/symmetric.hpp"
#include "core/inference/wald.hpp"

namespace mcsim {
namespace {

constexpr std::size_t kCurveNumbers = 3;

}  // namespace

EarlierRecords::EarlierRecords(const CellInfo& cell, std::vector<StoredMethod> methods,
                               const RecordLayout& layout)
    : cell_(cell),
      methods_(std::move(methods)),
      layout_(layout),
      coefficients_(cell.truth.size()),
      starts_{layout.header_size()} {
  const std::size_t r = coefficients_;
  for (std::size_t e = 0; e < methods_.size(); ++e) {
    const StoredMethod& method = methods_[e];
    const std::size_t numbers =
        method.has(kPField)
            ? r * (2 + method.nulls)
            : r * (r + 1) / 2 + (method.has(kDofField) ? r : 0) + (has_joint_reference(e) ? 2 : 0);
    starts_.push_back(starts_.back() + 1 + sizeof(double) * numbers);
  }
  size_ =
      starts_.back() + (cell.stores_wald ? sizeof(double) * kCurveNumbers * methods_.size() : 0);
}

std::string EarlierRecords::converted(std::string_view records) const {
  const std::size_t count = records.size() / size_;
  std::string result(count * layout_.size(), '\0');
  for (std::size_t i = 0; i < count; ++i) convert(&records[i * size_], &result[i * layout_.size()]);
  return result;
}

void EarlierRecords::convert(const char* stored, char* record) const {
  layout_.copy_header(record, stored);
  const Record view(stored, 0);
  for (std::size_t e = 0; view.identified() && e < methods_.size(); ++e)
    methods_[e].has(kPField) ? convert_bootstrap(view, e, record)
                             : convert_covariance(view, e, record);
}

void EarlierRecords::convert_bootstrap(const Record& stored, std::size_t method,
                                       char* record) const {
  const std::size_t numbers = starts_[method] + 1;
  Finding finding{.status = stored.status({.status = starts_[method]})};
  finding.p.resize(methods_[method].nulls);
  for (std::size_t j = 0, next = 0; j < coefficients_; ++j) {
    finding.set = {{stored.number(numbers, next), stored.number(numbers, next + 1)}};
    next += 2;
    for (double& p : finding.p) p = stored.number(numbers, next++);
    layout_.write_finding(record, method, j, finding);
  }
}

void EarlierRecords::convert_covariance(const Record& stored, std::size_t method,
                                        char* record) const {
  const std::size_t numbers = starts_[method] + 1;
  const auto r = static_cast<Index>(coefficients_);
  const Index triangle = r * (r + 1) / 2;
  const bool has_dof = methods_[method].has(kDofField);
  const Eigen::MatrixXd covariance = symmetric_from(
      r, [&](Index j, Index k) { return stored.number(numbers, place_in_triangle(j, k)); });
  Finding finding{.status = stored.status({.status = starts_[method]})};
  Eigen::VectorXd errors(r);
  for (Index j = 0; j < r; ++j) {
    finding.variance = covariance(j, j);
    if (has_dof) finding.dof = stored.number(numbers, triangle + j);
    layout_.write_finding(record, method, j, finding);
    errors[j] =
        stored.number(1, j) - (cell_.varying_truth ? stored.number(1, r + j) : cell_.truth[j]);
  }
  if (r == 1) return;

  finding.dof = methods_[method].joint_is_f ? stored.number(numbers, triangle) : Finding().dof;
  if (has_joint_reference(method)) {
    finding.wald_scale = stored.number(numbers, triangle + (has_dof ? r : 0));
    finding.dof = stored.number(numbers, triangle + (has_dof ? r : 0) + 1);
    if (std::isnan(finding.wald_scale)) finding.status = Status::undefined;
  }
  const auto curve = [&](std::size_t k) {
    return stored.number(starts_.back(), kCurveNumbers * method + k);
  };
  finding.wald = cell_.stores_wald ? WaldCurve{curve(0), curve(1), curve(2)}
                                   : wald_curve(covariance, errors, Eigen::VectorXd::Ones(r));
  layout_.write_finding(record, method, coefficients_, finding);
}

}  // namespace mcsim
