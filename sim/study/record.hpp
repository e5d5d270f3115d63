#pragma once

#include <bit>
#include <cstring>
#include <mcsim/fit.hpp>

#include "core/inference/wald.hpp"
#include "sim/study/settings.hpp"

// One replication as bytes. The layout is part of the store's format; see docs/outputs.md.

namespace mcsim {

static_assert(std::endian::native == std::endian::little, "records are stored little-endian");

enum class Status : unsigned char { ok = 0, fallback = 1, undefined = 2 };

class RecordLayout {
 public:
  RecordLayout(std::size_t coefficients, const std::vector<EstimatorChoice>& estimators,
               bool has_wald = false, bool has_truth = false);

  [[nodiscard]] std::size_t size() const { return wald_start(has_wald_ ? starts_.size() - 1 : 0); }
  [[nodiscard]] Index coefficients() const { return coefficients_; }
  [[nodiscard]] bool has_wald() const { return has_wald_; }
  [[nodiscard]] bool has_joint_reference(std::size_t estimator) const {
    return parts_[estimator].has_joint_reference;
  }

  /// `record` must start as zeros, which stand for a focus that is not identified.
  void write_estimate(char* record, const Eigen::VectorXd& estimate) const;
  void write_truth(char* record, std::span<const double> truth) const;
  void write_variance(char* record, std::size_t estimator, Status status,
                      const Variance& variance) const;
  /// Only for a clustered estimator of several coefficients.
  void write_joint_reference(char* record, std::size_t estimator, const JointTest& test) const;
  /// `tests` has one for each coefficient, or none if the bootstrap is undefined.
  void write_bootstrap(char* record, std::size_t estimator, const std::vector<BootstrapTest>& tests,
                       std::span<const double> truth, const Settings& settings) const;
  void write_wald(char* record, std::size_t estimator, const std::optional<WaldCurve>& curve) const;

  // From a record of the same draw that has other estimators.
  void copy_estimate(char* record, const char* source) const;
  void copy_variance(char* record, std::size_t estimator, const RecordLayout& source_layout,
                     const char* source, std::size_t source_estimator) const;

 private:
  friend class Record;
  struct Part {
    bool has_dof;
    bool has_joint_reference;
    Index bootstrap_numbers;  ///< For each coefficient.
  };

  [[nodiscard]] Index triangle() const { return coefficients_ * (coefficients_ + 1) / 2; }
  [[nodiscard]] bool has_dof(std::size_t estimator) const { return parts_[estimator].has_dof; }
  /// It ends the estimator's part.
  [[nodiscard]] std::size_t joint_reference_start(std::size_t estimator) const {
    return starts_[estimator + 1] - sizeof(JointReference);
  }

  /// The curves follow all the estimators' parts.
  [[nodiscard]] std::size_t wald_start(std::size_t estimator) const {
    return starts_.back() + sizeof(WaldCurve) * estimator;
  }

  Index coefficients_;
  bool has_wald_;
  bool has_truth_;
  std::vector<std::size_t> starts_;  // of each estimator's part, and then the end
  std::vector<Part> parts_;
};

/// A view of one stored replication.
class Record {
 public:
  Record(const RecordLayout& layout, const char* bytes, Count replication)
      : layout_(layout), bytes_(bytes), replication_(replication) {}

  /// From 0.
  [[nodiscard]] Count replication() const { return replication_; }
  [[nodiscard]] bool identified() const { return bytes_[0] != 0; }
  [[nodiscard]] double estimate(Index j) const { return number(0, j); }
  /// The replication's own true value, or else `of_cell`.
  [[nodiscard]] double truth(Index j, double of_cell) const {
    return layout_.has_truth_ ? number(0, layout_.coefficients_ + j) : of_cell;
  }
  [[nodiscard]] Status status(std::size_t estimator) const {
    return static_cast<Status>(bytes_[layout_.starts_[estimator]]);
  }
  [[nodiscard]] double variance(std::size_t estimator, Index j) const {
    return number(layout_.starts_[estimator], j * (j + 3) / 2);
  }
  [[nodiscard]] Eigen::MatrixXd covariance(std::size_t estimator) const;
  /// For the null truth + shift; infinite if the covariance is not positive definite.
  [[nodiscard]] double wald(std::size_t estimator, std::span<const double> of_cell,
                            double shift) const;
  /// Infinite for the normal distribution.
  [[nodiscard]] double dof(std::size_t estimator, Index j) const {
    return layout_.has_dof(estimator) ? number(layout_.starts_[estimator], layout_.triangle() + j)
                                      : std::numeric_limits<double>::infinity();
  }
  /// Its scale is NaN if the joint test is undefined. `dof_applies` is for an estimator that stores
  /// none.
  [[nodiscard]] JointReference joint_reference(std::size_t estimator, bool dof_applies) const;

  // Of a bootstrap. The nulls are the truth, and then each alternative.
  [[nodiscard]] std::pair<double, double> interval(std::size_t estimator, Index j) const {
    return {bootstrap_number(estimator, j, 0), bootstrap_number(estimator, j, 1)};
  }
  [[nodiscard]] double p(std::size_t estimator, Index j, Index null) const {
    return bootstrap_number(estimator, j, 2 + null);
  }

 private:
  [[nodiscard]] double bootstrap_number(std::size_t estimator, Index j, Index position) const {
    return number(layout_.starts_[estimator],
                  j * layout_.parts_[estimator].bootstrap_numbers + position);
  }
  /// Each part is a status byte and then its numbers.
  [[nodiscard]] double number(std::size_t part, Index position) const {
    double value = 0;
    std::memcpy(&value, bytes_ + part + 1 + sizeof(double) * position, sizeof(double));
    return value;
  }

  const RecordLayout& layout_;
  const char* bytes_;
  Count replication_;
};

}  // namespace mcsim
