#pragma once

#include <mcsim/fit.hpp>

namespace mcsim {

/// A sample's parts where they lie, so that a caller's controls need not be copied.
struct SampleView {
  const Eigen::ArrayXd& outcome;
  const Eigen::MatrixXd& focus;
  const Controls& controls;
  const Sampling& sampling;
};

/// The data of one regression, whether a design drew them or a formula made them from a table.
struct Sample {
  Eigen::ArrayXd outcome;
  Eigen::MatrixXd focus;
  Controls controls;
  Sampling sampling{};

  [[nodiscard]] SampleView view() const { return {outcome, focus, controls, sampling}; }
};

/// Throws InputError unless the parts fit together, are finite, and are within the limits on size.
void validate_sample(const SampleView& sample);
/// Throws InputError unless each part of the controls is empty or has `rows` usable rows.
void validate_controls(const Controls& controls, Index rows);
/// The same for its parts; some weight must be positive, and none negative.
void validate_sampling(const Sampling& sampling, Index rows);
/// Throws InputError if the weight of the row with this number, from 1, will not do.
void validate_weight(double weight, Index row);

/// Drops the rows of weight zero, and returns those that are left. There must be weights.
std::vector<int> keep_weighted_rows(Controls& controls, Sampling& sampling);

}  // namespace mcsim
