#include "sim/study/record.hpp"

#include <utility>

#include "core/inference/targets.hpp"
#include "core/inference/test_result.hpp"

namespace mcsim {
namespace {

template <class... Numbers>
void put_numbers(char* record, std::size_t field, Numbers... numbers) {
  const std::array<double, sizeof...(numbers)> values{numbers...};
  if (field != 0) std::memcpy(record + field, values.data(), sizeof(values));
}

}  // namespace

RecordLayout::RecordLayout(const RecordShape& shape, const std::vector<StoredMethod>& methods)
    : singles_(shape.singles),
      targets_(singles_ + shape.joints.size()),
      has_truth_(shape.has_truth),
      generated_(shape.generated),
      starts_{1 + sizeof(double) * (singles_ * (has_truth_ ? 2 : 1) + (generated_ ? 2 : 0))} {
  for (const StoredMethod& method : methods) {
    std::size_t end = starts_.back();
    for (std::size_t t = 0; t < targets_; ++t) {
      const bool is_asked = t < singles_ || method.is_asked(shape.joints[t - singles_]);
      slots_.push_back(is_asked ? place_slot(method, t, end) : Slot());
    }
    starts_.push_back(end);
  }
}

RecordLayout::Slot RecordLayout::place_slot(const StoredMethod& method, std::size_t target,
                                            std::size_t& end) const {
  const auto take = [&](std::size_t numbers) {
    return std::exchange(end, end + sizeof(double) * numbers);
  };
  Slot slot{.status = end++, .needs_fit = method.needs_fit()};
  const bool is_single = target < singles_;
  if (is_single && method.takes_fit_estimate()) slot.estimate = 1 + sizeof(double) * target;
  if (is_single && has_truth_) slot.truth = 1 + sizeof(double) * (singles_ + target);
  for (const std::string& field : method.fields) {
    if (field == kPField) {
      slot.p = take(method.nulls);
    } else if (field == kFailureField) {
      if (target == 0) slot.failure = take(1);
    } else if (field == kVarianceField && !is_single) {
      slot.wald = take(4);
      slot.dof = take(1);
    } else if (!is_single) {
      continue;
    } else if (field == kEstimateField) {
      slot.estimate = take(1);
      slot.has_own_estimate = true;
    } else if (field == kIntervalField) {
      slot.interval = take(2);
    } else {
      (field == kVarianceField ? slot.variance : slot.dof) = take(1);
    }
  }
  return slot;
}

void RecordLayout::write_estimates(char* record, std::span<const Target> singles,
                                   const Eigen::VectorXd& estimate) const {
  record[0] = 1;
  for (std::size_t t = 0; t < singles_; ++t)
    put_numbers(record, 1 + sizeof(double) * t, value_of(singles[t], estimate));
}

void RecordLayout::write_unfitted(char* record) const {
  record[0] = 1;
  for (std::size_t t = 0; t < singles_; ++t)
    put_numbers(record, 1 + sizeof(double) * t, std::nan(""));
  for (const Slot& place : slots_) {
    if (place.status != 0) record[place.status] = static_cast<char>(Status::undefined);
  }
}

void RecordLayout::write_truth(char* record, std::span<const double> truth) const {
  if (has_truth_)
    std::memcpy(record + 1 + sizeof(double) * singles_, truth.data(), truth.size_bytes());
}

void RecordLayout::write_finding(char* record, std::size_t method, std::size_t target,
                                 const Finding& finding) const {
  const Slot& place = slot(method, target);
  record[place.status] = static_cast<char>(finding.status);
  if (finding.status == Status::undefined) return;
  if (place.has_own_estimate) put_numbers(record, place.estimate, finding.estimate);
  put_numbers(record, place.variance, finding.variance);
  put_numbers(record, place.dof, finding.dof);
  const auto& [constant, linear, quadratic] = finding.wald;
  put_numbers(record, place.wald, constant, linear, quadratic, finding.wald_scale);
  if (place.p != 0)
    std::memcpy(record + place.p, finding.p.data(), sizeof(double) * finding.p.size());
  if (place.interval == 0) return;
  const auto [low, high] = hull_of(finding.set);
  put_numbers(record, place.interval, low, high);
}

void RecordLayout::copy_header(char* record, const char* source) const {
  std::memcpy(record, source, starts_[0]);
}

void RecordLayout::copy_part(char* record, std::size_t method, const RecordLayout& source_layout,
                             const char* source, std::size_t source_method) const {
  std::memcpy(record + starts_[method], source + source_layout.starts_[source_method],
              starts_[method + 1] - starts_[method]);
}

}  // namespace mcsim
