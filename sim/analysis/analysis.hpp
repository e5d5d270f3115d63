#pragma once

#include <optional>

#include "core/fit/diagnostics.hpp"
#include "sim/analysis/model.hpp"

namespace mcsim {

struct Interval {
  double se;
  double low;
  double high;
  double p;
};

struct WaldTest {
  double statistic;
  double p;
};

/// What one estimator says.
struct EstimatorResult {
  std::string name;
  Variance variance;
  std::string status = "ok";                         ///< Or "negative" or "undefined".
  std::string reason{};                              ///< Unless it is ok.
  std::vector<std::optional<Interval>> intervals{};  ///< By coefficient.
  std::optional<WaldTest> wald{};                    ///< If the covariance is positive definite.
};

struct Analysis {
  FittedModel model;
  double alpha;
  LeverageSpread leverage;
  std::vector<EstimatorResult> results{};
  Names warnings{};
};

/// What `fit` and `audit` use unless told otherwise.
const Names& default_fit_estimators();

Analysis analyse(FittedModel model, const Names& estimators, double alpha);

/// "text", "json", "csv", "markdown" or "latex".
const Names& analysis_formats();
std::string format_analysis(const Analysis& analysis, const std::string& format, std::size_t width);

/// Rows, controls and leverage, in sentences.
Names describe_model(const FittedModel& model);

}  // namespace mcsim
