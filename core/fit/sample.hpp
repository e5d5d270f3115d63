#pragma once

#include <mcsim/method.hpp>

#include "core/text/names.hpp"

namespace mcsim {

/// A sample's parts where they lie, so that a caller's controls need not be copied.
struct SampleView {
  const Eigen::ArrayXd& outcome;
  const Eigen::MatrixXd& focus;
  const Controls& controls;
  const Sampling& sampling;
  const Instruments* instruments = nullptr;
};

inline const Instruments* instruments_of(const Sample& sample) {
  return sample.instruments ? &*sample.instruments : nullptr;
}

inline SampleView view_of(const Sample& sample) {
  return {sample.outcome, sample.focus, sample.controls, sample.sampling, instruments_of(sample)};
}

/// Clusters that some method asks for in place of the sample's own.
struct OtherClusters {
  Names columns;                        ///< As the method names them.
  std::vector<std::vector<int>> codes;  ///< As in Sampling::clusters.
  std::vector<Names> labels{};          ///< By dimension and code; may be empty.
};

/// Throws InputError unless the parts fit together, are finite, and are within the limits on size.
void validate_sample(const SampleView& sample);
/// Throws InputError unless each part of the controls is empty or has `rows` usable rows.
void validate_controls(const Controls& controls, Index rows);
/// The same; and some column of the focus must be endogenous.
void validate_instruments(const Instruments& instruments, Index rows, Index focus_columns);
/// The same for its parts; some weight must be positive, and none negative.
void validate_sampling(const Sampling& sampling, Index rows);
/// Throws InputError if the weight of the row with this number, from 1, will not do.
void validate_weight(double weight, Index row);

/// Leaves only these rows, which are in order.
void keep_rows(Controls& columns, const std::vector<int>& rows);
/// Drops the rows of weight zero, and returns those that are left. There must be weights.
std::vector<int> keep_weighted_rows(Controls& controls, Sampling& sampling);

}  // namespace mcsim
