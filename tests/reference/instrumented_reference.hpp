#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "tests/reference/reference.hpp"

namespace mcsim::test {

/// The rows are not weighted yet, and the weights are positive.
struct InstrumentedData {
  Eigen::VectorXd y;
  Eigen::MatrixXd x;
  Eigen::MatrixXd w;
  Eigen::MatrixXd z;
  Eigen::VectorXd weights;
  std::vector<int> clusters;  ///< Any numbers; without clusters, each row has its own.
};

/// The formulas of docs/instruments.md, written out with dense n x n matrices. It shares no code
/// with the library.
struct InstrumentedReference {
  struct Result {
    Eigen::VectorXd estimate;
    Eigen::MatrixXd covariance;
  };

  Eigen::Index rank = 0;
  Eigen::Index lone_rows = 0;
  Eigen::VectorXd first_stage_f;
  /// Only those that are defined. "OLS" and "2SLS" have no factor, and so are HC0 or CR0.
  std::map<std::string, Result> results;
  // These two have no factor either, and exist where AR does.
  std::optional<double> effective_f;
  std::function<double(double null)> anderson_rubin_wald;
};

/// With `precise`, in fifty digits, for some dozens of rows.
InstrumentedReference instrumented_reference(const InstrumentedData& data, bool precise = false);

}  // namespace mcsim::test
